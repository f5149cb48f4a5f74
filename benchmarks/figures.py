"""What a benchmark reports, and ways to take a time."""

from collections.abc import Callable, Sequence
from statistics import median
from time import process_time
from typing import NamedTuple


class Figure(NamedTuple):
    """Ours against a baseline measured in the same run. Without a baseline, it is only reported."""

    what: str
    unit: str
    ours: float
    baseline: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    """Either bounds the ratio or, without a baseline, the figure itself."""

    @property
    def judged(self) -> float:
        return self.ours if self.baseline is None else self.ours / self.baseline

    @property
    def missed(self) -> bool:
        too_low = self.at_least is not None and self.judged < self.at_least
        return too_low or (self.at_most is not None and self.judged > self.at_most)

    def row(self) -> str:
        """A row of a Markdown table."""
        against = ["", ""] if self.baseline is None else [f"{_short(self.baseline)} {self.unit}", _short(self.judged)]
        bounds = (("at least", self.at_least), ("at most", self.at_most))
        target = ", ".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)
        cells = [
            self.what,
            f"{_short(self.ours)} {self.unit}",
            *against,
            f"{target} **missed**" if self.missed else target,
        ]
        return f"| {' | '.join(cells)} |"


def cpu_s(work: Callable[[], object]) -> float:
    began_s = process_time()
    work()
    return process_time() - began_s


def side_by_side(rounds: int, *sides: Callable[[], float]) -> list[float]:
    """The median of each side's measurements. They take turns, so that a busy spell falls on all alike."""
    taken = [[side() for side in sides] for _ in range(rounds)]
    return [median(column) for column in zip(*taken, strict=True)]


def percentile(values: Sequence[float], share: float) -> float:
    return sorted(values)[min(int(len(values) * share), len(values) - 1)]


def _short(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"
