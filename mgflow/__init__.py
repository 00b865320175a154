"""Audited microgrid schedules that survive losing the grid."""
