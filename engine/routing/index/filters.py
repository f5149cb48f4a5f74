"""Finds the agents for whom a clause holds, where it reads nothing live: those who could ever take an item."""

from collections.abc import Callable
from datetime import tzinfo

from ...model import Expression
from ...model.values import COMPARISONS, Value, normalise
from ...rules.language.evaluate import compiled
from ...rules.language.facts import Facts
from ...rules.language.matching import live_selectors
from ...rules.language.names import Reads
from .reads import Facet, facets, is_facet, reads
from .seating import Seating

Filter = Callable[[Facts, Seating, int], int]
"""Narrows a mask, for the item in hand."""


def filter_for(clause: Expression, zone: tzinfo) -> Filter:
    if clause.kind == "name" and clause.value in _BUILT_IN:
        return _BUILT_IN[clause.value]
    if clause.kind == "compare" and clause.value == "==":
        for own, other in (clause.parts, clause.parts[::-1]):
            if is_facet(own) and reads(other) in Reads.ITEM:
                return _equals((own.kind, own.value), compiled(other, zone))
    holds = compiled(clause, zone)

    def by_parts(facts: Facts, seating: Seating, mask: int) -> int:
        found, parts = 0, seating.alike(mask, facets(clause, facts))
        for facts.agent, part in parts:
            if holds(facts):
                found |= part
        return found

    return by_parts


def _equals(facet: Facet, wanted: Callable[[Facts], Value]) -> Filter:
    return lambda facts, seating, mask: mask & _having(seating, facet, "==", wanted(facts))


def _has_skills(facts: Facts, seating: Seating, mask: int) -> int:
    for name, level in facts.item.skills.items():
        mask &= _having(seating, ("skill", name), ">=", level)
    return mask


def _meets_selectors(facts: Facts, seating: Seating, mask: int) -> int:
    for each in live_selectors(facts):
        mask &= _having(seating, ("agent", (each.key,)), each.op, normalise(each.value, facts.rules.zone))
    return mask


def _having(seating: Seating, facet: Facet, operator: str, wanted: Value) -> int:
    table, holds = seating.table(facet), COMPARISONS[operator]
    if operator == "==":
        return 0 if wanted is None else table.get(wanted, 0)
    return sum(sharers for value, sharers in table.items() if holds(value, wanted))


_BUILT_IN: dict[str, Filter] = {"has_skills": _has_skills, "meets_selectors": _meets_selectors}
