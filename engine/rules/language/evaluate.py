"""The one evaluator. A tree becomes nested closures once, and they are called for each item and agent."""

from collections.abc import Sequence
from datetime import tzinfo
from functools import lru_cache

from ...model import Expression
from ...model.values import COMPARISONS, Value, calculate, is_number, look_up, normalise
from .facts import Facts
from .names import FUNCTIONS, NAMES, Evaluator


def evaluate(tree: Expression, facts: Facts) -> Value:
    """For occasional use. A loop keeps the result of `compiled`."""
    return compiled(tree, facts.rules.zone)(facts)


@lru_cache(maxsize=4096)
def compiled(tree: Expression, zone: tzinfo) -> Evaluator:
    value, parts = tree.value, [compiled(part, zone) for part in tree.parts]
    match tree.kind:
        case "literal":
            return _constant(normalise(value, zone))
        case "name":
            return NAMES[value].value
        case "agent":
            return lambda facts: normalise(look_up(facts.agent.attrs, value), zone)
        case "item":
            return lambda facts: normalise(look_up(facts.item.attrs, value), zone)
        case "call":
            function = FUNCTIONS[value].value
            return lambda facts: function(facts, *[part(facts) for part in parts])
        case "list" if all(part.kind == "literal" for part in tree.parts):
            return _constant(tuple(normalise(part.value, zone) for part in tree.parts))
        case "list":
            return lambda facts: tuple([part(facts) for part in parts])
        case "not":
            return lambda facts: not parts[0](facts)
        case "negative":
            return lambda facts: calculate(0, "-", parts[0](facts))
        case "number":
            return lambda facts: found if is_number(found := parts[0](facts)) else None
        case "and":
            return all_of(parts)
        case "or":
            return lambda facts: any(part(facts) for part in parts)
        case "compare":
            compare, (left, right) = COMPARISONS[value], parts
            return lambda facts: compare(left(facts), right(facts))
        case "arithmetic":
            return _arithmetic(parts[0], list(zip(value, parts[1:], strict=True)))
        case _:
            then, condition, otherwise = parts
            return lambda facts: then(facts) if condition(facts) else otherwise(facts)


def all_of(parts: Sequence[Evaluator]) -> Evaluator:
    def holds(facts: Facts) -> bool:
        for part in parts:  # noqa: SIM110 - twice as fast as all(), on the hottest path
            if not part(facts):
                return False
        return True

    return holds


def _constant(value: Value) -> Evaluator:
    return lambda facts: value


def _arithmetic(first: Evaluator, steps: list[tuple[str, Evaluator]]) -> Evaluator:
    def result(facts: Facts) -> Value:
        total = first(facts)
        for sign, part in steps:
            total = calculate(total, sign, part(facts))
        return total

    return result
