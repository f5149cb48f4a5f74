"""The measures of what really happened on a floor, by the code that measures a replay."""

from ...engine.simulation.collector import Collector
from ...engine.simulation.measures import Report
from .span import Span, damage_explained, events_in
from .store import Store


async def report_on(
    store: Store, span: Span, *, end_ms: int | None = None, target_ms: int | None = None, by: str | None = None
) -> Report:
    """With no `end_ms`, agents' time is counted until an item last moved, as in a replay."""
    with damage_explained(store):
        collector = Collector(span.start, target_ms=target_ms, by=by)
        async for page in events_in(store, span):
            collector.follow(page)
        return collector.report(end_ms)
