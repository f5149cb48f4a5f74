"""Two rulebooks on the same arrivals and the same draws: what changes, for whom, and how surely."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from msgspec import Struct, to_builtins

from ..machine import Machine
from ..measures import attribute_of
from ..model import Tally, ends_wait, events
from ..routing.scoring import Scorer
from ..rules.rulebook.read import read_rules
from .intervals import CONFIDENCE, Blocks, Difference, difference
from .replay import Replay, Run
from .traffic import Contact

MOST_VALUES = 20
"""Of an attribute. The rarer ones share a group."""

Fate = Literal["gains", "loses", "mixed", "noise", "same", "unknown"]


class Cell(NamedTuple):
    block: int
    queue: str
    value: str


class Played(NamedTuple):
    cells: dict[Cell, Tally]
    problems: frozenset[str] = frozenset()
    """What the engine refused, and scorers' failures."""


class Measure(NamedTuple):
    label: str
    of: Callable[[Tally], float | None]
    more_is_better: bool = False


def _unserved_rate(tally: Tally) -> float | None:
    return tally.unfinished / tally.items if tally.items else None


MEASURES = {
    "service_level": Measure("Service level", attrgetter("service_level"), more_is_better=True),
    "service_level_offered": Measure("  of offered", attrgetter("service_level_offered"), more_is_better=True),
    "mean_wait_s": Measure("Mean wait", attrgetter("mean_wait_s")),
    "abandon_rate": Measure("Abandon rate", attrgetter("abandon_rate")),
    # Rules that strand their hardest items would otherwise look better by every other measure.
    "unserved_rate": Measure("Never served", _unserved_rate),
}


class Outcomes(Struct, frozen=True):
    items: int
    """In one run."""
    measures: dict[str, Difference]

    @property
    def fate(self) -> Fate:
        verdicts = {measure.verdict for measure in self.measures.values()}
        if "better" in verdicts:
            return "mixed" if "worse" in verdicts else "gains"
        if "worse" in verdicts:
            return "loses"
        return "unknown" if "unknown" in verdicts else "noise" if "noise" in verdicts else "same"

    def as_json(self) -> dict[str, Any]:
        return {"items": self.items, "verdict": self.fate, **to_builtins(self.measures)}


class Comparison(Struct, frozen=True, kw_only=True):
    overall: Outcomes
    by_queue: dict[str, Outcomes]
    by: str | None
    by_attribute: dict[str, Outcomes]
    blocks: Blocks
    seeds: int
    seeds_agree: bool
    problems: tuple[list[str], list[str]]
    """Under A, and under B."""

    def as_json(self) -> dict[str, Any]:
        return {
            "confidence": CONFIDENCE,
            "seeds": self.seeds,
            "seeds_agree": self.seeds_agree,
            "block": self.blocks.kind,
            "blocks": len(self.blocks.starts_ms),
            "brief": self.blocks.brief,
            "overall": self.overall.as_json(),
            "by_queue": {name: group.as_json() for name, group in self.by_queue.items()},
            "by": self.by,
            "by_attribute": {name: group.as_json() for name, group in self.by_attribute.items()},
            "problems": dict(zip("ab", self.problems, strict=True)),
        }


def cells_of(replay: Replay, blocks: Blocks) -> dict[str, Cell]:
    """Where each item counts. That goes by its arrival, so both rulebooks are judged on the same customers."""
    return {
        contact.id: Cell(bisect_right(blocks.starts_ms, contact.arrival_ms) - 1, contact.queue or replay.queue, value)
        for contact, value in zip(replay.contacts, _values(replay.contacts, replay.by), strict=True)
    }


def tally_run(
    replay: Replay, cell_of: Mapping[str, Cell], targets_ms: Mapping[str, int], scorers: Mapping[str, Scorer]
) -> Played:
    cells: defaultdict[Cell, Tally] = defaultdict(Tally)
    waiting, problems = dict(cell_of), set()
    for step in Run(replay).world.play(Machine(read_rules(replay.rules), scorers)):
        for event in step.due + step.own:
            if isinstance(event, events.ItemEvent) and ends_wait(event):
                cell = cell_of[event.item]
                waiting.pop(event.item, None)
                cells[cell] += event.tally(targets_ms[cell.queue]) or Tally()
            elif isinstance(event, events.Refused | events.ScorerFailed):
                problems.add(event.message)
    for cell in waiting.values():
        cells[cell] += Tally(unfinished=1)
    return Played(dict(cells), frozenset(problems))


def compare(a: Sequence[Played], b: Sequence[Played], blocks: Blocks, by: str | None) -> Comparison:
    """From each rulebook's runs, one for each seed."""

    def groups(name_of: Callable[[Cell], str]) -> dict[str, Outcomes]:
        of_a, of_b = (_pooled(runs, name_of, len(blocks.starts_ms)) for runs in (a, b))
        return {name: _outcomes(of_a[name], of_b[name], len(a)) for name in sorted(of_a, key=_natural)}

    return Comparison(
        overall=groups(lambda _: "")[""],
        by_queue=groups(attrgetter("queue")),
        by=by,
        by_attribute={} if by is None else groups(attrgetter("value")),
        blocks=blocks,
        seeds=len(a),
        seeds_agree=all(run == runs[0] for runs in (a, b) for run in runs),
        problems=(_problems(a), _problems(b)),
    )


def _problems(runs: Sequence[Played]) -> list[str]:
    return sorted({problem for run in runs for problem in run.problems})


def _pooled(runs: Sequence[Played], name_of: Callable[[Cell], str], blocks: int) -> dict[str, list[Tally]]:
    pooled: defaultdict[str, list[Tally]] = defaultdict(lambda: [Tally()] * blocks)
    for run in runs:
        for cell, tally in run.cells.items():
            pooled[name_of(cell)][cell.block] += tally
    return pooled


def _outcomes(a: Sequence[Tally], b: Sequence[Tally], seeds: int) -> Outcomes:
    measures = {key: difference(each.of, a, b, more_is_better=each.more_is_better) for key, each in MEASURES.items()}
    return Outcomes(sum(tally.items + tally.by_bots for tally in a) // seeds, measures)


def _values(contacts: Sequence[Contact], by: str | None) -> list[str]:
    values = [attribute_of(contact.attrs, by) or "" for contact in contacts]
    common = dict(Counter(values).most_common(MOST_VALUES))
    return [value if value in common else "(others)" for value in values]


def _natural(name: str) -> tuple[int, str]:
    return (len(name) if name.isdecimal() else 0), name
