"""What is due at a set time. Timers follow from the records that hold those times, so they are never stored."""

from typing import Literal, NamedTuple

from .state import Item

TimerKind = Literal["offer_timeout", "wrap_up_end"]


class Timer(NamedTuple):
    """Timers sort in the order in which they fire."""

    at_ms: int
    order: int
    subject: str
    """The item's id."""
    agent: str
    kind: TimerKind


def timers_of(item: Item) -> list[Timer]:
    if item.state == "offered":
        return [Timer(hold.due_ms or 0, hold.offer or 0, item.id, hold.agent, "offer_timeout") for hold in item.holds]
    if item.state == "wrapping":
        return [Timer(hold.due_ms or 0, item.serial, item.id, hold.agent, "wrap_up_end") for hold in item.holds]
    return []
