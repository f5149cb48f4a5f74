"""Warnings: what a good rulebook says that its writer probably does not mean."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from ...model import PRESENCES, Expression, QueueRules, Rule, Rulebook, State, count, fold, quote, suggest
from ...model.fields import Path, spell
from ...model.values import look_up
from ..language.names import reads_skill
from ..language.parse import parse
from .implies import implies
from .key_lines import KeyLines
from .problems import Findings, Problem, point_at
from .tables import read_tables

_CAPACITY = {"has_capacity", "free_units", "free_slots", "load_ratio", "on_call"}
_MOST_RULES_COMPARED = 200
_PLURAL = re.compile(r"(?<![su])(?<!note)(?<!detail)(?<!comment)s$")


def warnings(rules: Rulebook, floor: State | None = None) -> list[Problem]:
    """With a floor, also what the rules ask for that nobody there has."""
    linter = _Linter(rules, floor)
    for queue in rules.queues.values():
        linter.check(queue)
        if floor is not None:
            linter.check_against(queue, floor)
    return linter.findings.problems()


class _Linter:
    def __init__(self, rules: Rulebook, floor: State | None) -> None:
        toml = rules.toml.removeprefix("\ufeff")
        self.rules, self.findings = rules, Findings(toml)
        self.floor, self.lines = floor, KeyLines(toml)
        self.tables = read_tables(toml, self.findings)[0].queues
        self.by_priority: dict[int, list[QueueRules]] = {}
        for queue in rules.queues.values():
            self.by_priority.setdefault(queue.priority, []).append(queue)
        self.only_idle = parse('presence == "available"')[0]

    def check(self, queue: QueueRules) -> None:
        path, table = ("queues", queue.name), self.tables[queue.name]
        for key in ("score", "scorer"):
            if key in table.model_fields_set and queue.method != "best_worker":
                self.findings.add((*path, key), f"has no effect: it is for best_worker, not {queue.method}")
        self.shared_priority(queue)
        self.misspelt_name(queue.name)
        self.shadows((*path, "prioritize"), queue.prioritize)
        if queue.method == "custom":
            self.shadows((*path, "assign"), queue.assign)
            for place, rule in enumerate(queue.assign):
                self.forgotten_checks((*path, "assign", place, "when"), rule)
        for where, source, node in self.nodes(queue):
            self.in_text(where, source, node)
            for word in _presences_named(node):
                if not isinstance(word.value, str) or fold(word.value) not in PRESENCES:
                    hint = suggest(word.value, PRESENCES) or f" (there are {', '.join(PRESENCES)})"
                    self.point(where, source, word, f"there is no presence {quote(word.value)}{hint}")

    def check_against(self, queue: QueueRules, floor: State) -> None:
        agents = floor.agents.values()
        members = [agent for agent in agents if queue.name in agent.turns]
        items = [item for item in floor.items.values() if item.queue == queue.name]
        if not members:
            self.findings.add(
                ("queues", queue.name), "this queue has no members, so its items can only be assigned by hand"
            )
        skills = {name for agent in agents for name in agent.skills}
        owners = {"agent": [agent.attrs for agent in agents], "item": [item.attrs for item in items]}
        for where, source, node in self.nodes(queue):
            if node.kind == "agent" or (node.kind == "item" and items):
                if all(look_up(attrs, node.value) is None for attrs in owners[node.kind]):
                    known = {name for attrs in owners[node.kind] for name in _paths(attrs)}
                    who, name = "agent" if node.kind == "agent" else "open item in this queue", ".".join(node.value)
                    self.point(where, source, node, f"no {who} has {quote(name)}{suggest(name, sorted(known))}")
            elif (word := _skill_named(node)) and fold(word.value) not in skills:
                hint = suggest(word.value, sorted(skills))
                self.point(where, source, word, f"no agent has the skill {quote(word.value)}{hint}")
        offered = {name for agent in members for name in agent.skills}
        asked = Counter(
            name for item in items if item.state == "waiting" for name in item.skills if name not in offered
        )
        for name, size in asked.items() if members else ():
            message = f"no member has the skill {quote(name)}, asked for by {count(size, 'waiting item')}"
            self.findings.add(("queues", queue.name), message + suggest(name, sorted(offered)))

    def misspelt_name(self, name: str) -> None:
        """A header such as `[[queues.cals.prioritize]]` makes its queue, if nothing else has."""
        line = self.lines.of(("queues", name)) or 0
        if self.is_only_in_headers(name):
            others = (
                other
                for other in self.tables
                if other != name
                and (not self.is_only_in_headers(other) or (self.lines.of(("queues", other)) or 0) < line)
            )
            if hint := suggest(name, (other for other in others if _letters(other) != _letters(name))):
                message = f"only the header of a rule names this queue, and so makes a new one{hint}"
                self.findings.add(("queues", name), f"{message}. If you mean it, put [{spell(('queues', name))}] above")

    def is_only_in_headers(self, name: str) -> bool:
        table, path = self.tables[name], ("queues", name)
        lists = [key for key in table.model_fields_set if isinstance(getattr(table, key), list)]
        first_lines = {self.lines.of((*path, key, 0)) for key in lists}
        return len(lists) == len(table.model_fields_set) and self.lines.of(path) in first_lines

    def in_text(self, where: Path, source: str, node: Expression) -> None:
        if node.kind == "compare" and node.value in ("in", "not in") and self.is_text(*node.parts):
            always = "false" if node.value == "in" else "true"
            message = f"`{node.value}` looks in a list, so this is always {always} where {node.parts[1].text} is text"
            self.point(where, source, node, message)

    def is_text(self, part: Expression, whole: Expression) -> bool:
        """Whether what is searched is likely to be text. Without a floor's values to go by, a plural name is a list."""
        if whole.kind not in ("agent", "item"):
            return whole.value_type is str or whole.kind == "name"
        records = (
            () if self.floor is None else (self.floor.agents if whole.kind == "agent" else self.floor.items).values()
        )
        kinds = {type(look_up(record.attrs, whole.value)) for record in records} & {str, list}
        return str in kinds if kinds else part.value_type is str and not _PLURAL.search(whole.value[-1])

    def shared_priority(self, queue: QueueRules) -> None:
        first = self.by_priority[queue.priority][0]
        if first.rank < queue.rank:
            cause = "they go by name" if first.prioritize else "queues without buckets go first"
            self.findings.add(
                ("queues", queue.name, "priority"),
                f"this queue has buckets and shares priority {queue.priority} with {quote(first.name)}, so all of its "
                f"items are served after that queue's ({cause}). Give it a priority of its own to settle the order",
            )

    def shadows(self, path: Path, rules: tuple[Rule, ...]) -> None:
        for place, rule in enumerate(rules[:_MOST_RULES_COMPARED]):
            for earlier in rules[:place]:
                if earlier.after_ms <= rule.after_ms and implies(rule.when, earlier.when, self.rules.zone):
                    message = f"{quote(rule.name)} is never reached: whenever it holds, so does {quote(earlier.name)}"
                    self.findings.add((*path, place), message + " above it")
                    break

    def forgotten_checks(self, path: Path, rule: Rule) -> None:
        names = rule.when.names()
        # An agent that reads `available` holds nothing.
        is_idle = self.only_idle is not None and implies(rule.when, self.only_idle, self.rules.zone)
        gaps = [] if "presence" in names else [("presence", "away or offline", 'presence in ["available", "busy"]')]
        if not names & _CAPACITY and not is_idle:
            gaps.append(("capacity", "full", "has_capacity"))
        if gaps:
            topics, states, clauses = zip(*gaps, strict=True)
            self.findings.add(
                path,
                f"{quote(rule.name)} asks nothing about {' or '.join(topics)}, so it gives work to agents who are "
                f"{', or '.join(states)}. Add: {' and '.join(clauses)}",
            )

    def nodes(self, queue: QueueRules) -> Iterator[tuple[Path, str, Expression]]:
        """Every part of every expression that the writer gave the queue, with its key and the whole text."""
        path, table = ("queues", queue.name), self.tables[queue.name]
        trees: list[tuple[Path, str, Expression]] = (
            [((*path, "score"), table.score, queue.score)] if queue.score else []
        )
        for key, written, rules in (
            ("prioritize", table.prioritize, queue.prioritize),
            ("assign", table.assign, queue.assign),
        ):
            for place, (source, rule) in enumerate(zip(written, rules, strict=False)):
                trees.append(((*path, key, place, "when"), source.when, rule.when))
                for number, order in enumerate(rule.order_by):
                    trees.append(((*path, key, place, "order_by", number), source.order_by[number], order.expression))
        return ((where, text, node) for where, text, tree in trees for node in tree.walk())

    def point(self, path: Path, source: str, node: Expression, message: str) -> None:
        self.findings.add(path, message, point_at(source, node.start, len(node.text)))


def _letters(name: str) -> str:
    """Queues that differ only by a number, as tiers do, are no slips of the pen."""
    return re.sub(r"\d", "", name)


def _presences_named(node: Expression) -> Iterator[Expression]:
    if node.kind == "compare" and Expression("name", "presence") in node.parts:
        for side in node.parts:
            yield from (word for word in (side.parts if side.kind == "list" else [side]) if word.kind == "literal")


def _skill_named(node: Expression) -> Expression | None:
    return node.parts[0] if reads_skill(node) and node.parts[0].value_type is str else None


def _paths(attrs: Mapping[str, Any]) -> Iterator[str]:
    for name, value in attrs.items():
        yield name
        if isinstance(value, dict):
            yield from (f"{name}.{rest}" for rest in _paths(value))
