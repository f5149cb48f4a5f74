"""The one evaluator. A tree becomes nested closures once, and they are called for each scene."""

from collections.abc import Callable, Sequence
from datetime import tzinfo
from functools import lru_cache

from . import matching
from .facts import FACTS, Evaluator
from .scene import Scene
from .tree import Expression
from .values import COMPARISONS, Value, calculate, is_number, look_up, normalise

_CALLS: dict[str, Callable[..., Value]] = {
    "has": lambda scene, value: value is not None,
    "has_skill": matching.has_skill,
    "skill": matching.skill,
    "min": lambda scene, a, b: min(a, b) if is_number(a) and is_number(b) else None,
    "max": lambda scene, a, b: max(a, b) if is_number(a) and is_number(b) else None,
    "abs": lambda scene, a: abs(a) if is_number(a) else None,
}


def evaluate(tree: Expression, scene: Scene) -> Value:
    """For occasional use. A loop keeps the result of `compiled`."""
    return compiled(tree, scene.rules.zone)(scene)


@lru_cache(maxsize=4096)
def compiled(tree: Expression, zone: tzinfo) -> Evaluator:
    value, parts = tree.value, [compiled(part, zone) for part in tree.parts]
    match tree.kind:
        case "literal":
            return _constant(normalise(value, zone))
        case "name":
            return FACTS[value]
        case "agent":
            return lambda scene: normalise(look_up(scene.agent.attrs, value), zone)
        case "item":
            return lambda scene: normalise(look_up(scene.item.attrs, value), zone)
        case "call":
            function = _CALLS[value]
            return lambda scene: function(scene, *[part(scene) for part in parts])
        case "list" if all(part.kind == "literal" for part in tree.parts):
            return _constant(tuple(normalise(part.value, zone) for part in tree.parts))
        case "list":
            return lambda scene: tuple([part(scene) for part in parts])
        case "not":
            return lambda scene: not parts[0](scene)
        case "negative":
            return lambda scene: calculate(0, "-", parts[0](scene))
        case "and":
            return all_of(parts)
        case "or":
            return lambda scene: any(part(scene) for part in parts)
        case "compare":
            compare, (left, right) = COMPARISONS[value], parts
            return lambda scene: compare(left(scene), right(scene))
        case "arithmetic":
            return _arithmetic(parts[0], list(zip(value, parts[1:], strict=True)))
        case _:
            then, condition, otherwise = parts
            return lambda scene: then(scene) if condition(scene) else otherwise(scene)


def all_of(parts: Sequence[Evaluator]) -> Evaluator:
    def holds(scene: Scene) -> bool:
        for part in parts:  # noqa: SIM110 - twice as fast as all(), on the hottest path
            if not part(scene):
                return False
        return True

    return holds


def _constant(value: Value) -> Evaluator:
    return lambda scene: value


def _arithmetic(first: Evaluator, steps: list[tuple[str, Evaluator]]) -> Evaluator:
    def result(scene: Scene) -> Value:
        total = first(scene)
        for sign, part in steps:
            total = calculate(total, sign, part(scene))
        return total

    return result
