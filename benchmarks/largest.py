"""The large floor's worst moments and its memory; then 7,500 agents with 500,000 waiting."""

import resource
import sys
from collections.abc import Iterator

from figures import Figure, cpu_s, percentile, side_by_side
from floors import LARGE, LARGEST, SMALL, TINY, Shape
from steady import ROUNDS, Running

from floorwalker.engine.queries import preview


def figures(quick: bool) -> Iterator[Figure]:
    large = Running(TINY if quick else LARGE, Shape())
    for _ in range(ROUNDS):
        large.rate()
    yield Figure(
        "One command and its cycle, 99th percentile, large floor", "ms", percentile(large.times_s, 0.99) * 1000
    )
    yield Figure("Peak memory, large floor", "MB", _peak_mb(), at_most=300)
    machine, toml = large.machine, large.centre.rules.replace("item.value > 900", "item.value > 500")
    yield Figure(
        "Preview of new rules, large floor", "s", cpu_s(lambda: preview(machine.state, toml, machine.now_ms, {}))
    )
    yield Figure("`set_rules`, large floor", "s", cpu_s(lambda: machine.step({"do": "set_rules", "toml": toml})))
    if machine.rules.toml != toml:
        raise RuntimeError("the new rules were refused")
    large = machine = None  # type: ignore[assignment]

    largest, small = (Running(TINY if quick else size, Shape()) for size in (LARGEST, SMALL))
    rates = side_by_side(ROUNDS, largest.rate, small.rate)
    yield Figure("Commands a second, 7,500 agents and 500,000 waiting, against small", "/s", *rates, at_least=0.5)
    yield Figure("Peak memory there", "MB", _peak_mb())


def _peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
