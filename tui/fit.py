"""How well each agent fits an item that is to be given out by hand, by the engine's own rules."""

from typing import NamedTuple

from ..engine.core import Core
from ..engine.explain.item import assess
from ..engine.explain.verdict import Verdict
from ..engine.rules import capacity
from ..engine.rules.scene import Scene
from ..engine.state import AT_WORK, Declines, Item
from .text import skills

_PLAIN_TO_SEE = ("full", "without the skills")


class Fit(NamedTuple):
    free: int
    most: int
    """Both in units, or in the slots of a profile if fewer of those are left."""
    has_room: bool
    declines: Declines
    reasons: list[str]
    """Why it is no candidate; none for a candidate."""
    rank: tuple[int, ...]


def fits(core: Core, item: Item) -> dict[str, Fit]:
    """By agent, best first: the candidates in the engine's order, then whoever has least in the way."""
    if item.queue not in core.rules.queues:
        return {}
    candidates, verdicts, _ = assess(core, item, core.index.queues[item.queue].members())
    places = {candidate.agent.id: place for place, candidate in enumerate(candidates)}
    scene, found = core.scene(item), {}
    for agent in core.state.agents.values():
        scene.agent = agent
        found[agent.id] = _fit(scene, places.get(agent.id), verdicts.get(agent.id))
    return dict(sorted(found.items(), key=lambda pair: pair[1].rank))


def _fit(scene: Scene, place: int | None, verdict: Verdict | None) -> Fit:
    agent, item = scene.agent, scene.item
    free, most = _free(scene)
    declines, holds_it = item.declines.get(agent.id, Declines()), agent.id == item.agent
    has_room = holds_it or capacity.obstacle(scene) is None
    if place is not None and not holds_it:
        return Fit(free, most, has_room, declines, [], (0, place))
    absent, outsider = agent.presence not in AT_WORK, item.queue not in agent.turns
    lacks = {name: level for name, level in item.skills.items() if agent.skills.get(name, 0) < level}
    notes = [
        "has it now" * holds_it,
        _ruling(verdict, agent.presence if absent else "") if verdict and not holds_it else "",
        "not at work" * absent,
        "no room" * (not has_room),
        f"lacks {skills(lacks)}" * bool(lacks),
        "not a member" * outsider,
    ]
    reasons = [note for note in notes if note] or [verdict.label if verdict else "no candidate"]
    rank = (1, holds_it, absent, not has_room, bool(lacks), declines.count, outsider, -free)
    return Fit(free, most, has_room, declines, reasons, rank)


def _ruling(verdict: Verdict, absence: str) -> str:
    """The engine's reason, unless another note gives it."""
    if verdict.label in (*_PLAIN_TO_SEE, absence):
        return ""
    if verdict.label in ("ruled out", "outside the selectors"):
        return f"{verdict.label}: {verdict.clauses[-1]['clause']}"
    return verdict.label


def _free(scene: Scene) -> tuple[int, int]:
    agent = scene.agent
    limits = [capacity.slots(scene, name) for name in scene.queue.workstream.profiles]
    if scene.units or not limits:
        limits.append((agent.load.units, agent.capacity))
    return min((max(most - used, 0), most) for used, most in limits)
