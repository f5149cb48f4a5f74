"""The part of one view that concerns some queues."""

from collections.abc import Collection, Sequence
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from ...engine.model import Agent, Hold, Item, QueueView, View


class Offer(NamedTuple):
    item: Item
    hold: Hold


class Scope:
    """`only` names the queues, or is None for all. Each list is worked out once, and only if it is asked for."""

    def __init__(self, view: View, only: frozenset[str] | None) -> None:
        self.view, self.only = view, only

    def has_queue(self, name: str) -> bool:
        return self.only is None or name in self.only

    @cached_property
    def queues(self) -> Sequence[QueueView]:
        return [queue for name, queue in self.view.queues.items() if self.has_queue(name)]

    @cached_property
    def agents(self) -> Sequence[Agent]:
        agents, only = self.view.agents.values(), self.only
        return list(agents) if only is None else [agent for agent in agents if not only.isdisjoint(agent.turns)]

    @cached_property
    def offers(self) -> Sequence[Offer]:
        """Oldest first, so that a new offer moves no other."""
        offers = (Offer(self.view.items[hold.item], hold) for hold in self.view.offers())
        return [offer for offer in offers if self.has_queue(offer.item.queue)]

    @cached_property
    def in_progress(self) -> Sequence[Item]:
        return self._longest_first("assigned", "wrapping")

    @cached_property
    def parked(self) -> Sequence[Item]:
        """Until somebody reopens them."""
        return [item for item in self._longest_first("parked") if item.until_ms is None]

    @cached_property
    def scheduled(self) -> Sequence[Item]:
        """Parked until a set time, the soonest first."""
        items = (item for item in self._longest_first("parked") if item.until_ms is not None)
        return sorted(items, key=attrgetter("until_ms"))

    @cached_property
    def wrap_ups(self) -> Sequence[Hold]:
        """Those after a transfer, the first to end first."""
        return sorted((hold for agent in self.agents for hold in agent.wrap_ups), key=attrgetter("due_ms"))

    @cached_property
    def has_loans(self) -> bool:
        return any(agent.loans for agent in self.agents)

    def _longest_first(self, *states: str) -> list[Item]:
        items = [item for item in self.view.active.values() if item.state in states and self.has_queue(item.queue)]
        return sorted(items, key=attrgetter("since_ms", "serial"))

    @cached_property
    def exhausted(self) -> Collection[Item]:
        items = self.view.exhausted.values()
        return items if self.only is None else [item for item in items if item.queue in self.only]
