"""Traffic: the calls, chats and cases of a log, as a simulation plays them."""

from typing import Any, Literal

from msgspec import Struct

Outcome = Literal["answered", "abandoned"]


class Contact(Struct, frozen=True, gc=False):
    """One row of a log. What the log does not say is None."""

    id: str
    arrival_ms: int
    queue: str | None = None
    skills: dict[str, float] = {}
    attrs: dict[str, Any] = {}
    handle_ms: int | None = None
    patience_ms: int | None = None
    """The customer leaves after waiting this long."""
    wait_ms: int | None = None
    """With `outcome` and `agent`, what really happened."""
    outcome: Outcome | None = None
    agent: str | None = None
    by_bot: bool = False
    extras: dict[str, Any] | None = None
    """The other fields of its `add_item`, which only a stored floor records: labels, selectors, units and affinity."""
