"""Everything outside the engine, on a simulated clock: customers arrive, and people react to its decisions."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Protocol

from ..machine import Step
from ..times import DAY_MS
from .agenda import Agenda
from .crowd import Crowd
from .people import Customer, Habits

_TICK = {"do": "tick"}
_STILL_MS = 8 * DAY_MS
"""Midnights and breaks come round for ever. Items that a whole week of shifts has not stirred are taken as stuck."""


class Router(Protocol):
    """A `Machine`, or a stored floor standing in for one. It begins empty, and takes commands only from the world."""

    def step_at(self, command: Mapping[str, Any], at_ms: int, /) -> Step: ...

    def next_due_ms(self) -> int | None: ...


class World:
    """The same customers, habits, seed and commands give the same run.

    `customers` come in order of arrival, and may never end. `personal` holds the habits of agents who differ.
    """

    def __init__(
        self,
        customers: Iterable[Customer],
        *,
        seed: int = 1,
        habits: Habits | None = None,
        personal: Mapping[str, Habits] | None = None,
    ) -> None:
        self.clock_ms = 0
        self.arrived = 0
        self._customers = iter(customers)
        self._next_customer = next(self._customers, None)
        self._agenda = Agenda()
        self._crowd = Crowd(self._agenda, seed, habits or Habits(), personal or {})

    @property
    def open_items(self) -> int:
        return len(self._crowd.visits)

    def schedule(self, at_ms: int, commands: Iterable[Mapping[str, Any]]) -> None:
        """Have commands sent at that time, ahead of its arrivals: a roster, or a scene's script."""
        for command in commands:
            self._agenda.add(at_ms, command)

    def next_ms(self, router: Router) -> int | None:
        """The next instant at which something is due. None once the last customer has come and no item can move."""
        return self._soonest_ms(router.next_due_ms())

    def _soonest_ms(self, due_ms: int | None) -> int | None:
        soonest = planned_ms = self._agenda.next_ms()
        if due_ms is not None and (planned_ms is None or due_ms < planned_ms):
            soonest = due_ms
        if (customer := self._next_customer) is not None:
            return customer.arrival_ms if soonest is None or customer.arrival_ms < soonest else soonest
        if not self._crowd.visits or self.clock_ms > self._crowd.stirred_ms + _STILL_MS:
            return None
        return soonest

    def play(self, router: Router, until_ms: int | None = None) -> Iterator[Step]:
        """Play up to and including that time, or to the end. Nothing is lost if the caller stops early."""
        while (at_ms := self._soonest_ms(due_ms := router.next_due_ms())) is not None:
            if until_ms is not None and at_ms > until_ms:
                return
            if due_ms == at_ms:
                # Timers go first and alone: a timeout makes an answer planned for the same instant pointless.
                yield self.send(router, _TICK, at_ms)
            elif self._agenda.next_ms() == at_ms:
                yield self.send(router, self._agenda.pop(), at_ms)
            else:
                yield self._admit(router, at_ms)

    def send(self, router: Router, command: Mapping[str, Any], at_ms: int) -> Step:
        """Send a command and let people react. What comes before `at_ms` must have been played."""
        step = router.step_at(command, at_ms)
        self.clock_ms = at_ms
        reactions = self._crowd.reactions
        for event in step.due + step.own if step.due else step.own:
            if (react := reactions.get(event["event"])) is not None:
                react(event, at_ms)
        return step

    def _admit(self, router: Router, at_ms: int) -> Step:
        customer = self._crowd.arriving = self._next_customer
        assert customer is not None
        self._next_customer = next(self._customers, None)
        self.arrived += 1
        step = self.send(router, {"do": "add_item", **customer.item}, at_ms)
        self._crowd.arriving = None
        return step
