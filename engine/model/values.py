"""Values as rules see them: text is folded, a date is a number, and None is "no data"."""

import operator
import re
import sys
from collections.abc import Callable, Mapping
from datetime import datetime, tzinfo
from functools import lru_cache
from typing import Any

Value = Any
"""None, a number, folded text, a tuple (for a list) or a frozenset of pairs (for a table). Always hashable."""

SortKey = tuple[int, Any]

_NUMBER = (int, float)
_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[t ]\d\d(?::\d\d(?::\d\d(?:[.,]\d+)?)?)?(?:z|[+-]\d\d(?::?\d\d)?)?)?", re.ASCII)
_CACHED_CHARS = 64
_LARGEST = sys.float_info.max


def fold(text: str) -> str:
    return text.strip().casefold()


def is_finite(number: float) -> bool:
    return abs(number) <= _LARGEST


def is_number(value: Value) -> bool:
    return isinstance(value, _NUMBER)


def normalise(raw: Any, zone: tzinfo) -> Value:
    if isinstance(raw, str):
        return (_short_text if len(raw) <= _CACHED_CHARS else _text)(raw, zone)
    if isinstance(raw, list):
        return tuple(normalise(member, zone) for member in raw)
    if isinstance(raw, dict):
        return frozenset((name, normalise(member, zone)) for name, member in raw.items())
    return raw


def _text(raw: str, zone: tzinfo) -> Value:
    text = fold(raw)
    if not _DATE.fullmatch(text):
        return text or None
    try:
        moment = datetime.fromisoformat(text.upper())
    except ValueError:
        return text
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp()


_short_text = lru_cache(maxsize=4096)(_text)


def look_up(attrs: Mapping[str, Any], path: tuple[str, ...]) -> Any:
    """An attribute as it was supplied, or None."""
    value: Any = attrs
    for name in path:
        if not isinstance(value, dict):
            return None
        value = value.get(name)
    return value


def _equal(left: Value, right: Value) -> bool:
    return left is not None and bool(left == right)


def _within(left: Value, right: Value) -> bool:
    return left is not None and isinstance(right, tuple) and left in right


def _ordered(test: Callable[[Any, Any], bool]) -> Callable[[Value, Value], bool]:
    def compare(left: Value, right: Value) -> bool:
        kind = str if isinstance(left, str) else _NUMBER
        return isinstance(left, kind) and isinstance(right, kind) and test(left, right)

    return compare


COMPARISONS: dict[str, Callable[[Value, Value], bool]] = {
    "==": _equal,
    "!=": lambda left, right: not _equal(left, right),
    "<": _ordered(operator.lt),
    "<=": _ordered(operator.le),
    ">": _ordered(operator.gt),
    ">=": _ordered(operator.ge),
    "in": _within,
    "not in": lambda left, right: not _within(left, right),
}

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def calculate(left: Value, sign: str, right: Value) -> Value:
    if not (is_number(left) and is_number(right)) or (sign == "/" and right == 0):
        return None
    result = _ARITHMETIC[sign](left, right)
    return result if is_finite(result) else None


def to_9_decimals(number: float) -> float:
    # From 2**24 up, floats lie further apart than that already. Times are such floats, and round() is slow.
    return number if abs(number) >= 2**24 else round(number, 9)


def sort_key(value: Value, descending: bool) -> SortKey:
    if isinstance(value, _NUMBER):
        number = value if isinstance(value, int) else to_9_decimals(value)
        return (1, -number) if descending else (0, number)
    if isinstance(value, str):
        # The closing 1 puts a text after any longer one that begins with it.
        return (0, (*(-ord(char) for char in value), 1)) if descending else (1, value)
    return 2, 0


def merged(attrs: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Attributes merge by top-level name, and null deletes one."""
    return {name: value for name, value in (attrs | changes).items() if value is not None}
