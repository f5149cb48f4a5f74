"""Whether one condition follows from another. It may miss a subtle case, but what it finds is certain."""

from datetime import tzinfo

from ...model import Expression
from ...model.values import COMPARISONS, Value, is_number, normalise


def implies(given: Expression, wanted: Expression, zone: tzinfo) -> bool:
    if given == wanted or (wanted.kind == "literal" and normalise(wanted.value, zone)):
        return True
    if wanted.kind == "and":
        return all(implies(given, part, zone) for part in wanted.parts)
    if given.kind == "or":
        return all(implies(part, wanted, zone) for part in given.parts)
    if given.kind == "and":
        return any(implies(part, wanted, zone) for part in given.parts)
    if wanted.kind == "or":
        return any(implies(given, part, zone) for part in wanted.parts)
    return (
        given.kind == wanted.kind == "compare" and given.parts[0] == wanted.parts[0] and _narrower(given, wanted, zone)
    )


def _narrower(given: Expression, wanted: Expression, zone: tzinfo) -> bool:
    """For two comparisons of one thing with constants."""
    ours, theirs = _constant(given.parts[1], zone), _constant(wanted.parts[1], zone)
    if ours is None or theirs is None:
        return False
    holds = COMPARISONS[wanted.value]
    if given.value == "==":
        return holds(ours, theirs)
    if given.value == "in":
        return isinstance(ours, tuple) and all(holds(value, theirs) for value in ours)
    same_way = given.value[0] == wanted.value[0] and given.value[0] in "<>"
    return same_way and is_number(ours) and (holds(ours, theirs) or (ours == theirs and "=" not in given.value))


def _constant(tree: Expression, zone: tzinfo) -> Value:
    if tree.kind == "list" and all(part.kind == "literal" for part in tree.parts):
        return tuple(normalise(part.value, zone) for part in tree.parts)
    return normalise(tree.value, zone) if tree.kind == "literal" else None
