"""The error that a command reports to its user without a traceback."""


class InputError(Exception):
    """Bad input. The message names the file, the place and the cause, and is shown as it is."""
