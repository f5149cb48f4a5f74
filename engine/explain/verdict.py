"""Why one agent is no candidate for one item."""

from typing import Literal, NamedTuple

from msgspec.structs import replace

from ..index.reads import Reads, reads
from ..order import applies
from ..ranking import barred
from ..rules.evaluate import compiled
from ..rules.facts import Evaluator
from ..rules.rulebook import Rule
from ..rules.scene import Scene
from ..rules.tree import Expression
from ..state import AT_WORK, Agent, Load
from ..wording import count, quote
from .clauses import failure, lacking_capacity

Reason = Literal["declined", "skills", "selectors", "presence", "capacity", "rule"]

TOO_EARLY = "waiting for a later rule"


class Verdict(NamedTuple):
    reason: Reason
    """As the `explained` event's `excluded` gives it."""
    label: str
    """A few words by which agents can be counted: "full", "away", "declined 3 times"."""
    clauses: list[dict[str, str]]
    """For each rule, its name and the clause that failed, with values."""
    never: bool
    """Neither finishing work, changing presence nor waiting would help."""


class _Clause(NamedTuple):
    tree: Expression
    holds: Evaluator
    is_fixed: bool


class Judge:
    """Holds one queue's clauses ready, since it may be asked about thousands of agents."""

    def __init__(self, scene: Scene) -> None:
        self._rules = [(rule, _clauses(rule, scene)) for rule in scene.queue.assign]

    def verdict(self, scene: Scene) -> Verdict | None:
        """None for a candidate."""
        item, agent, left_out = scene.item, scene.agent, barred(scene.item, scene.rules)
        if left_out is None:
            return Verdict("declined", f"not asked, since {len(item.declines)} have declined", [], never=True)
        if agent.id in left_out:
            return Verdict("declined", f"declined {count(item.declines[agent.id].count, 'time')}", [], never=True)
        failures = [(rule, _failing(clauses, scene)) for rule, clauses in self._rules]
        if any(clause is None and applies(rule, scene) for rule, clause in failures):
            return None
        details = [{"rule": rule.name, "clause": _detail(rule, clause, scene)} for rule, clause in failures]
        # The rule that the agent comes nearest to meeting says most about what would help.
        rule, clause = min(
            failures, key=lambda pair: (pair[1] is not None and pair[1].is_fixed, not applies(pair[0], scene))
        )
        reason, label = _name(clause, scene)
        if clause is not None and not applies(rule, scene) and not clause.is_fixed:
            label += ", and too early"
        if scene.queue.method == "custom":
            reason = "rule"
        elif reason == "capacity" and agent.presence not in scene.queue.workstream.presences:
            reason = "presence"
        return Verdict(reason, label, details, self._never(scene))

    def _never(self, scene: Scene) -> bool:
        """Whether every rule has a clause that only an edit of the agent or the item could make true."""
        agent, item = scene.agent, scene.item
        lasting = tuple(selector for selector in item.selectors if selector.expires is None)
        ideal = scene.fresh().of(replace(item, selectors=lasting))
        ideal.agent = _rested(agent)

        def is_hopeless(clause: _Clause) -> bool:
            lasts = clause.is_fixed or (clause.tree.kind, clause.tree.value) == ("name", "has_capacity")
            return lasts and not clause.holds(ideal) and not clause.holds(scene)

        return all(any(map(is_hopeless, clauses)) for _, clauses in self._rules)


def _clauses(rule: Rule, scene: Scene) -> list[_Clause]:
    """Fixed clauses first: a missing skill says more than a busy moment."""
    trees, zone = rule.when.clauses(), scene.rules.zone
    clauses = (_Clause(tree, compiled(tree, zone), reads(tree) in Reads.ITEM | Reads.FIXED) for tree in trees)
    return sorted(clauses, key=lambda clause: not clause.is_fixed)


def _rested(agent: Agent) -> Agent:
    return replace(agent, load=Load(), taken={})


def _failing(clauses: list[_Clause], scene: Scene) -> _Clause | None:
    return next((clause for clause in clauses if not clause.holds(scene)), None)


def _detail(rule: Rule, clause: _Clause | None, scene: Scene) -> str:
    if clause is None:
        left_s = (scene.item.entered_ms + rule.after_ms - scene.present.now_ms) / 1000
        return f"after = {rule.after_ms / 1000:g}: applies in {left_s:g} s"
    if "presence" in clause.tree.names() and _is_busied(clause, scene):
        lack = lacking_capacity(scene) or f"holds {count(len(scene.agent.load.items), 'item')}"
        if scene.queue.method != "custom" and lacking_capacity(scene):
            return f"has_capacity: {lack}"  # Nobody wrote the clause about presence, so quoting it would puzzle.
        return f"{failure(clause.tree, scene)}: chose {quote(scene.agent.presence)}, but {lack}"
    return failure(clause.tree, scene)


def _is_busied(clause: _Clause, scene: Scene) -> bool:
    """Whether a clause about presence fails only because of held work."""
    idle = scene.fresh().of(scene.item)
    idle.agent = replace(scene.agent, load=Load())
    return scene.agent.presence in AT_WORK and bool(clause.holds(idle))


def _name(clause: _Clause | None, scene: Scene) -> tuple[Reason, str]:
    if clause is None:
        return "rule", TOO_EARLY
    names = clause.tree.names()
    if names == {"has_skills"}:
        return "skills", "without the skills"
    if names == {"meets_selectors"}:
        return "selectors", "outside the selectors"
    if names == {"has_capacity"}:
        return "capacity", "full"
    if names == {"is_working"}:
        return "rule", "off shift"
    if names != {"presence"}:
        return "rule", "ruled out"
    if _is_busied(clause, scene):
        return "capacity", "full" if lacking_capacity(scene) else "working"
    return "presence", scene.agent.presence
