"""The one error that a user can mend."""


class InputError(Exception):
    """Bad input or usage. The message names the file, row, column and remedy."""
