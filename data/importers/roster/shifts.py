"""Shifts as people write them, in rosters and in forms. Each reader raises ValueError with what to write instead."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC
from itertools import groupby
from typing import Any

from ....engine.model import DAYS, Shift
from ....engine.text import DateOrder, parse_moment, plain_lower, read_clock, read_weekday
from ...errors import UserError
from ..tables.dates import date_order, without_serials
from ..tables.text import quoted

NEVER = "never"
"""A schedule with no shift in it. With no schedule at all, an agent is always working."""

_DAY_GROUPS = {"daily": DAYS, "weekdays": DAYS[:5], "weekends": DAYS[5:]}
_DASH = re.compile(r"\s*[-\u2010-\u2015\u2212]\s*|\s+to\s+")
_TIME = r"\d{1,2}(?:[:.]\d\d(?::00)?)?\s*(?:[ap]m)?"
_SHIFT = re.compile(rf"([^\d;|]*)({_TIME})-({_TIME})(?:[\s,;|]+|$)", re.ASCII)


def read_shifts(text: str) -> list[dict[str, Any]] | None:
    """Reads "mon-fri 09:00-17:00; sat 10am-2pm". A shift that names no day is daily."""
    rest = _DASH.sub("-", plain_lower(text)).strip()
    if rest in ("", NEVER):
        return [] if rest else None
    shifts: list[dict[str, Any]] = []
    while rest:
        if not (found := _SHIFT.match(rest)):
            raise ValueError(f"{quoted(rest)} is not a shift such as mon-fri 09:00-17:00")
        if re.fullmatch(r"[1-9]([:.]\d\d)?", found[3].strip()) and _clock(found[3]) <= _clock(found[2]) < "13:00":
            raise ValueError(f"{quoted(found[0])} could end by day or by night: write hours such as 09:00-17:00")
        # In "mon 09:00-12:00, 13:00-17:00", the second half is on the same days.
        days = _days(found[1]) or (shifts[-1]["days"] if shifts else list(DAYS))
        start = _clock(found[2])
        if start == "24:00":
            raise ValueError("a shift that starts at midnight starts at 00:00")
        shifts.append({"days": days, "from": start, "to": _clock(found[3])})
        rest = rest[found.end() :]
    return shifts


def day_gap_warning(shifts: Iterable[Mapping[str, Any]] | None) -> str | None:
    """For shifts as `read_shifts` gives them. People write 23:59 for the end of the day, which is a minute later."""
    for shift in shifts or ():
        if shift["to"] == "23:59":
            start = shift["from"]
            return f"{start}-23:59 leaves a minute's gap before midnight: write {start}-24:00"
    return None


def _days(text: str) -> list[str]:
    days: list[str] = []
    for word in re.findall(r"[^\s,/&+:]+", text):
        if word in _DAY_GROUPS:
            days += _DAY_GROUPS[word]
        elif word != "and":
            start, dash, end = word.partition("-")
            first, last = _day(start), _day(end if dash else start)
            days += [DAYS[(first + n) % 7] for n in range((last - first) % 7 + 1)]
    return list(dict.fromkeys(days))


def _day(word: str) -> int:
    if len(word) > 1 and (number := read_weekday(word.removesuffix("."))) is not None:
        return number
    raise ValueError(f"{quoted(word)} is not a day such as mon, or days such as mon-fri")


def _clock(text: str) -> str:
    if not (clock := read_clock(text)) or re.match(r"0+(?!\d).*m", text):  # There is no 0am or 0pm.
        raise ValueError(f"{quoted(text)} is not a time of day")
    return f"{clock.hour:02}:{clock.minute:02}"


def read_days_off(text: str, order: DateOrder | None = None) -> list[str]:
    """A spreadsheet saves a lone date in its own way, so the usual ways are taken where they leave no doubt."""
    return [_date(part, order) for part in _dates_in(text)]


def order_of_days_off(cells: Iterable[str]) -> DateOrder | None:
    """Whether the day or the month comes first, if the column shows it and never shows otherwise."""
    try:
        return date_order(((0, part) for cell in cells for part in _dates_in(cell)), None)
    except UserError:
        return None


def _dates_in(text: str) -> list[str]:
    return [part.strip() for part in re.split(r"[;|]|,(?! ?\d{4}(?![-/.\d]))", text) if part.strip()]


def _date(text: str, order: DateOrder | None) -> str:
    spelt = without_serials(text)
    orders: tuple[DateOrder, ...] = ("dmy", "mdy") if order is None else (order,)
    readings = {moment.date().isoformat() for each in orders if (moment := parse_moment(spelt, each, UTC))}
    if len(readings) != 1:
        problem = "could have its day or its month first" if readings else "is not a date"
        raise ValueError(f"{quoted(text)} {problem}: write it as 2026-12-25")
    return readings.pop()


def spell_shifts(shifts: Sequence[Shift]) -> str:
    """A shift on no day is never worked, and is left out."""
    return "; ".join(f"{_spell_days(shift.days)} {shift.start}-{shift.end}" for shift in shifts if shift.days) or NEVER


def _spell_days(days: Sequence[str]) -> str:
    by_run = groupby(enumerate(days), lambda entry: (DAYS.index(entry[1]) - entry[0]) % 7)
    runs = [[day for _, day in run] for _, run in by_run]
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ",".join(run) for run in runs)
