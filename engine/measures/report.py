"""What a replay, a log or a floor's history comes to. The service measures themselves are `Tally`'s."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import tzinfo
from statistics import median
from typing import Any, NamedTuple, Self

from msgspec import Struct
from msgspec.structs import replace

from ..model import MINUTE_MS, Tally, format_time, to_datetime

PERCENTILES = (50, 80, 90, 95, 99)
NO_VALUE = "(none)"
MOVES = ("diverted", "overflowed", "transferred_out")
"""The ways in which an item leaves a queue unanswered, without giving up."""


class Handling(Struct, frozen=True, gc=False):
    """Pieces of work that people have finished, and their wrap-ups that are over, each with their total time."""

    handled: int = 0
    handle_ms: int = 0
    wrapped: int = 0
    wrap_ms: int = 0

    def __add__(self, other: "Handling") -> "Handling":
        return Handling(
            self.handled + other.handled,
            self.handle_ms + other.handle_ms,
            self.wrapped + other.wrapped,
            self.wrap_ms + other.wrap_ms,
        )


class Count:
    """Measures in the making."""

    __slots__ = ("missed", "rejected", "tally", "waits_ms", "work")

    def __init__(self) -> None:
        self.tally = Tally()
        self.waits_ms: list[int] = []
        self.rejected = self.missed = 0
        self.work = Handling()

    def add(self, one: Tally) -> None:
        """Take in one item."""
        self.tally += one
        if one.answered:
            self.waits_ms.append(one.wait_ms)

    def absorb(self, other: "Count") -> None:
        self.tally += other.tally
        self.waits_ms += other.waits_ms
        self.rejected += other.rejected
        self.missed += other.missed
        self.work += other.work


class Measures(Struct, frozen=True, kw_only=True):
    tally: Tally = Tally()
    percentiles_ms: dict[int, int] = {}
    """Of answered items' waits, by nearest rank. Empty if there are none."""
    rejected: int = 0
    missed: int = 0
    untimed: int = 0
    """Answered after a wait that the log does not give. The figures of waiting leave them out."""
    work: Handling = Handling()
    of_queue: bool = False
    """These are one queue's figures, or part of them, so whatever left it unanswered counts against it."""

    @classmethod
    def of(cls, counts: Sequence[Count], *, of_queue: bool = False) -> Self:
        tally = sum((count.tally for count in counts), Tally())
        waits_ms = sorted([wait_ms for count in counts for wait_ms in count.waits_ms])
        return cls(
            tally=tally,
            percentiles_ms={p: waits_ms[(p * len(waits_ms) - 1) // 100] for p in PERCENTILES if waits_ms},
            rejected=sum(count.rejected for count in counts),
            missed=sum(count.missed for count in counts),
            untimed=tally.answered - len(waits_ms),
            work=sum((count.work for count in counts), Handling()),
            of_queue=of_queue,
        )

    @property
    def service_level_offered(self) -> float | None:
        return self.tally.queue_service_level_offered if self.of_queue else self.tally.service_level_offered

    def as_json(self) -> dict[str, Any]:
        tally, work = self.tally, self.work
        timed = replace(tally, answered=tally.answered - self.untimed)
        offered = self.service_level_offered
        if self.untimed and offered is not None:
            offered = offered * tally.answered / timed.answered if timed.answered else None
        return {
            "items": tally.items,
            "answered": tally.answered,
            "abandoned": tally.abandoned,
            "unfinished": tally.unfinished,
            "answered_by_bots": tally.by_bots,
            "service_level": timed.service_level,
            "service_level_offered": offered,
            "abandon_rate": tally.abandon_rate,
            "mean_wait_s": timed.mean_wait_s,
            "max_wait_s": timed.max_wait_s,
            **{f"p{p}_wait_s": self.percentiles_ms[p] / 1000 if self.percentiles_ms else None for p in PERCENTILES},
            "declines": self.rejected + self.missed,
            "rejected": self.rejected,
            "missed": self.missed,
            **{key: getattr(tally, key) for key in MOVES},
            "overflow_closed": tally.overflow_closed,
            "mean_handle_s": work.handle_ms / work.handled / 1000 if work.handled else None,
            "mean_wrap_s": work.wrap_ms / work.wrapped / 1000 if work.wrapped else None,
        }


class Work(Struct, kw_only=True):
    """One agent's part."""

    name: str
    bot: bool = False
    assigned: int = 0
    rejected: int = 0
    missed: int = 0
    busy_ms: int = 0
    """With at least one item assigned or in wrap-up."""
    on_duty_ms: int = 0
    """Available or busy, or finishing work after leaving. A log does not say."""

    @property
    def occupancy(self) -> float | None:
        return _occupancy([self])

    def as_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "bot": self.bot,
            "assigned": self.assigned,
            "declines": self.rejected + self.missed,
            "rejected": self.rejected,
            "missed": self.missed,
            "busy_s": self.busy_ms / 1000,
            "on_duty_s": self.on_duty_ms / 1000,
            "occupancy": self.occupancy,
        }


class Spread(NamedTuple):
    """How evenly people shared the work."""

    agents: int
    least_assigned: int
    median_assigned: float
    most_assigned: int
    gini: float
    """Of items assigned: 0 if all had as many, towards 1 if one had them all."""
    least_occupancy: float | None
    most_occupancy: float | None


class RowKey(NamedTuple):
    """Items that every breakdown puts in the same row. None: that breakdown is not made."""

    queue: str
    bucket: str | None
    hour: str
    attribute: str | None


class Report(Struct, frozen=True, kw_only=True):
    overall: Measures
    by_queue: dict[str, Measures]
    by_bucket: dict[str, Measures]
    """Keyed "queue / bucket", by the bucket in which each wait ended."""
    by_hour: dict[str, Measures]
    """Keyed "09:00", by the local hour in which each wait began, all days together."""
    by_attribute: dict[str, Measures]
    by_agent: dict[str, Work]
    start_ms: int
    end_ms: int
    timezone: str = "UTC"
    attribute: str | None = None
    problems: dict[str, int] = {}
    """What the engine refused in a replay, and how often."""

    @classmethod
    def of(cls, counts: Mapping[RowKey, Count], **others: Any) -> Self:
        return cls(
            overall=Measures.of(list(counts.values())),
            by_queue=_rows(((key.queue, count) for key, count in counts.items()), of_queue=True),
            by_bucket=_rows(
                ((g.bucket and f"{g.queue} / {g.bucket}", count) for g, count in counts.items()), of_queue=True
            ),
            by_hour=_rows((key.hour, count) for key, count in counts.items()),
            by_attribute=_rows((key.attribute, count) for key, count in counts.items()),
            **others,
        )

    @property
    def moves(self) -> int:
        return sum(getattr(self.overall.tally, key) for key in MOVES)

    @property
    def people(self) -> list[Work]:
        """Those who were there, without the bots."""
        return [work for work in self.by_agent.values() if not work.bot and (work.on_duty_ms or work.assigned)]

    @property
    def occupancy(self) -> float | None:
        return _occupancy(self.people)

    @property
    def spread(self) -> Spread | None:
        people = self.people
        if not people:
            return None
        counts = sorted(work.assigned for work in people)
        gaps = sum((2 * place + 1 - len(counts)) * count for place, count in enumerate(counts))
        shares = [work.occupancy for work in people if work.occupancy is not None]
        gini = gaps / (len(counts) * sum(counts) or 1)
        return Spread(
            len(counts),
            counts[0],
            median(counts),
            counts[-1],
            gini,
            min(shares, default=None),
            max(shares, default=None),
        )

    def as_json(self) -> dict[str, Any]:
        spread = self.spread
        return {
            **self.overall.as_json(),
            "occupancy": self.occupancy,
            "spread": None if spread is None else spread._asdict(),
            "start": format_time(self.start_ms),
            "end": format_time(self.end_ms),
            "timezone": self.timezone,
            "attribute": self.attribute,
            **{
                name: {key: row.as_json() for key, row in getattr(self, name).items()}
                for name in ("by_queue", "by_bucket", "by_hour", "by_attribute", "by_agent")
            },
        }


class Hours(dict[int, str]):
    """Names local hours. Every zone's hours begin on a quarter hour of UTC, so each quarter is worked out once."""

    _QUARTER_MS = 15 * MINUTE_MS

    def __init__(self, zone: tzinfo) -> None:
        self._zone = zone

    def of(self, at_ms: int) -> str:
        return self[at_ms // self._QUARTER_MS]

    def __missing__(self, quarter: int) -> str:
        hour = self[quarter] = f"{to_datetime(quarter * self._QUARTER_MS, self._zone).hour:02}:00"
        return hour


def spellings_of(typed: str) -> list[str]:
    """The attributes that a name may mean, whether it is typed as in a rule, a command or a column's header."""
    name = typed.strip().removeprefix("item.")
    words = name.lower().split()
    return list(dict.fromkeys([name, name.lower(), "_".join(words), " ".join(words).replace("_", " ")]))


def attribute_of(attrs: Mapping[str, Any], name: str | None) -> str | None:
    """An item's row in a breakdown by that attribute, whose name may have dots."""
    if name is None:
        return None
    value: Any = attrs
    for part in name.split("."):
        value = value.get(part) if isinstance(value, Mapping) else None
    return NO_VALUE if value is None else str(value)


def _rows(keyed: Iterable[tuple[str | None, Count]], *, of_queue: bool = False) -> dict[str, Measures]:
    counts: defaultdict[str, list[Count]] = defaultdict(list)
    for key, count in keyed:
        if key is not None:
            counts[key].append(count)
    return {key: Measures.of(counts[key], of_queue=of_queue) for key in sorted(counts, key=_numbers_first)}


def _numbers_first(key: str) -> tuple[bool, float, str]:
    numeric = key.removeprefix("-").replace(".", "", 1).isdecimal()
    return not numeric, float(key) if numeric else 0, key.casefold()


def _occupancy(works: Sequence[Work]) -> float | None:
    on_duty_ms = sum(work.on_duty_ms for work in works)
    return sum(work.busy_ms for work in works) / on_duty_ms if on_duty_ms else None
