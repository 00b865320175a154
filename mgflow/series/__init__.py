"""The time axis, tariffs, and readers of users' files."""
