"""A rulebook beside what its writer typed, so that a warning can point at the place."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from ....model import ClassifyRule, Expression, Rule, Rulebook, State
from ....model.fields import Path
from ..key_lines import KeyLines
from ..problems import Findings, point_at
from ..schema import ClassifyTable, NamedTable, RuleTable, TimedTable
from ..tables import read_tables


class RuleList(NamedTuple):
    queue: str | None
    """None for the floor's own lists."""
    kind: str
    tables: Sequence[NamedTable]
    rules: Sequence[Rule]

    @property
    def path(self) -> Path:
        return (self.kind,) if self.queue is None else ("queues", self.queue, self.kind)


class Spot(NamedTuple):
    """A part of an expression, with its key and the whole text."""

    queue: str | None
    path: Path
    source: str
    node: Expression


class Written:
    def __init__(self, rules: Rulebook, floor: State | None) -> None:
        toml = rules.toml.removeprefix("\ufeff")
        self.rules, self.floor = rules, floor
        self.findings, self.lines = Findings(toml), KeyLines(toml)
        self.file = read_tables(toml, self.findings)[0]

    def lists(self) -> Iterator[RuleList]:
        """Those that were written: no built-in method, and the floor's buckets only once."""
        for kind in ("classify", "route", "prioritize"):
            yield RuleList(None, kind, getattr(self.file, kind), getattr(self.rules, kind))
        for name, queue in self.rules.queues.items():
            for kind in ("divert", "prioritize", "assign", "overflow"):
                if tables := getattr(self.file.queues[name], kind):
                    yield RuleList(name, kind, tables, getattr(queue, kind))

    @cached_property
    def spots(self) -> list[Spot]:
        trees = [
            Spot(name, ("queues", name, "score"), self.file.queues[name].score, queue.score)
            for name, queue in self.rules.queues.items()
            if queue.score
        ]
        for each in self.lists():
            for place, (table, rule) in enumerate(zip(each.tables, each.rules, strict=True)):
                trees += (
                    Spot(each.queue, (*each.path, place, *key), text, tree) for key, text, tree in _trees(table, rule)
                )
        return [tree._replace(node=node) for tree in trees for node in tree.node.walk()]

    def point(self, spot: Spot, message: str, at: Expression | None = None) -> None:
        node = at or spot.node
        self.findings.add(spot.path, message, point_at(spot.source, node.start, len(node.text)))


def _trees(table: NamedTable, rule: Rule) -> Iterator[tuple[Path, str, Expression]]:
    yield ("when",), table.when, rule.when
    if isinstance(table, TimedTable) and table.start and rule.start:
        yield ("from",), table.start, rule.start
    if isinstance(table, RuleTable):
        for number, (source, order) in enumerate(zip(table.order_by, rule.order_by, strict=True)):
            yield ("order_by", number), source, order.expression
    if isinstance(table, ClassifyTable) and isinstance(rule, ClassifyRule) and rule.skills_from:
        yield ("skills_from",), table.skills_from or "", rule.skills_from
