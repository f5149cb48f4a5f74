"""A live floor's clock: the wall clock, except that it never runs backwards unless the floor is reset."""

import platform
import time
from collections.abc import Callable

from ...engine.model import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS, count
from ..store.head import Stamp

_DRIFT_MS = 250
"""If the wall clock falls behind by no more than this, the floor's clock waits for it, so drift never adds up."""


def _wall_ms() -> int:
    return int(time.time() * 1000)


def _monotonic_ms() -> int:
    return int(time.monotonic() * 1000)


def gap_words(gap_ms: int) -> str:
    for unit, unit_ms in (("day", DAY_MS), ("hour", HOUR_MS), ("minute", MINUTE_MS)):
        if gap_ms >= 2 * unit_ms:
            return count(round(gap_ms / unit_ms), unit)
    return count(round(gap_ms / SECOND_MS), "second")


class Clock:
    def __init__(self, wall_ms: Callable[[], int] = _wall_ms, monotonic_ms: Callable[[], int] = _monotonic_ms) -> None:
        self._wall_ms, self._monotonic_ms = wall_ms, monotonic_ms
        self._host = platform.node()
        self.restart()

    def restart(self) -> None:
        """Forget how far ahead of the wall clock it has run."""
        self._latest_ms = self._wall_ms()
        self._offset_ms = self._latest_ms - self._monotonic_ms()

    def now_ms(self) -> int:
        wall_ms, monotonic_ms = self._wall_ms(), self._monotonic_ms()
        if monotonic_ms + self._offset_ms <= wall_ms + _DRIFT_MS:
            self._offset_ms = wall_ms - monotonic_ms
        self._latest_ms = max(self._latest_ms, monotonic_ms + self._offset_ms)
        return self._latest_ms

    def stamp(self) -> Stamp:
        return Stamp(self._wall_ms(), self._monotonic_ms(), self._host)

    def follow(self, clock_ms: int, stamp: Stamp) -> None:
        """Take account of a commit at which the floor's clock read `clock_ms`."""
        if self.now_ms() >= clock_ms:
            return
        monotonic_ms = self._monotonic_ms()
        # Monotonic clocks compare only on one machine. After a reboot this gives too little time, never too much.
        elapsed_ms = max(0, monotonic_ms - stamp.monotonic_ms) if stamp.host == self._host else 0
        self._latest_ms = clock_ms + elapsed_ms
        self._offset_ms = self._latest_ms - monotonic_ms

    @property
    def warning(self) -> str | None:
        gap_ms = self.now_ms() - self._wall_ms()
        if gap_ms <= MINUTE_MS:
            return None
        return (
            f"The floor's clock is {gap_words(gap_ms)} ahead. "
            "`floorwalker clock FLOOR --reset` puts it back, if this computer's is right."
        )
