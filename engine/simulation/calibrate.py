"""The search for what a log does not record: the wrap-up, and the gap that ends a stint.

Runs are dear, so this is no grid. The measures are nearly linear in wrap-up, so each gap needs three or four runs.
The caller plays each round of guesses, side by side if it can.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..model import Tally
from .shifts_worked import DEFAULT_GAP_MS

SERVICE_LEVEL_AIM = 0.04
ABANDON_RATE_AIM = 0.02
MEAN_WAIT_AIM = 0.15
"""A share of the observed wait. The other two aims are differences."""

GAPS_MS = tuple(round(DEFAULT_GAP_MS * 2.0**doublings) for doublings in range(-2, 4))
USUAL_RUNS = 12
_RUNS_A_GAP = 5
_RUNS_AT_BEST_GAP = 10
"""In a small, busy centre waits rise steeply, and the lines close in slowly."""
_FIRST_WRAP_UPS_MS = (0, 30_000)
_LONGEST_STRIDE = 4
"""In lengths of the line between two runs: further out, it says little."""


class Guess(NamedTuple):
    wrap_up_ms: int
    gap_ms: int


def misses(observed: Tally, replayed: Tally) -> tuple[float, float, float]:
    """Replayed less observed service level, abandon rate and mean wait, in aims: from -1 to 1 meets the aim."""
    wait_s = observed.mean_wait_s or 0
    return (
        ((replayed.service_level or 0) - (observed.service_level or 0)) / SERVICE_LEVEL_AIM,
        ((replayed.abandon_rate or 0) - (observed.abandon_rate or 0)) / ABANDON_RATE_AIM,
        # A log's waits are whole seconds, so a finer aim would fit their rounding.
        ((replayed.mean_wait_s or 0) - wait_s) / max(MEAN_WAIT_AIM * wait_s, 1),
    )


class Calibration:
    """Play the `next_guesses` and `record` each, until there are none. Then `best` has the least squared misses.

    To hold a figure still, give one gap, or `wrap_up_ms`.
    """

    def __init__(self, observed: Tally, gaps_ms: Sequence[int] = GAPS_MS, wrap_up_ms: int | None = None) -> None:
        self.tried: dict[Guess, Tally] = {}
        self._observed = observed
        self._gaps_ms = gaps_ms
        self._wrap_up_ms = wrap_up_ms
        self._start_gap_ms = min(gaps_ms, key=lambda gap_ms: abs(gap_ms - DEFAULT_GAP_MS))

    def record(self, guess: Guess, replayed: Tally) -> None:
        self.tried[guess] = replayed

    @property
    def best(self) -> Guess:
        return min(self.tried, key=self._rank)

    def next_guesses(self) -> list[Guess]:
        """Finish the gaps that are begun. Then move on to the neighbours of the best, if any is new."""
        if going := self._at_gaps(sorted({guess.gap_ms for guess in self.tried})):
            return going
        place = self._gaps_ms.index(self.best.gap_ms if self.tried else self._start_gap_ms)
        return self._at_gaps(self._gaps_ms[max(place - 1, 0) : place + 2])

    def _at_gaps(self, gaps_ms: Sequence[int]) -> list[Guess]:
        guesses = (Guess(wrap_up_ms, gap_ms) for gap_ms in gaps_ms for wrap_up_ms in self._wrap_ups_ms(gap_ms))
        return [guess for guess in guesses if guess not in self.tried]

    def _wrap_ups_ms(self, gap_ms: int) -> Sequence[int]:
        if self._wrap_up_ms is not None:
            return [self._wrap_up_ms]
        runs = sorted((guess for guess in self.tried if guess.gap_ms == gap_ms), key=self._rank)
        if not runs:
            return _FIRST_WRAP_UPS_MS
        most = _RUNS_AT_BEST_GAP if runs[0] == self.best else _RUNS_A_GAP
        return [self._best_on_line(runs[0], runs[1])] if len(runs) < most else []

    def _best_on_line(self, near: Guess, far: Guess) -> int:
        """The wrap-up, in whole seconds, that would miss least if the misses were linear through these two runs."""
        here, there = self._misses(near), self._misses(far)
        slopes = [to - start for start, to in zip(here, there, strict=True)]
        steepness = sum(slope**2 for slope in slopes)
        if steepness < 1e-12:
            return near.wrap_up_ms
        stride = -sum(miss * slope for miss, slope in zip(here, slopes, strict=True)) / steepness
        wrap_up_ms = near.wrap_up_ms + max(stride, -_LONGEST_STRIDE) * (far.wrap_up_ms - near.wrap_up_ms)
        return max(round(wrap_up_ms / 1000), 0) * 1000

    def _misses(self, guess: Guess) -> tuple[float, float, float]:
        return misses(self._observed, self.tried[guess])

    def _rank(self, guess: Guess) -> tuple[float, int, int]:
        """Where the log cannot tell guesses apart, the plainest wins."""
        return sum(miss**2 for miss in self._misses(guess)), guess.wrap_up_ms, abs(guess.gap_ms - self._start_gap_ms)
