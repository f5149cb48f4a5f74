"""A span of a floor's history: the state at its start, its events a page at a time, and their measures."""

from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from ...engine.apply import apply
from ...engine.simulation.collector import Collector
from ...engine.simulation.measures import Report
from ...engine.state import Event, State
from ..errors import FloorError
from ..store.resets import Reset, Straightener, resets_after
from ..store.search import beginning, last_event_at
from ..store.store import Store

_PAGE_EVENTS = 2000


class Span(NamedTuple):
    start: State
    """As it stood before the span's first event, with its clock at the span's start."""
    after: int
    last: int
    """The span's events are those numbered above `after`, up to this."""
    pruned: bool
    """It was asked to start earlier than the history that is kept."""
    resets: Sequence[Reset] = ()
    """Those of the clock since its start."""


async def find_span(store: Store, since_ms: int | None = None, until_ms: int | None = None) -> Span:
    """Both ends are inclusive. Like `events_in`, this makes its own transactions: call it outside any."""
    with damage_explained(store):
        async with store.reading() as head:
            first, first_ms = await store.run(beginning)
            before = None if since_ms is None else await store.run(last_event_at, since_ms - 1)
            last = head.last_event if until_ms is None else await store.run(last_event_at, until_ms)
            after = max(first, before or 0)
            start = await store.state_after(after)
            resets = await store.run(resets_after, after)
        for reset in resets:
            if start.header.clock_ms > reset.at_ms:
                apply(start, reset.event)
    start.header.clock_ms = max(first_ms or 0, since_ms or 0)
    pruned = first > 0 and (since_ms is None or since_ms <= (first_ms or 0))
    return Span(start, after, max(after, last or 0), pruned, resets)


async def events_in(store: Store, span: Span) -> AsyncIterator[list[Event]]:
    """No transaction stays open between pages, so a long read troubles no live floor. Times never go back."""
    straighten = Straightener(span.resets, span.start.header.clock_ms).straighten
    for after in range(span.after, span.last, _PAGE_EVENTS):
        until = min(after + _PAGE_EVENTS, span.last)
        async with store.reading():
            entries = await store.entries(after, until)
        if len(entries) != until - after:
            raise FloorError(f"cannot read {store.location}: events are missing after number {after}")
        yield [straighten(entry.seq, entry.event) for entry in entries]


@contextmanager
def damage_explained(store: Store) -> Iterator[None]:
    """For code that follows stored events, which fails in these ways only if they do not fit together."""
    try:
        yield
    except (LookupError, TypeError, ValueError) as error:
        raise FloorError(f"cannot read the history of {store.location}: it is damaged ({error!r})") from error


async def report_on(
    store: Store, span: Span, *, end_ms: int | None = None, target_ms: int | None = None, by: str | None = None
) -> Report:
    """With no `end_ms`, agents' time is counted until an item last moved, as in a replay."""
    with damage_explained(store):
        collector = Collector(span.start, target_ms=target_ms, by=by)
        async for page in events_in(store, span):
            collector.follow(page)
        return collector.report(end_ms)
