"""What a screen shows and sends to. Widgets know a `Source`, and never a floor or a player."""

from collections import deque
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property
from operator import attrgetter
from time import time
from typing import Any, TypeVar

from ..data.demo.player import Player
from ..data.errors import FloorError
from ..data.live.floor import Entry, Floor
from ..engine.apply import NOTICES
from ..engine.machine import Machine
from ..engine.state import Agent, Event, Item
from ..engine.times import SECOND_MS
from ..engine.view import QueueView, View
from .attention.watch import Attention
from .preferences import Preferences
from .staffing import Staffing

T = TypeVar("T")

FEED_LENGTH = 300
LARGE_RECORDS = 10_000
BEAT_S = 0.5
"""A new view costs a pass over the floor. With more items and agents than that, one is taken only at each beat of the
wall clock and after our own commands, so that the keys in between find the screen free."""
_UNTOLD = NOTICES - {"scorer_failed"}


class Scope:
    """The part of one view that is on show. Each list is worked out once, and only if it is asked for."""

    def __init__(self, view: View, only: frozenset[str] | None) -> None:
        self._view, self._only = view, only

    def has_queue(self, name: str) -> bool:
        return self._only is None or name in self._only

    @cached_property
    def queues(self) -> Sequence[QueueView]:
        return [queue for name, queue in self._view.queues.items() if self.has_queue(name)]

    @cached_property
    def agents(self) -> Sequence[Agent]:
        agents, only = self._view.agents.values(), self._only
        return list(agents) if only is None else [agent for agent in agents if not only.isdisjoint(agent.turns)]

    @cached_property
    def offers(self) -> Sequence[Item]:
        """Oldest first, so that a new offer moves no other."""
        offered = [item for item in self._view.active.values() if item.state == "offered"]
        if self._only is not None:
            offered = [item for item in offered if item.queue in self._only]
        return sorted(offered, key=attrgetter("offer"))

    @cached_property
    def in_progress(self) -> Sequence[Item]:
        return self._longest_first("assigned", "wrapping")

    @cached_property
    def parked(self) -> Sequence[Item]:
        return self._longest_first("parked")

    def _longest_first(self, *states: str) -> list[Item]:
        items = [item for item in self._view.active.values() if item.state in states and self.has_queue(item.queue)]
        return sorted(items, key=attrgetter("since_ms", "serial"))

    @cached_property
    def exhausted(self) -> Collection[Item]:
        items = self._view.exhausted.values()
        return items if self._only is None else [item for item in items if item.queue in self._only]


class Source:
    """A floor at one moment. By itself it stands still and takes no commands, which suits a view of the past.

    `view` and `now_ms` change only between frames, so all panels agree, and an action knows what its user saw.
    """

    is_present = False
    until_event: int | None = None
    """In a view of the past, the last event that it has seen."""

    def __init__(self, name: str, view: View, now_ms: int, *, badge: str = "", locked: str | None = None) -> None:
        self.name = name
        self.badge = badge
        """A word for the strip, such as "read-only"."""
        self.locked = locked
        """Why nothing can be changed, if so."""
        self.warning: str | None = None
        self.objections: list[Callable[[], str | None]] = []
        """Each says what quitting would lose, if anything."""
        self.player: Player | None = None
        self.feed: deque[Entry] = deque(maxlen=FEED_LENGTH)
        """Newest first."""
        self.only: frozenset[str] | None = None
        """The queues on show; None for all."""
        self.view, self.now_ms = view, now_ms
        self.scope = Scope(view, None)
        self.preferences = Preferences()
        self.attention = Attention(self)
        self._staffing = Staffing()

    def show(self, view: View, now_ms: int) -> None:
        if view is not self.view:
            self.view, self.scope = view, Scope(view, self.only)
        self.now_ms = now_ms

    def narrow(self, queues: Collection[str] | None) -> None:
        self.only = None if queues is None else frozenset(queues)
        self.scope = Scope(self.view, self.only)

    @property
    def staffing(self) -> Staffing:
        self._staffing.update(self.view, self.now_ms, self.only)
        return self._staffing

    def catch_up(self) -> object:
        """Move to the latest state. While the result stays equal, there is nothing new to draw."""
        self.keep_watch()
        last_heard = self.feed[0].seq if self.feed else 0
        return self.scope, self.now_ms // SECOND_MS, self.name, self.warning, last_heard, self.attention.alerts

    def keep_watch(self) -> None:
        self.attention.update()

    def should_ring(self) -> bool:
        return self.attention.should_ring()

    async def read(self, question: Callable[[Machine], T]) -> T | None:
        """Ask the engine as it stands at this moment; None if there is none to ask."""
        return None

    async def send(self, command: Mapping[str, Any]) -> list[Event]:
        raise FloorError(self.locked or "This view of the floor cannot be changed.")


class LiveSource(Source):
    """The present of an open floor, or of a demo that plays on one."""

    is_present = True

    def __init__(self, floor: Floor, player: Player | None = None) -> None:
        super().__init__(floor.name, floor.view, floor.now_ms())
        self.floor, self.player = floor, player
        self._unshown: deque[Entry] = deque(maxlen=FEED_LENGTH)
        self._beat: float | None = None
        if floor.read_only:
            self.badge, self.locked = "read-only", "This floor is open read-only."
        elif floor.kind == "simulated" and player is None:
            self.badge = "simulated"
        self.catch_up()

    def follow(self) -> Callable[[], None]:
        """Add what happens to the feed, until the result is called."""
        return self.floor.subscribe(self._heard)

    async def recall(self) -> None:
        """Add what happened before."""
        earlier = await self.floor.recent(FEED_LENGTH)
        entries = {entry.seq: entry for entry in (*earlier, *self.feed, *self._unshown)}
        self.feed.clear()
        self._unshown.clear()
        self._heard([entries[seq] for seq in sorted(entries)])
        self._take_news()

    def _heard(self, entries: Sequence[Entry]) -> None:
        self._unshown.extend(entry for entry in entries if entry.event["event"] not in _UNTOLD)
        for entry in entries:
            if entry.event["event"] == "scorer_failed":
                self.attention.hear_failure(entry.event)

    async def read(self, question: Callable[[Machine], T]) -> T | None:
        return await self.floor.read(question)

    def catch_up(self) -> object:
        player = self.player
        if len(self.view.items) + len(self.view.agents) <= LARGE_RECORDS or time() // BEAT_S != self._beat:
            self._take_news()
        self.warning = f"Stale, retrying: {self.floor.stale}" if self.floor.stale else self.floor.warning
        if player is None:
            return super().catch_up()
        self.name = player.caption
        return super().catch_up(), player.paused, player.speed, player.finished

    async def send(self, command: Mapping[str, Any]) -> list[Event]:
        events = await (self.player or self.floor).send(command)
        self._beat = None
        return events

    def _take_news(self) -> None:
        self._beat = time() // BEAT_S
        self.show(self.floor.view, (self.player or self.floor).now_ms())
        self.feed.extendleft(self._unshown)
        self._unshown.clear()
