"""A live floor's clock: the wall clock, except that it never runs backwards."""

import platform
import time
from collections.abc import Callable

from ...engine.times import MINUTE_MS, format_time
from ..store.head import Stamp

_DRIFT_MS = 250
"""A wall clock that is no further behind than this is simply waited for. Otherwise drift would add up for ever."""


def _wall_ms() -> int:
    return int(time.time() * 1000)


def _monotonic_ms() -> int:
    return int(time.monotonic() * 1000)


class Clock:
    def __init__(self, wall_ms: Callable[[], int] = _wall_ms, monotonic_ms: Callable[[], int] = _monotonic_ms) -> None:
        self._wall_ms, self._monotonic_ms = wall_ms, monotonic_ms
        self._host = platform.node()
        self._latest_ms = wall_ms()
        self._offset_ms = self._latest_ms - monotonic_ms()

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
        # Another machine's monotonic clock tells us nothing. After a restart, ours errs only on the short side.
        elapsed_ms = max(0, monotonic_ms - stamp.monotonic_ms) if stamp.host == self._host else 0
        self._latest_ms = clock_ms + elapsed_ms
        self._offset_ms = self._latest_ms - monotonic_ms

    @property
    def warning(self) -> str | None:
        now_ms = self.now_ms()
        gap_ms = now_ms - self._wall_ms()
        if gap_ms <= MINUTE_MS:
            return None
        return (
            f"This computer's clock is {round(gap_ms / MINUTE_MS):,} min behind the floor's, "
            f"which never runs backwards and reads {format_time(now_ms - now_ms % MINUTE_MS)}."
        )
