"""What needs a person now, and what has been acknowledged. No waiting item is looked at unless it is in trouble."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from enum import Enum
from hashlib import sha256
from heapq import nsmallest
from time import monotonic, thread_time
from typing import NamedTuple, TypeVar

from ...engine.model import (
    HOUR_MS,
    MINUTE_MS,
    SECOND_MS,
    Agent,
    Item,
    QueueView,
    View,
    count,
    events,
    skill_list,
)
from .phrases import agent_name, declined_by, has_somebody_on, other_cause
from .preferences import Preferences
from .scope import Scope

T = TypeVar("T")

LONG_PARKED_MS = HOUR_MS
"""Or the queue's target, if that is longer."""
MANY_MISSED = 2
MOST_OF_A_KIND = 100
"""Past this, one alert stands for the rest."""
SCORER_MEMORY_MS = 15 * MINUTE_MS
"""A failure leaves no mark on the state, so its alert stays until the scorer has been quiet for this long."""
_MOST_ACKNOWLEDGED = 1000
_CHEAP_S = 0.002
_REST = 50
"""A search that was not cheap is repeated only after this many times as long as it took."""


class Trouble(Enum):
    UNSTAFFED = "Nobody on"
    EXHAUSTED = "Exhausted"
    UNSERVABLE = "Nobody can take"
    STRANDED = "Holder offline"
    SCORER = "Scorer failing"
    SET_AWAY = "Set away"
    MISSING = "Missing offers"
    LONG_PARKED = "Long parked"


class Alert(NamedTuple):
    key: str
    """Stays the same for as long as this spell of trouble lasts, across restarts too."""
    kind: Trouble
    name: str
    detail: str
    since_ms: int | None = None
    subject: Item | Agent | QueueView | None = None
    urgent: bool = False
    """A customer is kept waiting by it."""


class _Failures(NamedTuple):
    first_ms: int
    last_ms: int
    times: int
    message: str


