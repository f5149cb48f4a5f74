"""The entries of the attention list, read from one view. No waiting item is looked at unless it is in trouble."""

from collections.abc import Callable, Collection, Iterable, Iterator
from heapq import nsmallest
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ...engine.state import Agent, Item
from ...engine.times import HOUR_MS
from ...engine.view import QueueView, View
from ...engine.wording import count
from ..text import skills
from ..words import agent_name, declined_by

if TYPE_CHECKING:
    from ..source import Scope

T = TypeVar("T")

LONG_PARKED_MS = HOUR_MS
"""Or the queue's target, if that is longer."""
MANY_MISSED = 2
MOST_OF_A_KIND = 100
"""Past this, one entry stands for the rest."""


class Kind(NamedTuple):
    title: str
    advice: str


UNSTAFFED = Kind("Nobody on", "On the Team screen, bring a member back (p) or add somebody to it (e).")
EXHAUSTED = Kind("Exhausted", "Assign it (a), reset its declines (R), transfer it (T) or cancel it (X).")
UNSERVABLE = Kind("Nobody can take", "Enter says what rules each agent out. Assign it (a) or transfer it (T).")
STRANDED = Kind("Holder offline", "Give it to somebody else (a), or send it back to a queue (T).")
SCORER = Kind("Scorer failing", "Routing goes on with the queue's own score. Tell whoever wrote the scorer.")
SET_AWAY = Kind("Set away", "They get no offers until their presence changes. Ask them, then press p.")
MISSING = Kind("Missing offers", "Customers wait while each offer rings out. Ask them, or set them away with p.")
LONG_PARKED = Kind("Long parked", "Reopen it (u), or finish it (f) if the customer is not coming back.")


class Alert(NamedTuple):
    key: str
    """Stays the same for as long as this spell of trouble lasts, across restarts too."""
    kind: Kind
    name: str
    detail: str
    since_ms: int | None = None
    subject: Item | Agent | QueueView | None = None
    urgent: bool = False
    """A customer is kept waiting by it."""


def survey(view: View, scope: "Scope", now_ms: int) -> list[Alert]:
    """The gravest kinds first, and in each the oldest."""
    offline = {agent.id for agent in view.agents.values() if agent.presence == "offline" and agent.load.items}
    held = scope.in_progress if offline else ()
    stranded = [item for item in held if item.agent in offline and item.state == "assigned"]
    parked = [item for item in scope.parked if is_long_parked(item, view, now_ms)]
    # In a queue with no members all work is beyond everybody, and the queue's own entry says so.
    unservable = [(view.items[run.first], run.size) for q in scope.queues if q.members for run in q.unservable]
    set_away = [agent for agent in scope.agents if agent.reason == "missed" and agent.presence == "away"]
    missing = [agent for agent in scope.agents if agent.missed >= MANY_MISSED]
    return [
        *_unstaffed(view, scope.queues),
        *_oldest(scope.exhausted, lambda item: item.wait_from_ms, lambda item: _exhausted(view, item)),
        *_oldest(unservable, lambda run: run[0].wait_from_ms, lambda run: _unservable(*run)),
        *_oldest(stranded, lambda item: item.since_ms, lambda item: _stranded(view, item)),
        *_oldest(set_away, lambda agent: agent.presence_since_ms, _set_away),
        *_oldest(missing, lambda agent: -agent.missed, _missing),
        *_oldest(parked, lambda item: item.since_ms, lambda item: _long_parked(view, item)),
    ]


def is_long_parked(item: Item, view: View, now_ms: int) -> bool:
    return now_ms - item.since_ms >= max(LONG_PARKED_MS, view.rules.queues[item.queue].target_ms)


def _oldest(found: Collection[T], order: Callable[[T], int], alert: Callable[[T], Alert]) -> list[Alert]:
    alerts = [alert(each) for each in nsmallest(MOST_OF_A_KIND, found, key=order)]
    if more := len(found) - len(alerts):
        kind, urgent = alerts[0].kind, alerts[0].urgent
        alerts.append(Alert(f"more {kind.title}", kind, f"{more:,} more", "Listed as these are cleared", urgent=urgent))
    return alerts


def _unstaffed(view: View, queues: Iterable[QueueView]) -> Iterator[Alert]:
    for queue in queues:
        name, presences, waiting = queue.rules.name, queue.rules.workstream.presences, len(queue.line)
        is_new_floor = not (view.agents or waiting)
        if queue.paused or is_new_floor or any(view.agents[member].presence in presences for member in queue.members):
            continue
        who = f"0 of {count(len(queue.members), 'member')} on" if queue.members else "no members"
        detail = f"{waiting:,} waiting, {who}" if waiting else f"Nothing waiting, {who}"
        # Work that arrives is news, even to someone who knew that the queue was unstaffed.
        key = f"unstaffed {'waiting' if waiting else 'empty'} {name}"
        yield Alert(key, UNSTAFFED, name, detail, queue.longest_since_ms, queue, urgent=bool(waiting))


def _exhausted(view: View, item: Item) -> Alert:
    detail = f"In {item.queue}. {declined_by(item, view.agents)}"
    key = f"exhausted {item.serial} {item.exhausted_ms}"
    return Alert(key, EXHAUSTED, item.id, detail, item.wait_from_ms, item, urgent=True)


def _unservable(item: Item, size: int) -> Alert:
    needs = f"needs {skills(item.skills)}" if item.skills else "fits no member"
    alike = f"; {size - 1:,} more like it" if size > 1 else ""
    key, detail = f"unservable {item.serial} {item.queue}", f"In {item.queue}, {needs}{alike}"
    return Alert(key, UNSERVABLE, item.id, detail, item.wait_from_ms, item, urgent=True)


def _stranded(view: View, item: Item) -> Alert:
    holder = view.agents[item.agent or ""]
    key, detail = f"stranded {item.serial} {holder.id}", f"In {item.queue}, held by {holder.name}"
    return Alert(key, STRANDED, item.id, detail, max(item.since_ms, holder.presence_since_ms), item, urgent=True)


def _set_away(agent: Agent) -> Alert:
    key = f"away {agent.presence_since_ms} {agent.id}"
    return Alert(key, SET_AWAY, agent.name, "Let too many offers time out", agent.presence_since_ms, agent)


def _missing(agent: Agent) -> Alert:
    return Alert(f"missing {agent.id}", MISSING, agent.name, f"{agent.missed:,} in a row timed out", None, agent)


def _long_parked(view: View, item: Item) -> Alert:
    detail = f"In {item.queue}, parked by {agent_name(view.agents, item.agent)}"
    return Alert(f"parked {item.serial} {item.since_ms}", LONG_PARKED, item.id, detail, item.since_ms, item)
