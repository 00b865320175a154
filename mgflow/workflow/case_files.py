"""Moved to mgflow.case_files."""

from mgflow.case_files import *  # noqa: F403
