"""Failures that a user can act on. Each carries the exit status of the command that meets it."""


class MgflowError(Exception):
    """A failure whose message is written for the user."""

    exit_status = 1


class InputError(MgflowError):
    """A study or one of its files is wrong. The message names the file, the key and the remedy."""

    exit_status = 2


class Infeasible(MgflowError):
    """No schedule meets the study. The message is the reason."""

    exit_status = 3


class OutOfTime(MgflowError):
    """The time limit passed before any schedule was found."""

    exit_status = 4
