"""The places at which a floor's clock was put back, and its history with the jumps taken out."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec.json import decode
from sqlalchemy import Connection, select

from ...engine.state import Event
from ...engine.times import format_time, parse_time, to_seconds
from .tables import CHECKPOINTS, COMMANDS, EVENTS

# The commit of a reset ends with a checkpoint, so they are found without reading the journal through.
_LAST = EVENTS.alias("last_of_commit")
_COMMANDS = select(_LAST.c.command).where(_LAST.c.seq.in_(select(CHECKPOINTS.c.event)))
_RESETS = (
    select(EVENTS.c.seq, EVENTS.c.at_ms, EVENTS.c.body)
    .where(EVENTS.c.seq.in_(select(COMMANDS.c.first_event).where(COMMANDS.c.seq.in_(_COMMANDS))))
    .where(EVENTS.c.event == "clock_set")
    .order_by(EVENTS.c.seq)
)


class Reset(NamedTuple):
    seq: int
    at_ms: int
    event: Event

    @property
    def back_ms(self) -> int:
        return parse_time(self.event["was"]) - self.at_ms


def resets_after(connection: Connection, seq: int = 0) -> list[Reset]:
    """Oldest first."""
    rows = connection.execute(_RESETS)
    return [Reset(row.seq, row.at_ms, decode(row.body, type=Event)) for row in rows if row.seq > seq]


class Straightener:
    """Given a span's events in order, moves those of a clock that ran ahead to when they really happened."""

    def __init__(self, resets: Sequence[Reset], start_ms: int) -> None:
        self._resets, self._last_ms = resets, start_ms

    def straighten(self, seq: int, event: Event) -> Event:
        later = [reset for reset in self._resets if reset.seq > seq]
        if not later:
            return event
        written_ms = parse_time(event["at"])
        at_ms = self._last_ms = max(self._last_ms, true_ms(written_ms, later))
        if at_ms == written_ms:
            return event
        event = {**event, "at": format_time(at_ms)}
        if "queued_at" in event:
            event["queued_at"] = format_time(min(true_ms(parse_time(event["queued_at"]), later), at_ms))
        if "waited" in event:
            waited_ms = round(event["waited"] * 1000)
            began_ms = true_ms(written_ms - waited_ms, later)
            event["waited"] = to_seconds(min(max(at_ms - began_ms, 0), waited_ms))
        return event


def true_ms(at_ms: int, resets: Sequence[Reset]) -> int:
    """When something really happened that was stamped `at_ms` before these resets."""
    for reset in resets:
        if at_ms > reset.at_ms:
            at_ms -= reset.back_ms
    return at_ms
