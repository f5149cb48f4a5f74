"""Why an agent is getting nothing."""

from collections import Counter
from typing import Any

from ..core import Core
from ..rules.facts import presence
from ..state import Agent, Item
from ..wording import count
from .item import details
from .verdict import Judge, Verdict

_EXAMPLES = 5
_OUTSIDER = Verdict("rule", "not a member of its queue", [], never=True)
_CANDIDATE = Verdict("rule", "a candidate", [], never=False)


def explain_agent(core: Core, agent: Agent) -> dict[str, Any]:
    """The fields of an `explained` event."""
    return {
        "agent": agent.id,
        "name": agent.name,
        "presence": agent.presence,
        "presence_reason": agent.reason,
        "reads_as": presence(agent),
        "capacity": agent.capacity,
        "free_units": agent.capacity - agent.load.units,
        "holds": [{"item": item.id, "state": item.state} for item in core.state.held_by(agent)],
        "queues": [_queue(core, agent, name) for name in core.rules.queues if name in agent.turns],
    }


def explain_pair(core: Core, agent: Agent, item: Item) -> dict[str, Any]:
    """The same, about one item."""
    scene = core.scene(item, agent)
    verdict = Judge(scene).verdict(scene) if item.queue in agent.turns else _OUTSIDER
    about = details(verdict or _CANDIDATE) | {"item": item.id, "state": item.state}
    return explain_agent(core, agent) | {"queues": [], "about": about}


def _queue(core: Core, agent: Agent, name: str) -> dict[str, Any]:
    queue = core.index.queues[name]
    judge, scene = Judge(queue.scene), queue.scene.fresh()
    scene.agent = agent
    labels: Counter[str] = Counter()
    examples: dict[str, dict[str, Any]] = {}
    takeable = 0
    # Items that ask the same thing get the same answer, so one of each group is enough.
    for group in sorted(dict.fromkeys(group for _, group in queue.filed.values()), key=lambda group: group.places[0]):
        item = core.state.items[group.places[0][-1]]
        verdict = judge.verdict(scene.of(item))
        if verdict is None:
            takeable += len(group.places)
            continue
        labels[verdict.label] += len(group.places)
        if verdict.label not in examples and len(examples) < _EXAMPLES:
            examples[verdict.label] = {"item": item.id, "reason": verdict.reason, **details(verdict)}
    waiting = len(queue.filed)
    reasons = "".join(f". For {size:,}: {label}" for label, size in labels.most_common())
    return {
        "queue": name,
        "paused": core.state.is_paused(name),
        "waiting": waiting,
        "candidate_for": takeable,
        "tally": f"a candidate for {takeable:,} of {count(waiting, 'item')}{reasons}",
        "examples": list(examples.values()),
        "turn": scene.turn_of(agent),
        "members": queue.groups.members.bit_count(),
    }
