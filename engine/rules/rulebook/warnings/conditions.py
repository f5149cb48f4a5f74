"""Warnings about what rules ask: a rule that is never reached, a check forgotten, a test that cannot hold."""

import re
from collections.abc import Callable, Iterator

from ....model import PRESENCES, Expression, Rule, fold, quote, suggest
from ....model.fields import Path
from ....model.values import look_up
from ...language.parse import parse
from ..implies import implies
from .written import RuleList, Spot, Written

_CAPACITY = {"has_capacity", "free_units", "free_slots", "load_ratio", "on_call"}
_MOST_RULES_COMPARED = 200
_ONLY_IDLE = parse('presence == "available"')[0]
_PLURAL = re.compile(r"(?<![su])(?<!note)(?<!detail)(?<!comment)s$")


def check(book: Written) -> None:
    for each in book.lists():
        if each.kind in ("route", "prioritize", "assign"):
            never_reached(book, each)
        for place, rule in enumerate(each.rules if each.kind == "assign" else ()):
            _forgotten_checks(book, (*each.path, place, "when"), rule)
    for spot in book.spots:
        _in_text(book, spot)
        for word in _presences_named(spot.node):
            if not isinstance(word.value, str) or fold(word.value) not in PRESENCES:
                hint = suggest(word.value, PRESENCES) or f" (there are {', '.join(PRESENCES)})"
                book.point(spot, f"there is no presence {quote(word.value)}{hint}", word)


def never_reached(
    book: Written, rules: RuleList, may_skip: Callable[[int, int], bool] = lambda earlier, later: False
) -> None:
    """`may_skip` says, of two places in the list, whether an item can be barred from the earlier rule alone."""
    fate = "can never win" if rules.kind == "route" else "is never reached"
    for place, rule in enumerate(rules.rules[:_MOST_RULES_COMPARED]):
        if rule.when.kind == "literal" and not rule.when.value and rules.kind == "route":
            book.findings.add((*rules.path, place), f"{quote(rule.name)} {fate}: its `when` is always false")
            continue
        for above, earlier in enumerate(rules.rules[:place]):
            applies = earlier.after_ms <= rule.after_ms and earlier.start in (None, rule.start)
            if applies and implies(rule.when, earlier.when, book.rules.zone) and not may_skip(above, place):
                message = f"{quote(rule.name)} {fate}: whenever it holds, so does {quote(earlier.name)} above it"
                book.findings.add((*rules.path, place), message)
                break


def _in_text(book: Written, spot: Spot) -> None:
    node = spot.node
    if node.kind == "compare" and node.value in ("in", "not in") and _is_text(book, *node.parts):
        part, whole = node.parts
        always, negation = ("false", "") if node.value == "in" else ("true", "not ")
        book.point(
            spot,
            f"`{node.value}` looks in a list, so this is always {always} where {whole.text} is text. "
            f"To look in text, write {negation}contains({whole.text}, {part.text})",
        )


def _is_text(book: Written, part: Expression, whole: Expression) -> bool:
    """Whether what is searched is likely to be text. Without a floor's values to go by, a plural name is a list."""
    if whole.kind not in ("agent", "item"):
        return whole.value_type is str or whole.kind == "name"
    records = () if book.floor is None else (book.floor.agents if whole.kind == "agent" else book.floor.items).values()
    kinds = {type(look_up(record.attrs, whole.value)) for record in records} & {str, list}
    return str in kinds if kinds else part.value_type is str and not _PLURAL.search(whole.value[-1])


def _forgotten_checks(book: Written, path: Path, rule: Rule) -> None:
    names = rule.when.names()
    # An agent that reads `available` holds nothing.
    is_idle = _ONLY_IDLE is not None and implies(rule.when, _ONLY_IDLE, book.rules.zone)
    gaps = [] if "presence" in names else [("presence", "away or offline", 'presence in ["available", "busy"]')]
    if not names & _CAPACITY and not is_idle:
        gaps.append(("capacity", "full", "has_capacity"))
    if gaps:
        topics, states, clauses = zip(*gaps, strict=True)
        book.findings.add(
            path,
            f"{quote(rule.name)} asks nothing about {' or '.join(topics)}, so it gives work to agents who are "
            f"{', or '.join(states)}. Add: {' and '.join(clauses)}",
        )


def _presences_named(node: Expression) -> Iterator[Expression]:
    if node.kind == "compare" and Expression("name", "presence") in node.parts:
        for side in node.parts:
            yield from (word for word in (side.parts if side.kind == "list" else [side]) if word.kind == "literal")
