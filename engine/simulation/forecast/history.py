"""Past arrivals, counted by queue, day and interval of the wall clock."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo

import numpy as np
from numpy.typing import NDArray

from ...model import DAY_MS, MINUTE_MS, to_datetime, to_ms
from ..totals import Total

Floats = NDArray[np.float64]


class TooLittleHistory(ValueError):
    """The message says what a forecast needs."""


@dataclass(frozen=True)
class History:
    first_day: date
    every_ms: int
    zone: tzinfo
    counts: dict[str, Floats]
    """For each queue, a row a day and a column an interval."""
    end_ms: int
    """Silence before this time means that nothing came. After it, nothing is known."""

    @classmethod
    def of(cls, rows: Sequence[Total], every_ms: int, zone: tzinfo, unnamed: str, end_ms: int = 0) -> "History":
        """At least one row, each within an interval; a single item is a row of no length. `every_ms` divides a day."""
        first_day = to_datetime(min(row.start_ms for row in rows), zone).date()
        last_ms = max(row.start_ms + max(row.length_ms - 1, 0) for row in rows)
        days = (to_datetime(max(last_ms, end_ms), zone).date() - first_day).days + 1
        counts: dict[str, Floats] = defaultdict(lambda: np.zeros((days, DAY_MS // every_ms)))
        empty = cls(first_day, every_ms, zone, {}, 0)
        for row in rows:
            counts[row.queue or unnamed][empty.place(row.start_ms)] += row.count
        day, slot = empty.place(last_ms)
        # Totals say where they end. A log is taken to fill its last interval.
        own_end_ms = last_ms + 1 if rows[-1].length_ms else empty.start_ms(day, slot + 1)
        return cls(first_day, every_ms, zone, dict(sorted(counts.items())), max(end_ms, own_end_ms))

    def place(self, at_ms: int) -> tuple[int, int]:
        """The day's row and the interval's column."""
        moment = to_datetime(at_ms, self.zone)
        return (moment.date() - self.first_day).days, (moment.hour * 60 + moment.minute) * MINUTE_MS // self.every_ms

    def date_of(self, day: int) -> date:
        return self.first_day + timedelta(days=day)

    def start_ms(self, day: int, slot: int = 0) -> int:
        midnight = datetime.combine(self.date_of(day), time(), self.zone)
        return to_ms(midnight + timedelta(milliseconds=slot * self.every_ms))
