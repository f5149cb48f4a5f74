"""Says why a clause of a rule is false for an agent, with the values that it read."""

from collections.abc import Callable
from typing import Any

from ..rules import capacity, matching
from ..rules.evaluate import evaluate
from ..rules.scene import Scene
from ..rules.tree import Expression
from ..rules.values import look_up
from ..times import format_time
from ..wording import clip, count, quote

_TIMES = ("queued_at", "entered_at", "available_since", "last_released_at")
_CLAUSE_CHARS = 400


def failure(clause: Expression, scene: Scene) -> str:
    """Such as `agent.country ("DE") == item.customer.country ("FR")`."""
    if clause.kind == "name" and clause.value in _IN_WORDS:
        return clip(f"{clause.value}: {_IN_WORDS[clause.value](scene)}", _CLAUSE_CHARS)
    return clip(" ".join(with_values(clause, scene).split()), _CLAUSE_CHARS)


def with_values(tree: Expression, scene: Scene) -> str:
    """The expression as it was written, with the value of each name, attribute and skill beside it."""
    if tree.kind in ("name", "agent", "item"):
        return f"{tree.text} ({_value(tree, scene)})"
    text, done = "", 0
    for part in tree.parts:
        start = part.start - tree.start
        text += tree.text[done:start] + with_values(part, scene)
        done = start + len(part.text)
    text += tree.text[done:]
    if tree.kind == "call" and tree.value in ("skill", "has_skill"):
        text += f" (level {matching.skill(scene, evaluate(tree.parts[0], scene)):g})"
    return text


def lacking_capacity(scene: Scene) -> str | None:
    if (found := capacity.obstacle(scene)) is None:
        return None
    (kind, profile), agent = found, scene.agent
    if kind == "units":
        return (
            f"needs {count(scene.units, 'unit')}, and {agent.capacity - agent.load.units} of {agent.capacity} are free"
        )
    if kind == "call":
        return "already on a call"
    used, most = capacity.slots(scene, profile)
    today = " today" if scene.rules.profiles[profile].daily else ""
    blocks = ", which blocks all work" if kind == "blocked" else ""
    return f"has used {used} of {count(most, 'slot')} in {quote(profile)}{today}{blocks}"


def lacking_skills(scene: Scene) -> str:
    own = scene.agent.skills
    return "; ".join(
        f"needs {quote(name)} at {level:g}, has {f'{own[name]:g}' if name in own else 'none'}"
        for name, level in scene.item.skills.items()
        if own.get(name, 0) < level
    )


def _failed_selectors(scene: Scene) -> str:
    return "; ".join(
        f"{each.key} ({_shown(scene.agent.attrs.get(each.key))}) {each.op} {quote(each.value)}"
        for each in matching.live_selectors(scene)
        if not matching.selector_holds(scene, each)
    )


def _value(leaf: Expression, scene: Scene) -> str:
    if leaf.kind != "name":
        return _shown(look_up((scene.agent if leaf.kind == "agent" else scene.item).attrs, leaf.value))
    if leaf.value in ("agent_id", "item_id"):
        return quote((scene.agent if leaf.value == "agent_id" else scene.item).id)
    value = evaluate(leaf, scene)
    return format_time(round(value * 1000)) if leaf.value in _TIMES else _shown(value)


def _shown(value: Any) -> str:
    if value is None or (isinstance(value, str) and not value.strip()):
        return "no data"
    return quote(round(value, 6) if isinstance(value, float) else value)


_IN_WORDS: dict[str, Callable[[Scene], str | None]] = {
    "has_capacity": lacking_capacity,
    "has_skills": lacking_skills,
    "meets_selectors": _failed_selectors,
    "is_working": lambda scene: "outside its shifts",
}
