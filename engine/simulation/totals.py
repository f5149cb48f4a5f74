"""Totals: how many items came in each interval, and the single items that could have made them."""

from collections import Counter
from collections.abc import Sequence
from random import Random

from msgspec import Struct

from .traffic import Contact


class Total(Struct, frozen=True, gc=False):
    start_ms: int
    length_ms: int
    count: int
    handle_ms: int | None = None
    """The mean, if the row gives it."""
    queue: str | None = None


def spread(totals: Sequence[Total], seed: int) -> list[Contact]:
    """By arrival, which is uniform within each interval. Some row with items must have a handle time.

    Handle times are exponential, and scaled so that each queue has just the work that its rows give.
    """
    chance = Random(f"totals {seed}")
    usual_ms = _mean_handles_ms(totals)
    drawn: list[tuple[int, float, str | None]] = []
    given_ms: dict[str | None, float] = dict.fromkeys((row.queue for row in totals), 0)
    drawn_ms = given_ms.copy()
    for row in totals:
        mean_ms = usual_ms[row.queue] if row.handle_ms is None else row.handle_ms
        given_ms[row.queue] += mean_ms * row.count
        for _ in range(row.count):
            handle_ms = mean_ms * chance.expovariate(1)
            drawn_ms[row.queue] += handle_ms
            drawn.append((row.start_ms + chance.randrange(row.length_ms), handle_ms, row.queue))
    drawn.sort(key=lambda each: each[0])
    scales = {queue: given_ms[queue] / (drawn_ms[queue] or 1) for queue in given_ms}
    return [
        Contact(f"item-{number}", at_ms, queue, handle_ms=round(handle_ms * scales[queue]), from_totals=True)
        for number, (at_ms, handle_ms, queue) in enumerate(drawn, 1)
    ]


def _mean_handles_ms(totals: Sequence[Total]) -> dict[str | None, float]:
    """By queue. One whose rows give none has the mean of all."""
    items: Counter[str | None] = Counter()
    work_ms: Counter[str | None] = Counter()
    for row in totals:
        if row.handle_ms is not None:
            items[row.queue] += row.count
            work_ms[row.queue] += row.count * row.handle_ms
    overall_ms = work_ms.total() / items.total()
    return {row.queue: work_ms[row.queue] / items[row.queue] if items[row.queue] else overall_ms for row in totals}
