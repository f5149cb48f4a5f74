"""Errors that are the user's to put right, as opposed to bugs."""


class UserError(Exception):
    """One clear message for a person. The command line prints it and exits with status 2."""


class FloorError(UserError):
    """A stored floor could not be made, opened, read or written."""


class StoreError(FloorError):
    """The database failed. `cause` says why without saying where, for a place that has one line."""

    def __init__(self, message: str, cause: str = "") -> None:
        super().__init__(message)
        self.cause = cause or message
