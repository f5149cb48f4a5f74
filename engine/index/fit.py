"""Finds the agents for whom a clause holds, where it reads nothing live: those who could ever take an item."""

from collections.abc import Callable
from datetime import tzinfo

from ..rules.evaluate import compiled
from ..rules.facts import FIXED_FACTS
from ..rules.matching import live_selectors
from ..rules.scene import Scene
from ..rules.tree import Expression
from ..rules.values import COMPARISONS, Value, normalise
from .reads import Facet, Reads, facets, reads
from .roster import Roster

Filter = Callable[[Scene, Roster, int], int]
"""Narrows a mask, for the scene's item."""


def filter_for(clause: Expression, zone: tzinfo) -> Filter:
    if clause.kind == "name" and clause.value in _BUILT_IN:
        return _BUILT_IN[clause.value]
    if clause.kind == "compare" and clause.value == "==":
        for own, other in (clause.parts, clause.parts[::-1]):
            is_facet = own.kind == "agent" or (own.kind == "name" and own.value in FIXED_FACTS)
            if is_facet and reads(other) in Reads.ITEM:
                return _equals((own.kind, own.value), compiled(other, zone))
    holds = compiled(clause, zone)

    def by_parts(scene: Scene, roster: Roster, mask: int) -> int:
        found, parts = 0, roster.alike(mask, facets(clause, scene))
        for scene.agent, part in parts:
            if holds(scene):
                found |= part
        return found

    return by_parts


def _equals(facet: Facet, wanted: Callable[[Scene], Value]) -> Filter:
    return lambda scene, roster, mask: mask & _having(roster, facet, "==", wanted(scene))


def _has_skills(scene: Scene, roster: Roster, mask: int) -> int:
    for name, level in scene.item.skills.items():
        mask &= _having(roster, ("skill", name), ">=", level)
    return mask


def _meets_selectors(scene: Scene, roster: Roster, mask: int) -> int:
    for each in live_selectors(scene):
        mask &= _having(roster, ("agent", (each.key,)), each.op, normalise(each.value, scene.rules.zone))
    return mask


def _having(roster: Roster, facet: Facet, operator: str, wanted: Value) -> int:
    table, holds = roster.table(facet), COMPARISONS[operator]
    if operator == "==":
        return 0 if wanted is None else table.get(wanted, 0)
    return sum(sharers for value, sharers in table.items() if holds(value, wanted))


_BUILT_IN: dict[str, Filter] = {"has_skills": _has_skills, "meets_selectors": _meets_selectors}
