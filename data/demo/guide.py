"""The words that lead a visitor through a scene."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..live.floor import Entry


class Cue(NamedTuple):
    text: str
    """What there is to see, and what to try. Keys stand in brackets, as in "Press [Tab]"."""
    after: Mapping[str, Any] = {}
    """Fields of the event that brings it on."""


class Guide:
    """It follows the floor and not the keys, so it keeps up with a visitor who plays on or finds another way."""

    def __init__(self, cues: Sequence[Cue]) -> None:
        self.cues = cues
        self.place = 0

    @property
    def text(self) -> str:
        return self.cues[self.place].text

    @property
    def finished(self) -> bool:
        return self.place == len(self.cues) - 1

    def hear(self, entries: Sequence[Entry]) -> None:
        for entry in entries:
            later = range(self.place + 1, len(self.cues))
            self.place = next((n for n in later if self.cues[n].after.items() <= entry.event.items()), self.place)
