"""Why an item went to its agent; or why it still waits, and why in that place."""

from collections import Counter
from typing import Any

from ..core import Core
from ..order import bucket_name
from ..ranking import Candidate, Scores
from ..rules.evaluate import compiled
from ..rules.scene import Scene
from ..rules.values import is_number
from ..scoring import ScorerFailed, score_all
from ..state import Agent, Item
from ..times import format_time, to_seconds
from ..wording import count
from .clauses import with_values
from .verdict import TOO_EARLY, Judge, Verdict

_NEAREST = 5


def explain_item(core: Core, item: Item) -> dict[str, Any]:
    """The fields of an `explained` event."""
    fields: dict[str, Any] = {"item": item.id, "serial": item.serial, "queue": item.queue}
    fields |= {"state": item.state, "version": item.version}
    if item.state != "waiting":
        return fields | {"agent": item.agent, "since": format_time(item.since_ms), "why": item.why}
    members = core.index.queues[item.queue].members()
    ranked, verdicts, scoring = assess(core, item, members)
    fields |= {
        "candidates": [candidate.agent.id for candidate in ranked],
        **scoring,
        "excluded": {agent: verdict.reason for agent, verdict in verdicts.items()},
        "details": {agent: details(verdict) for agent, verdict in verdicts.items()},
        "tally": tally(len(ranked), list(verdicts.values())),
        "outlook": _outlook(item, members, verdicts),
        "waited": to_seconds(core.now_ms - item.wait_from_ms),
        "paused": core.state.is_paused(item.queue),
        "place": _place(core, item),
    }
    if core.rules.classic:
        fields["in_block"] = any(place[-1] == item.id for place in core.index.queues[item.queue].line.block())
    return fields


def assess(core: Core, item: Item, members: list[Agent]) -> tuple[list[Candidate], dict[str, Verdict], dict[str, Any]]:
    """The candidates, best first; a verdict on each other member; and the event's fields about scores."""
    scene, ranker = core.scene(item), core.index.queues[item.queue].ranker
    candidates = ranker.candidates(scene, members)
    own_scores, scoring = _scores(core, scene, candidates)
    candidates.sort(key=lambda candidate: ranker.standing(scene, candidate, own_scores))
    judge, verdicts = Judge(scene), {}
    for scene.agent in members:
        if verdict := judge.verdict(scene):
            verdicts[scene.agent.id] = verdict
    return candidates, verdicts, scoring


def details(verdict: Verdict) -> dict[str, Any]:
    return {"label": verdict.label, "never": verdict.never, "clauses": verdict.clauses}


def tally(candidates: int, verdicts: list[Verdict]) -> str:
    """Such as "0 of 14 agents: 9 full, 4 away, 1 declined 3 times"."""
    labels = ", ".join(f"{size:,} {label}" for label, size in Counter(each.label for each in verdicts).most_common())
    return f"{candidates:,} of {count(candidates + len(verdicts), 'agent')}" + (f": {labels}" if labels else "")


def _outlook(item: Item, members: list[Agent], verdicts: dict[str, Verdict]) -> str:
    hopeful = [verdict for verdict in verdicts.values() if not verdict.never]
    if len(verdicts) < len(members):
        return "ready"
    if not members:
        return "no_members"
    if item.exhausted_ms is not None:
        return "exhausted"
    if not hopeful:
        return "never"
    labels = {verdict.label for verdict in hopeful}
    return "busy" if labels & {"full", "working"} and TOO_EARLY not in labels else "later"


def _scores(core: Core, scene: Scene, candidates: list[Candidate]) -> tuple[Scores | None, dict[str, Any]]:
    queue, fields = scene.queue, {}
    if queue.score is None:
        return None, {}
    if queue.scorer is not None:
        try:
            own = score_all(core.scorers.get(queue.scorer), scene.item, (each.agent for each in candidates))
            return own, {"scores": own}
        except ScorerFailed as failure:
            fields["scorer_failed"] = str(failure)
    score, scores = compiled(queue.score, core.rules.zone), {}
    for scene.agent, _ in candidates:
        value = score(scene)
        scores[scene.agent.id] = float(value) if is_number(value) else None
    return None, {"scores": scores, **fields}


def _place(core: Core, item: Item) -> dict[str, Any]:
    queue = core.index.queues[item.queue]
    line, place = queue.line, queue.filed[item.id][0]
    position, bucket, rules = line.places.index(place), place[1], queue.rules.prioritize
    elsewhere = {
        name: other.line.places.bisect_left(place)
        for name, other in core.index.queues.items()
        if other is not queue and not core.state.is_paused(name)
    }
    ahead = [(run.name, min(run.size, position - run.start)) for run in line.buckets() if run.start < position]
    fields = {
        "position": position + 1,
        "of": len(line.places),
        "bucket": bucket_name(queue.rules, bucket) if rules or item.affinity else None,
        "ahead": [{"bucket": name or None, "items": size} for name, size in ahead],
        "just_ahead": [other[-1] for other in line.places[max(position - _NEAREST, 0) : position]],
        "ahead_elsewhere": {name: size for name, size in elsewhere.items() if size},
    }
    if item.affinity is not None:
        return fields | {"affinity": item.affinity}
    scene = core.scene(item)
    fields["passed_over"] = [
        {"bucket": rule.name, "when": with_values(rule.when, scene), "after": to_seconds(rule.after_ms)}
        for rule in rules[:bucket]
    ]
    if bucket < len(rules):
        keys = rules[bucket].order_by
        fields["when"] = with_values(rules[bucket].when, scene)
        fields["order_by"] = [with_values(key.expression, scene) + " desc" * key.descending for key in keys]
    return fields
