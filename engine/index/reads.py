"""What an expression depends on, which decides how it can be indexed."""

from collections.abc import Iterable, Iterator
from datetime import tzinfo
from enum import Flag, auto
from typing import Any

from ..rules.evaluate import compiled
from ..rules.facts import FIXED_FACTS, ITEM_FACTS, LIVE_FACTS, MATCH_FACTS, SKILL_FACTS, Evaluator
from ..rules.matching import live_selectors
from ..rules.scene import Scene
from ..rules.tree import Expression
from ..rules.values import normalise

Facet = tuple[str, Any]
"""One fixed thing about an agent: ("skill", its name), ("agent", an attribute's path) or ("name", a built-in name)."""


class Reads(Flag):
    NOTHING = 0
    ITEM = auto()
    FIXED = auto()
    """Facets of the agent."""
    LIVE = auto()
    """What changes as the agent works."""
    OTHERS = auto()
    """The other agents too, as `turn` does."""


_BY_NAME = {
    **dict.fromkeys(ITEM_FACTS, Reads.ITEM),
    **dict.fromkeys(FIXED_FACTS, Reads.FIXED),
    **dict.fromkeys([*SKILL_FACTS, *MATCH_FACTS], Reads.ITEM | Reads.FIXED),
    **dict.fromkeys(LIVE_FACTS, Reads.LIVE),
    "turn": Reads.OTHERS,
}


def reads(tree: Expression) -> Reads:
    if tree.kind == "name":
        return _BY_NAME[tree.value]
    if tree.kind in ("item", "agent"):
        return Reads.ITEM if tree.kind == "item" else Reads.FIXED
    found = Reads.NOTHING
    for part in tree.parts:
        found |= reads(part)
    if _is_skill(tree):
        # Which skill `skill(agent.main)` reads differs from agent to agent, so it is no facet.
        found |= Reads.FIXED if reads(tree.parts[0]) in Reads.ITEM else Reads.LIVE
    return found


def probes(trees: Iterable[Expression], zone: tzinfo) -> list[Evaluator]:
    """Two items on which all these agree look the same to the expressions, whatever the agent."""
    return list(dict.fromkeys(probe for tree in trees for probe in _probes(tree, zone)))


def facets(tree: Expression, scene: Scene) -> Iterator[Facet]:
    """For the scene's item, all that an expression without live names reads of an agent."""
    for node in tree.walk():
        if node.kind == "agent" or (node.kind == "name" and node.value in FIXED_FACTS):
            yield node.kind, node.value
        elif _is_skill(node):
            yield "skill", compiled(node.parts[0], scene.rules.zone)(scene)
        elif node.kind == "name" and node.value in SKILL_FACTS:
            yield from (("skill", name) for name in scene.item.skills)
        elif node.kind == "name" and node.value in MATCH_FACTS:
            names = [*scene.item.labels, *(selector.key for selector in live_selectors(scene))]
            yield from (("agent", (name,)) for name in names)


def _is_skill(node: Expression) -> bool:
    return node.kind == "call" and node.value in ("skill", "has_skill")


def _probes(tree: Expression, zone: tzinfo) -> Iterator[Evaluator]:
    if reads(tree) == Reads.ITEM:
        # The largest such part, so that `item.value > 1000` makes two groups and not thousands.
        yield compiled(tree, zone)
    elif tree.kind == "name" and tree.value in SKILL_FACTS:
        yield _skills
    elif tree.kind == "name" and tree.value in MATCH_FACTS:
        yield _selectors
        if tree.value == "match_score":
            yield _labels
    else:
        for part in tree.parts:
            yield from _probes(part, zone)


def _skills(scene: Scene) -> object:
    return tuple(scene.item.skills.items())


def _labels(scene: Scene) -> object:
    return tuple((name, normalise(value, scene.rules.zone)) for name, value in scene.item.labels.items())


def _selectors(scene: Scene) -> object:
    if not scene.item.selectors:
        return ()
    return tuple((each.key, each.op, normalise(each.value, scene.rules.zone)) for each in live_selectors(scene))
