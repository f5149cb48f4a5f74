"""What deciding code works on. It reads the state and the indexes, and can change them only by emitting an event."""

from collections.abc import Mapping
from typing import Any

from .apply import apply, named
from .commands import Refusal
from .index import Index
from .rules.read import read_rules
from .rules.rulebook import QueueRules
from .rules.scene import Scene
from .scoring import Scorer
from .state import Agent, Event, Item, State
from .times import parse_time
from .wording import quote, suggest

_EDITS = frozenset({"agent_added", "agent_updated", "agent_removed"})
REBUILDS = frozenset({"rules_set", "clock_set"})
"""Events after which the indexes are built afresh, which is slow on a large floor."""


class Core:
    def __init__(self, state: State, scorers: Mapping[str, Scorer]) -> None:
        self.state, self.scorers = state, scorers
        self.explains = True
        self._events: list[Event] = []
        self._load_rules()

    @property
    def now_ms(self) -> int:
        return self.index.present.now_ms

    def emit(self, kind: str, /, **fields: Any) -> None:
        self._record({"at": self.index.present.text, "event": kind, **fields})

    def emit_for(self, item: Item, kind: str, /, **fields: Any) -> None:
        at = self.index.present.text
        self._record({"at": at, "event": kind, "item": item.id, "serial": item.serial, "queue": item.queue, **fields})

    def take_events(self) -> list[Event]:
        events, self._events = self._events, []
        return events

    def apply(self, event: Event) -> None:
        """Take in an event that was decided elsewhere."""
        self.index.move(parse_time(event["at"]))
        self._absorb(event)

    def item(self, name: str) -> Item:
        if name not in self.state.items:
            raise Refusal("unknown", f"there is no open item {quote(name)}")
        return self.state.items[name]

    def agent(self, name: str) -> Agent:
        if name not in self.state.agents:
            raise Refusal("unknown", f"there is no agent {quote(name)}")
        return self.state.agents[name]

    def queue(self, name: str) -> QueueRules:
        if name not in self.rules.queues:
            raise Refusal("unknown", f"there is no queue {quote(name)}{suggest(name, self.rules.queues)}")
        return self.rules.queues[name]

    def scene(self, item: Item, agent: Agent | None = None) -> Scene:
        scene = self.index.queues[item.queue].scene.fresh().of(item)
        if agent is not None:
            scene.agent = agent
        return scene

    def _load_rules(self) -> None:
        self.rules = read_rules(self.state.header.rules_toml)
        self.index = Index(self.state, self.rules)

    def _record(self, event: Event) -> None:
        self._events.append(event)
        self._absorb(event)

    def _absorb(self, event: Event) -> None:
        state, index, kind = self.state, self.index, event["event"]
        item, agents, _ = named(event)
        old_item = state.items.get(item) if item else None
        apply(state, event, index.present.now_ms)
        if item:
            index.item_changed(old_item, state.items.get(item))
        for agent in agents:
            if kind in _EDITS:
                index.agent_edited(agent, state.agents.get(agent))
            else:
                index.agent_changed(state.agents[agent])
        if kind == "resumed":
            index.stir(index.queues[event["queue"]])
        elif kind in REBUILDS:
            self._load_rules()
