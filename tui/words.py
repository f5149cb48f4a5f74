"""Events in plain words."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..engine.explain.words import reason
from ..engine.state import Agent, Declines, Event, Item
from ..engine.wording import count
from .text import duration
from .widgets.spans import Tone


class Told(NamedTuple):
    text: str
    tone: Tone = "plain"


# An event's kind, or its kind and the field that tells its cases apart.
_SENTENCES: dict[str, Told] = {
    "agent_added": Told("{agent} joined the floor"),
    "agent_updated": Told("{agent} was edited"),
    "agent_removed": Told("{agent} was removed"),
    "presence_set": Told("{agent} is now {presence}{note}"),
    "presence_set missed": Told("{agent} was set away for missing offers", "warn"),
    "item_added": Told("{item} arrived in {queue}", "dim"),
    "item_updated": Told("{item} was edited"),
    "offered": Told("{item} offered to {agent}{why}"),
    "assigned": Told("{item} assigned to {agent}{why}", "good"),
    "assigned offer": Told("{agent} accepted {item}{after}", "good"),
    "assigned supervisor": Told("{item} assigned to {agent} by hand", "good"),
    "assigned agent": Told("{agent} picked {item}", "good"),
    "declined": Told("{agent} rejected {item} (decline {count})", "warn"),
    "declined timeout": Told("{agent} let {item} time out (decline {count})", "warn"),
    "withdrawn": Told("{item} withdrawn from {agent}: {cause}"),
    "requeued": Told("{item} is waiting again"),
    "wrapping": Told("{agent} is wrapping up {item}", "dim"),
    "closed": Told("{item} completed{by_agent}", "dim"),
    "closed abandoned": Told("{item} abandoned{after}", "warn"),
    "closed removed": Told("{item} was removed"),
    "parked": Told("{agent} parked {item}", "dim"),
    "reopened": Told("{item} reopened"),
    "transferred": Told("{item} transferred from {from_queue} to {queue}"),
    "exhausted": Told("{item} is exhausted: nobody is left to offer it to", "bad"),
    "revived": Told("{item} is no longer exhausted"),
    "declines_reset": Told("{item} had its declines reset"),
    "paused": Told("{queue} was paused", "warn"),
    "resumed": Told("{queue} was resumed"),
    "rules_set": Told("The rules changed to version {version}", "strong"),
    "clock_set": Told("The floor's clock was put back from {was}", "strong"),
    "scorer_failed": Told("The scorer {scorer} failed on {item}: {message}", "bad"),
}

_WITHDRAWALS = {
    "presence": "their presence changed",
    "left_queue": "they left the queue",
    "agent_removed": "they were removed",
    "cancelled": "it was closed",
    "transferred": "it was transferred",
    "reassigned": "it was assigned by hand",
    "overdue": "nothing was running when it fell due",
}


def agent_name(agents: Mapping[str, Agent], agent_id: str | None) -> str:
    agent = agents.get(agent_id or "")
    return agent.name if agent and agent.name else agent_id or ""


def items_named(items: Sequence[Item]) -> str:
    return items[0].id if len(items) == 1 else count(len(items), "item")


def how_declined(declines: Declines) -> str:
    ways = ((declines.rejected, "rejected"), (declines.timeout, "timed out"))
    return ", ".join(f"{times} {how}" for times, how in ways if times)


def declined_by(item: Item, agents: Mapping[str, Agent]) -> str:
    return "; ".join(f"{agent_name(agents, name)}: {how_declined(each)}" for name, each in item.declines.items())


def tell(event: Event, agents: Mapping[str, Agent]) -> Told:
    kind, given = event["event"], event.get("reason")
    case = event.get("by") or event.get("outcome") or given
    # A floor may have been written by a later release, with events that this one has no words for.
    unknown = Told("{event} {item} {agent}", "dim")
    sentence = _SENTENCES.get(f"{kind} {case}") or _SENTENCES.get(kind, unknown)
    agent = agent_name(agents, event.get("agent"))
    fields = defaultdict(
        str,
        event,
        agent=agent,
        by_agent=f" by {agent}" if agent else "",
        note=f" ({given})" if given else "",
        cause=_WITHDRAWALS.get(given or "", given),
        why=f": {reason(event['why'])}" if event.get("why") else "",
        after=f" after {duration(round(event['waited'] * 1000))}" if "waited" in event else "",
    )
    return Told(sentence.text.format_map(fields).strip(), sentence.tone)
