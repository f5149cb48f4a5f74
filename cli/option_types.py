"""Readers of options' values, for argparse."""

from argparse import ArgumentTypeError
from collections.abc import Callable
from contextlib import suppress

from ..data.importers.tables.durations import parse_duration

MOST_AGENTS = 10_000


def number(kind: Callable[[str], float], least: float, most: float) -> Callable[[str], float]:
    def read(text: str) -> float:
        with suppress(ValueError):
            if least <= (value := kind(text)) <= most:
                return value
        raise ArgumentTypeError(f"{text!r} is not a {'whole ' if kind is int else ''}number from {least} to {most:,}")

    return read


def share(text: str) -> float:
    with suppress(ValueError):
        if 0 <= (value := float(text[:-1]) / 100 if text.endswith("%") else float(text)) <= 1:
            return value
    raise ArgumentTypeError(f"{text!r} is not a share from 0 to 1, such as 0.05 or 5%")


def duration_ms(text: str) -> int:
    try:
        return parse_duration(text.strip())
    except ValueError as error:
        raise ArgumentTypeError(f"{text!r} {error}: give seconds, such as 20") from None


def span_ms(text: str) -> tuple[int, int]:
    """One duration, or the shortest and the longest: `3-12`."""
    shortest, _, longest = text.partition("-")
    low_ms, high_ms = sorted(map(duration_ms, (shortest, longest) if shortest and longest else (text, text)))
    return low_ms, high_ms
