"""Times as people type them, read in the floor's time zone."""

import re
from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from ..model import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS, local_day, to_datetime, to_ms
from .dates import CLOCK, parse_moment, read_clock, read_weekday

EXAMPLES = "10:40, 2pm, yesterday 9:15, 3 Mar 14:00, 20m ago"

_UNITS_MS = {"s": SECOND_MS, "m": MINUTE_MS, "h": HOUR_MS, "d": DAY_MS}
_AMOUNT = r"(\d{1,5}(?:\.\d+)?) ?(s(?:ec(?:ond)?s?)?|m(?:in(?:ute)?s?)?|h(?:(?:ou)?rs?)?|d(?:ays?)?) ?"
_AGO = re.compile(rf"-? ?(?:{_AMOUNT})+(?:ago)?", re.ASCII)


class When(NamedTuple):
    """All the time that the words cover: "10:40" is a minute, and "yesterday" a day."""

    first_ms: int
    last_ms: int


def read_when(typed: str, now_ms: int, zone: tzinfo, *, on_day_ms: int | None = None) -> When:
    """A time with no day is on the day of `on_day_ms`, or else the last time the clock showed it. Raises ValueError."""
    text = " ".join(typed.casefold().replace(",", " ").replace(" at ", " ").split())
    text = re.sub(r"\bnoon\b", "12:00", re.sub(r"\bmidnight\b", "0:00", text))
    try:
        found = _read(text, now_ms, zone, on_day_ms)
    except OverflowError:
        found = None
    if found is None:
        raise ValueError(f"Try {EXAMPLES}")
    return found


def _read(text: str, now_ms: int, zone: tzinfo, on_day_ms: int | None) -> When | None:
    today = to_datetime(now_ms, zone).date()
    if text == "now" or _AGO.fullmatch(text):
        at_ms = now_ms - round(sum(float(size) * _UNITS_MS[unit[0]] for size, unit in re.findall(_AMOUNT, text)))
        return When(at_ms, at_ms)
    if on_day_ms is not None and (found := _on(to_datetime(on_day_ms, zone).date(), text, zone)):
        return found
    if found := _on(today, text, zone):
        return found if found.first_ms <= now_ms else _on(today - timedelta(days=1), text, zone)
    words = text.split()
    for size in range(1, len(words)):
        for day_words, clock_words in ((words[:size], words[size:]), (words[size:], words[:size])):
            clock = " ".join(clock_words)
            # A bare number is more likely part of the date: "3 Mar 2031" is no time of 20:31.
            if clock.isdigit() and any(char.isdigit() for char in "".join(day_words)):
                continue
            if CLOCK.fullmatch(clock) and (day := _day(" ".join(day_words), today, zone)):
                return _on(day, clock, zone)
    if ":" in text and (moment := parse_moment(text, None, zone)):
        return When(to_ms(moment), to_ms(moment))
    if day := _day(text, today, zone):
        whole = local_day(to_ms(datetime.combine(day, time(12), zone)), zone)
        return When(whole.start_ms, whole.end_ms - 1)
    return None


def _on(day: date, text: str, zone: tzinfo) -> When | None:
    if not (clock := read_clock(text)) or clock.hour == 24:
        return None
    at_ms = to_ms(datetime.combine(day, time(*clock), zone))
    has_seconds = sum(char.isdigit() for char in text) > len("hhmm")
    return When(at_ms, at_ms + (SECOND_MS if has_seconds else MINUTE_MS) - 1)


def _day(text: str, today: date, zone: tzinfo) -> date | None:
    if text in ("today", "yesterday"):
        return today if text == "today" else today - timedelta(days=1)
    if len(text) >= 3 and (weekday := read_weekday(text)) is not None:
        return today - timedelta(days=(today.weekday() - weekday) % 7)
    if ":" in text:
        return None
    gap = next((mark for mark in "/.-" if mark in text), " ")
    for year in ("", f"{gap}{today.year}", f"{gap}{today.year - 1}"):
        readings = (parse_moment(text + year, "dmy", zone), parse_moment(text + year, "mdy", zone))
        days = sorted({reading.date() for reading in readings if reading})
        if len(days) > 1:
            raise ValueError(f"Name the month: {days[0].day} {days[0]:%b} or {days[1].day} {days[1]:%b}?")
        if days and (not year or days[0] <= today):
            return days[0]
    return None


def write_when(at_ms: int, zone: tzinfo) -> str:
    moment = to_datetime(at_ms, zone)
    return f"{moment.day} {moment:%b %Y %H:%M:%S}"
