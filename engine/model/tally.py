"""The one definition of the service measures, for the dashboard, reports and replay."""

from typing import Self

from msgspec import Struct


class Tally(Struct, frozen=True, gc=False):
    """Counts of waits. Tallies add up, so any span or group of queues has the same measures."""

    answered: int = 0
    within_target: int = 0
    abandoned: int = 0
    wait_ms: int = 0
    """Summed over answered items."""
    max_wait_ms: int = 0
    by_bots: int = 0
    """Answered by a bot: reported apart, and in no other figure."""
    unfinished: int = 0
    """Entered, and neither answered nor gone. No event says so: the reader of the figures supplies it."""

    @classmethod
    def of_answer(cls, wait_ms: int, target_ms: int) -> Self:
        return cls(1, int(wait_ms <= target_ms), wait_ms=wait_ms, max_wait_ms=wait_ms)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.answered + other.answered,
            self.within_target + other.within_target,
            self.abandoned + other.abandoned,
            self.wait_ms + other.wait_ms,
            max(self.max_wait_ms, other.max_wait_ms),
            self.by_bots + other.by_bots,
            self.unfinished + other.unfinished,
        )

    @property
    def items(self) -> int:
        return self.answered + self.abandoned + self.unfinished

    @property
    def mean_wait_s(self) -> float | None:
        return _share(self.wait_ms / 1000, self.answered)

    @property
    def max_wait_s(self) -> float | None:
        return self.max_wait_ms / 1000 if self.answered else None

    @property
    def service_level(self) -> float | None:
        return _share(self.within_target, self.answered)

    @property
    def service_level_offered(self) -> float | None:
        return _share(self.within_target, self.answered + self.abandoned)

    @property
    def abandon_rate(self) -> float | None:
        return _share(self.abandoned, self.items)


def _share(part: float, whole: int) -> float | None:
    return part / whole if whole else None
