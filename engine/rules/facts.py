"""The built-in names, grouped by what they depend on: that is all that the indexes need to know of them."""

from collections.abc import Callable

from .. import shifts
from . import capacity, matching
from .capacity import presence
from .scene import Scene
from .values import Value, normalise

__all__ = ["FACTS", "FIXED_FACTS", "FUNCTIONS", "ITEM_FACTS", "LIVE_FACTS", "MATCH_FACTS", "SKILL_FACTS", "presence"]

Evaluator = Callable[[Scene], Value]


def _is_working(scene: Scene) -> bool:
    schedule = scene.agent.schedule
    return schedule is None or shifts.is_working(schedule, scene.present.now_ms, scene.rules.zone)


ITEM_FACTS: dict[str, Evaluator] = {
    "queued_at": lambda scene: scene.item.queued_ms / 1000,
    "entered_at": lambda scene: scene.item.entered_ms / 1000,
    "item_id": lambda scene: normalise(scene.item.id, scene.rules.zone),
}

FIXED_FACTS: dict[str, Evaluator] = {
    "agent_id": lambda scene: normalise(scene.agent.id, scene.rules.zone),
    "is_bot": lambda scene: scene.agent.bot,
}
"""Of the agent, and changed only by editing it."""

SKILL_FACTS: dict[str, Evaluator] = {
    "has_skills": matching.has_skills,
    "skill_count": matching.skill_count,
    "proficiency": matching.proficiency,
    "shortfall": matching.shortfall,
    "surplus": matching.surplus,
}
"""The item's skills against the agent's."""

MATCH_FACTS: dict[str, Evaluator] = {"meets_selectors": matching.meets_selectors, "match_score": matching.match_score}
"""The item's selectors and labels against the agent's attributes."""

LIVE_FACTS: dict[str, Evaluator] = {
    "presence": lambda scene: presence(scene.agent),
    "free_units": lambda scene: scene.agent.capacity - scene.agent.load.units,
    "free_slots": capacity.free_slots,
    "load_ratio": capacity.load_ratio,
    "has_capacity": lambda scene: capacity.obstacle(scene) is None,
    "available_since": lambda scene: scene.agent.available_since_ms / 1000,
    "last_released_at": lambda scene: scene.agent.last_released_ms / 1000,
    "on_call": lambda scene: scene.agent.load.calls > 0,
    "is_working": _is_working,
}
"""Of the agent, and changing as it works. Of the item they read only `Scene.units`."""

FACTS: dict[str, Evaluator] = {
    **ITEM_FACTS,
    **FIXED_FACTS,
    **SKILL_FACTS,
    **MATCH_FACTS,
    **LIVE_FACTS,
    "turn": lambda scene: scene.turn_of(scene.agent),
}

FUNCTIONS = {"has": (1,), "has_skill": (1, 2), "skill": (1,), "min": (2,), "max": (2,), "abs": (1,)}
"""With the numbers of values that each takes."""
