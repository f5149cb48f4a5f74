"""Explanations are told as headed runs of lines, which a shell prints and a screen lays out."""

from collections.abc import Callable
from typing import NamedTuple

Names = Callable[[str], str]
"""From an agent's id to what people call it."""


class Section(NamedTuple):
    heading: str
    lines: list[str]
    """Plain text. Leading spaces mark a detail of the line above."""
