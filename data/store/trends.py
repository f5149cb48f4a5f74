"""Reading the figures that are kept by the minute."""

from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import Connection, func, select

from ...engine.tally import Tally
from .tables import MINUTES

_MINUTES = select(
    *(MINUTES.c[name] for name in ("minute_ms", "queue", "channel", "waiting")),
    *(MINUTES.c[name] for name in ("answered", "within_target", "abandoned", "wait_ms", "max_wait_ms", "by_bots")),
)


class Minute(NamedTuple):
    at_ms: int
    queue: str
    channel: str
    waiting: int
    """At the minute's end. It holds until the queue's next row."""
    tally: Tally


def first_minute_ms(connection: Connection, from_ms: int = 0) -> int | None:
    at_ms: int | None = connection.scalar(select(func.min(MINUTES.c.minute_ms)).where(MINUTES.c.minute_ms >= from_ms))
    return at_ms


def minutes_between(connection: Connection, start_ms: int, end_ms: int, queues: Collection[str]) -> list[Minute]:
    """Oldest first, after each queue's last earlier row, which says how many were waiting at the start.

    `queues` names those to look for even if they have no row in the span.
    """
    at_ms = MINUTES.c.minute_ms
    rows = connection.execute(_MINUTES.where(at_ms >= start_ms, at_ms < end_ms).order_by(at_ms)).all()
    earlier = _MINUTES.where(at_ms < start_ms).order_by(at_ms.desc()).limit(1)
    names = sorted({*queues, *(row.queue for row in rows)})
    opening = [row for name in names for row in connection.execute(earlier.where(MINUTES.c.queue == name))]
    return [Minute(row[0], row[1], row[2], row[3], Tally(*row[4:])) for row in (*opening, *rows)]


def tallies_between(connection: Connection, start_ms: int, end_ms: int) -> dict[str, Tally]:
    """By queue."""
    tallies: dict[str, Tally] = {}
    for minute in minutes_between(connection, start_ms, end_ms, ()):
        if minute.at_ms >= start_ms:
            tallies[minute.queue] = tallies.get(minute.queue, Tally()) + minute.tally
    return tallies
