"""Explanations are told as headed runs of lines, which a shell prints and a screen lays out."""

from collections.abc import Callable
from datetime import tzinfo
from typing import NamedTuple

from ..model import parse_time, to_datetime

Names = Callable[[str], str]
"""From an agent's id to what people call it."""


class Section(NamedTuple):
    heading: str
    lines: list[str]
    """Plain text. Leading spaces mark a detail of the line above."""


def local_time(at: str, zone: tzinfo) -> str:
    """Such as "Mon 2 Mar 09:00"."""
    moment = to_datetime(parse_time(at), zone)
    return f"{moment:%a} {moment.day} {moment:%b %H:%M}" + (f":{moment:%S}" if moment.second else "")
