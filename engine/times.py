"""Times are whole milliseconds since 1970 inside the engine, and ISO 8601 text in UTC outside it."""

from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import NamedTuple

SECOND_MS = 1000
MINUTE_MS = 60 * SECOND_MS
HOUR_MS = 60 * MINUTE_MS
DAY_MS = 24 * HOUR_MS

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)


class Day(NamedTuple):
    date: str
    start_ms: int
    end_ms: int


def to_ms(moment: datetime) -> int:
    return round((moment - _EPOCH) / _MILLISECOND)


def to_datetime(at_ms: int, zone: tzinfo = UTC) -> datetime:
    return (_EPOCH + at_ms * _MILLISECOND).astimezone(zone)


@lru_cache(maxsize=64)
def format_time(at_ms: int) -> str:
    text = (_EPOCH + at_ms * _MILLISECOND).isoformat(timespec="milliseconds" if at_ms % 1000 else "seconds")
    return text[:-6] + "Z"


@lru_cache(maxsize=64)
def parse_time(text: str, zone: tzinfo = UTC) -> int:
    """Read ISO 8601 text, in `zone` if it has no offset. Raises ValueError."""
    moment = datetime.fromisoformat(text)
    return to_ms(moment if moment.tzinfo else moment.replace(tzinfo=zone))


def to_seconds(duration_ms: int) -> float:
    """A duration as events give it: whole where it can be."""
    return duration_ms / 1000 if duration_ms % 1000 else duration_ms // 1000


def local_day(at_ms: int, zone: tzinfo) -> Day:
    today = to_datetime(at_ms, zone).date()
    return Day(today.isoformat(), _midnight_ms(today, zone), _midnight_ms(today + timedelta(days=1), zone))


def _midnight_ms(day: date, zone: tzinfo) -> int:
    return to_ms(datetime.combine(day, time(), zone))
