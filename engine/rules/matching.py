"""Skills, selectors and labels: how well an agent suits an item."""

import math
from datetime import tzinfo

from ..state import Agent, Item, Selector
from .scene import Scene
from .values import COMPARISONS, Value, is_number, normalise

_STEEPEST = 700
"""exp() overflows a little above this."""


def has_skills(scene: Scene) -> bool:
    own = scene.agent.skills
    return all(own.get(name, 0) >= level for name, level in scene.item.skills.items())


def skill_count(scene: Scene) -> int:
    return sum(name in scene.agent.skills for name in scene.item.skills)


def proficiency(scene: Scene) -> float:
    return sum(scene.agent.skills.get(name, 0) for name in scene.item.skills)


def shortfall(scene: Scene) -> float:
    return sum(max(level - scene.agent.skills.get(name, 0), 0) for name, level in scene.item.skills.items())


def surplus(scene: Scene) -> float:
    return sum(max(scene.agent.skills.get(name, 0) - level, 0) for name, level in scene.item.skills.items())


def level_of(agent: Agent, name: Value, zone: tzinfo) -> float:
    if isinstance(name, float):
        # A skill whose name reads as a date arrives here as a time.
        return next((level for own, level in agent.skills.items() if normalise(own, zone) == name), 0)
    return agent.skills.get(name, 0)


def skill(scene: Scene, name: Value) -> float:
    return level_of(scene.agent, name, scene.rules.zone)


def has_skill(scene: Scene, name: Value, level: Value = 0) -> bool:
    own = skill(scene, name)
    return own > 0 and COMPARISONS[">="](own, scene.rules.levels.get(level, level))


def expiry_ms(item: Item, selector: Selector) -> int | None:
    return None if selector.expires is None else item.entered_ms + round(selector.expires * 1000)


def live_selectors(scene: Scene) -> list[Selector]:
    item, now_ms = scene.item, scene.present.now_ms
    return [each for each in item.selectors if (end_ms := expiry_ms(item, each)) is None or now_ms < end_ms]


def selector_holds(scene: Scene, selector: Selector) -> bool:
    return COMPARISONS[selector.op](*_sides(scene, selector.key, selector.value))


def meets_selectors(scene: Scene) -> bool:
    return not scene.item.selectors or all(selector_holds(scene, each) for each in live_selectors(scene))


def match_score(scene: Scene) -> float:
    terms: list[float] = [COMPARISONS["=="](*_sides(scene, name, label)) for name, label in scene.item.labels.items()]
    terms += (_term(scene, selector) for selector in live_selectors(scene))
    return sum(terms) / len(terms) if terms else 1


def _term(scene: Scene, selector: Selector) -> float:
    if selector.op in ("==", "!="):
        return selector_holds(scene, selector)
    own, wanted = _sides(scene, selector.key, selector.value)
    if not (is_number(own) and is_number(wanted)):
        return 0
    excess = (float(own) - wanted) / (abs(wanted) or 1)
    return 1 / (1 + math.exp(min(excess if selector.op.startswith("<") else -excess, _STEEPEST)))


def _sides(scene: Scene, name: str, wanted: object) -> tuple[Value, Value]:
    zone = scene.rules.zone
    return normalise(scene.agent.attrs.get(name), zone), normalise(wanted, zone)
