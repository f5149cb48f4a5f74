"""Errors that are the user's to put right, as opposed to bugs."""


class UserError(Exception):
    """One clear message for a person. The command line prints it and exits with status 2."""


class FloorError(UserError):
    """A stored floor could not be made, opened, read or written."""