class Alerts:
    """The alerts of a floor that moves on. Acknowledgements are kept among the person's preferences."""

    def __init__(self, preferences: Preferences) -> None:
        self.current: dict[str, Alert] = {}
        """By key. A new dictionary whenever it has changed."""
        self.has_news = False
        """An alert has begun since the reader last cleared this."""
        self.preferences = preferences
        self._failures: dict[tuple[str, str], _Failures] = {}
        self._basis: object = None
        self._only: object = object()
        self._rested_s = 0.0

    @property
    def acknowledged(self) -> set[str]:
        """The keys of those alerts, and of some that are outside the scope."""
        return set(self._stored())

    @property
    def open(self) -> list[Alert]:
        """Those that have not been acknowledged."""
        acknowledged = self.acknowledged
        return [alert for key, alert in self.current.items() if key not in acknowledged]

    def acknowledge(self, keys: Iterable[str]) -> None:
        self._store(list(dict.fromkeys([*self._stored(), *keys]))[-_MOST_ACKNOWLEDGED:])

    def unacknowledge(self, keys: Collection[str]) -> None:
        self._store([key for key in self._stored() if key not in keys])

    def add_failure(self, event: events.ScorerFailed) -> None:
        at_ms, name = event.at_ms, (event.queue, event.scorer)
        before = self._failures.get(name)
        if before is None or abs(at_ms - before.last_ms) >= SCORER_MEMORY_MS:
            before = _Failures(at_ms, at_ms, 0, "")
        self._failures[name] = _Failures(before.first_ms, at_ms, before.times + 1, event.message)
        self._basis = None

    def update(self, scope: Scope, now_ms: int) -> None:
        same_queues, began_s, before = scope.only == self._only, thread_time(), self.current
        if same_queues and monotonic() < self._rested_s:
            return
        # Parked work and a scorer's failures come or go by time alone. Hours and shifts change on the minute.
        by_minute = any(queue.rules.hours or queue.rules.workstream.follow_shifts for queue in scope.queues)
        step_ms = SECOND_MS if scope.parked or self._failures else MINUTE_MS if by_minute else None
        if (basis := (scope, step_ms and now_ms // step_ms)) == self._basis:
            return
        self.current = {alert.key: alert for alert in (*find_alerts(scope, now_ms), *self._scorers(scope, now_ms))}
        self._basis, self._only = basis, scope.only
        # An alert that a change of queues brings into scope is not new, and one that it hides has not ended.
        if same_queues:
            self.has_news |= bool(self.current.keys() - before.keys() - self.acknowledged)
            self.unacknowledge(before.keys() - self.current.keys())
        cost_s = thread_time() - began_s
        self._rested_s = monotonic() + cost_s * _REST if cost_s > _CHEAP_S else 0

    def _scorers(self, scope: Scope, now_ms: int) -> Iterator[Alert]:
        for (queue, scorer), (first_ms, last_ms, times, message) in self._failures.items():
            if abs(now_ms - last_ms) < SCORER_MEMORY_MS and scope.has_queue(queue):
                detail = f"{count(times, 'time')} in {queue}: {message}"
                yield Alert(f"scorer {first_ms} {queue}", Trouble.SCORER, scorer, detail, first_ms)

    def _stored(self) -> list[str]:
        stored = self.preferences.get("acknowledged")
        return [key for key in stored if isinstance(key, str)] if isinstance(stored, list) else []

    def _store(self, keys: list[str]) -> None:
        if keys != self._stored():
            self.preferences.set("acknowledged", keys)


def find_alerts(scope: Scope, now_ms: int) -> list[Alert]:
    """The gravest kinds first, and in each the oldest."""
    view = scope.view
    offline = {agent.id for agent in view.agents.values() if agent.presence == "offline" and agent.load.items}
    held = scope.in_progress if offline else ()
    stranded = [item for item in held if item.agent in offline and item.state == "assigned"]
    parked = [item for item in scope.parked if is_long_parked(item, view, now_ms)]
    # In a queue with no members nobody can take any work, and the queue's own alert says so.
    unservable = [(view.items[run.first], run.size) for q in scope.queues if q.members for run in q.unservable]
    set_away = [agent for agent in scope.agents if agent.away_for_missed_offers]
    missing = [agent for agent in scope.agents if agent.missed >= MANY_MISSED]
    return [
        *_unstaffed(view, scope.queues, now_ms),
        *_oldest(scope.exhausted, lambda item: item.wait_from_ms, lambda item: _exhausted(view, item, now_ms)),
        *_numbered(_oldest(unservable, lambda run: run[0].wait_from_ms, lambda run: _unservable(*run))),
        *_oldest(stranded, lambda item: item.since_ms, lambda item: _stranded(view, item)),
        *_oldest(set_away, lambda agent: agent.presence_since_ms, _set_away),
        *_oldest(missing, lambda agent: -agent.missed, _missing),
        *_oldest(parked, lambda item: item.since_ms, lambda item: _long_parked(view, item)),
    ]


def is_long_parked(item: Item, view: View, now_ms: int) -> bool:
    queue = view.rules.queues[item.queue]
    return queue.open_ms(item.since_ms, now_ms) >= max(LONG_PARKED_MS, queue.target_ms)


def _oldest(found: Collection[T], order: Callable[[T], int], alert: Callable[[T], Alert]) -> list[Alert]:
    alerts = [alert(each) for each in nsmallest(MOST_OF_A_KIND, found, key=order)]
    if more := len(found) - len(alerts):
        kind, urgent = alerts[0].kind, alerts[0].urgent
        alerts.append(Alert(f"more {kind.value}", kind, f"{more:,} more", "Listed as these are cleared", urgent=urgent))
    return alerts


def _unstaffed(view: View, queues: Iterable[QueueView], now_ms: int) -> Iterator[Alert]:
    for queue in queues:
        name, waiting = queue.rules.name, len(queue.line)
        is_new_floor = not (view.agents or waiting)
        # Nobody is expected in a closed queue, but a caller cannot hold until it opens.
        is_wanted = queue.rules.is_open(now_ms) or (waiting and queue.rules.workstream.channel == "voice")
        if queue.paused or is_new_floor or not is_wanted or has_somebody_on(queue, view, now_ms):
            continue
        who = f"0 of {count(len(queue.members), 'member')} on" if queue.members else "no members"
        detail = f"{waiting:,} waiting, {who}" if waiting else f"Nothing waiting, {who}"
        # Work that arrives is news, even to someone who knew that the queue was unstaffed.
        key = f"unstaffed {'waiting' if waiting else 'empty'} {name}"
        yield Alert(key, Trouble.UNSTAFFED, name, detail, queue.longest_since_ms, queue, urgent=bool(waiting))


def _exhausted(view: View, item: Item, now_ms: int) -> Alert:
    detail = other_cause(item, view, now_ms) or f"In {item.queue}. {declined_by(item, view.agents)}"
    key = f"exhausted {item.serial} {item.exhausted_ms}"
    return Alert(key, Trouble.EXHAUSTED, item.id, detail, item.wait_from_ms, item, urgent=True)


def _unservable(item: Item, size: int) -> Alert:
    needs = f"needs {skill_list(item.skills)}" if item.skills else "fits no member"
    alike = f"; {size - 1:,} more like it" if size > 1 else ""
    # By what the items ask, since the first of them may leave while the trouble lasts.
    asked = sha256(repr((sorted(item.skills.items()), item.selectors)).encode()).hexdigest()[:16]
    key, detail = f"unservable {asked} {item.queue}", f"In {item.queue}, {needs}{alike}"
    return Alert(key, Trouble.UNSERVABLE, item.id, detail, item.wait_from_ms, item, urgent=True)


def _numbered(alerts: Iterable[Alert]) -> Iterator[Alert]:
    """Custom rules can tell apart items that ask for the same skills, and each sort needs a key of its own."""
    seen: Counter[str] = Counter()
    for alert in alerts:
        seen[alert.key] += 1
        yield alert._replace(key=f"{seen[alert.key]} {alert.key}")


def _stranded(view: View, item: Item) -> Alert:
    holder = view.agents[item.agent or ""]
    key, detail = f"stranded {item.serial} {holder.id}", f"In {item.queue}, held by {holder.name}"
    return Alert(
        key, Trouble.STRANDED, item.id, detail, max(item.since_ms, holder.presence_since_ms), item, urgent=True
    )


def _set_away(agent: Agent) -> Alert:
    key = f"away {agent.presence_since_ms} {agent.id}"
    return Alert(key, Trouble.SET_AWAY, agent.name, "Let too many offers time out", agent.presence_since_ms, agent)


def _missing(agent: Agent) -> Alert:
    return Alert(
        f"missing {agent.id}", Trouble.MISSING, agent.name, f"{agent.missed:,} in a row timed out", None, agent
    )


def _long_parked(view: View, item: Item) -> Alert:
    detail = f"In {item.queue}, parked by {agent_name(view.agents, item.agent)}"
    return Alert(f"parked {item.serial} {item.since_ms}", Trouble.LONG_PARKED, item.id, detail, item.since_ms, item)
