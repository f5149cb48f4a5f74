"""Warnings of what the rules ask for that nobody on a floor has."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ....model import Expression, Item, QueueRules, State, count, fold, quote, suggest
from ....model.values import look_up
from ...language.names import reads_skill
from .written import Spot, Written


def check(book: Written, floor: State) -> None:
    items: dict[str | None, list[Item]] = {None: list(floor.items.values())}
    for item in floor.items.values():
        items.setdefault(item.queue, []).append(item)
    for name, queue in book.rules.queues.items():
        _members(book, floor, queue, items.get(name, ()))
    skills = sorted({name for agent in floor.agents.values() for name in agent.skills})
    for spot in book.spots:
        if spot.node.kind == "agent":
            _attribute(book, spot, "agent", [agent.attrs for agent in floor.agents.values()])
        elif spot.node.kind == "item" and items.get(spot.queue):
            # What a classify rule sets, the next item may have.
            known = [*(item.attrs for item in items[spot.queue]), *(dict(rule.set) for rule in book.rules.classify)]
            _attribute(book, spot, "open item" if spot.queue is None else "open item in this queue", known)
        elif (word := _skill_named(spot.node)) and fold(word.value) not in skills:
            book.point(spot, _unskilled(word.value, skills), word)
    for place, rule in enumerate(book.rules.classify):
        for name in rule.skills:
            if name not in skills:
                book.findings.add(("classify", place, "skills"), _unskilled(name, skills))


def _members(book: Written, floor: State, queue: QueueRules, items: Sequence[Item]) -> None:
    path, members = ("queues", queue.name), [agent for agent in floor.agents.values() if queue.name in agent.turns]
    if not members:
        if not queue.overflow:
            book.findings.add(path, "this queue has no members, so its items can only be assigned by hand")
        return
    offered = {name for agent in members for name in agent.skills}
    asked = Counter(name for item in items if item.state == "waiting" for name in item.skills if name not in offered)
    for name, size in asked.items():
        message = f"no member has the skill {quote(name)}, asked for by {count(size, 'waiting item')}"
        book.findings.add(path, message + suggest(name, sorted(offered)))


def _attribute(book: Written, spot: Spot, who: str, owned: Sequence[dict[str, Any]]) -> None:
    if all(look_up(attrs, spot.node.value) is None for attrs in owned):
        name, known = ".".join(spot.node.value), {name for attrs in owned for name in _paths(attrs)}
        book.point(spot, f"no {who} has {quote(name)}{suggest(name, sorted(known))}")


def _unskilled(skill: str, known: Sequence[str]) -> str:
    return f"no agent has the skill {quote(skill)}{suggest(skill, known)}"


def _skill_named(node: Expression) -> Expression | None:
    return node.parts[0] if reads_skill(node) and node.parts[0].value_type is str else None


def _paths(attrs: Mapping[str, Any]) -> Iterator[str]:
    for name, value in attrs.items():
        yield name
        if isinstance(value, dict):
            yield from (f"{name}.{rest}" for rest in _paths(value))
