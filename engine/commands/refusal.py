"""How deciding code says no."""

from typing import Any, Literal


class Refusal(Exception):
    """Becomes a `refused` event. It is raised before the command's first event, so that nothing has changed."""

    def __init__(
        self, code: Literal["invalid", "unknown", "duplicate", "conflict"], message: str, **extra: Any
    ) -> None:
        super().__init__(message)
        self.fields = {"code": code, "message": message, **extra}
