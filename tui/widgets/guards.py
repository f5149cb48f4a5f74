"""Keeps a key or a click from acting on something that the person has had no time to see.

These go by the computer's clock, since a floor's may be paused or sped up.
"""

from collections.abc import Hashable
from time import monotonic

NOTICE_S = 1.0
"""How long it takes to notice that the choice has changed, and to hold back a key."""
REPEAT_S = 0.5
"""The same key again within this time is a double tap, a double click or a key held down."""


def now_s() -> float:
    return monotonic()


class ChoiceGuard:
    """Knows whether a list's choice has just changed without the person's doing."""

    def __init__(self, warning: str) -> None:
        self.warning = warning
        self._choice: frozenset[Hashable] = frozenset()
        self._changed_s: float | None = None

    @property
    def is_up(self) -> bool:
        return self._changed_s is not None and now_s() - self._changed_s < NOTICE_S

    def watch(self, choice: frozenset[Hashable]) -> None:
        """Call it at every frame. Fewer of the same rows are no surprise, nor is the first row of an idle list."""
        before, self._choice = self._choice, choice
        if choice != before and not (choice and choice < before) and (before or self.is_up):
            self._changed_s = now_s()

    def lower(self) -> None:
        """The person is choosing for themselves."""
        self._choice, self._changed_s = frozenset(), None


class RepeatGuard:
    """Tells a key that was pressed twice by accident from two meant presses."""

    def __init__(self) -> None:
        self._last = ("", 0.0)

    def repeats(self, key: str) -> bool:
        """Call it for every key."""
        (last_key, last_s), self._last = self._last, (key, now_s())
        return key == last_key and self._last[1] - last_s < REPEAT_S
