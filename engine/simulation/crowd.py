"""Simulated people's reactions. They learn of the floor only from its events, whoever caused them."""

from collections.abc import Callable, Mapping

from ..state import AT_WORK, Event
from ..times import MINUTE_MS
from .agenda import Agenda, Plan
from .draws import draw, draw_ms
from .people import Customer, Habits

_WALK_IN_HANDLE_MS = (MINUTE_MS, 3 * MINUTE_MS)


class _Visit:
    """An open item's customer, and what is planned for it."""

    __slots__ = ("customer", "leaving", "offers", "work")

    def __init__(self, customer: Customer) -> None:
        self.customer = customer
        self.leaving: Plan | None = None
        self.work: Plan | None = None
        """Its holder's next move."""
        self.offers: tuple[str, ...] = ()
        """To whom it has been offered, with repeats."""


class Crowd:
    """Turns events into plans on an agenda, and drops the plans that events overtake."""

    def __init__(self, agenda: Agenda, seed: int, habits: Habits, personal: Mapping[str, Habits]) -> None:
        self.arriving: Customer | None = None
        """Whose `add_item` is being sent. Any other new item is a walk-in."""
        self.visits: dict[str, _Visit] = {}
        self.stirred_ms = 0
        """The latest time at which an item has moved, or has been due to be finished or given up."""
        self._agenda = agenda
        self._seed = seed
        self._habits = habits
        self._personal = personal
        self._presence_plans: dict[str, Plan] = {}
        self._presence_draws: dict[tuple[str, str], int] = {}
        self.reactions: Mapping[str, Callable[[Event, int], None]] = {
            "item_added": self._arrived,
            "offered": self._offered,
            "assigned": self._assigned,
            "closed": self._closed,
            **dict.fromkeys(("declined", "withdrawn", "wrapping", "parked"), self._let_go),
            **dict.fromkeys(("requeued", "transferred", "reopened"), self._waits_again),
            **dict.fromkeys(("agent_added", "presence_set", "agent_removed"), self._presence_changed),
        }

    def _stir(self, at_ms: int) -> None:
        self.stirred_ms = max(self.stirred_ms, at_ms)

    def _arrived(self, event: Event, now_ms: int) -> None:
        item = event["item"]
        # A walk-in never leaves: whoever added it by hand wants to see what becomes of it.
        customer = self.arriving or Customer(now_ms, {}, draw_ms(_WALK_IN_HANDLE_MS, self._seed, "handle", item))
        visit = self.visits[item] = _Visit(customer)
        self._stir(now_ms)
        self._start_waiting(item, visit, now_ms)

    def _start_waiting(self, item: str, visit: _Visit, now_ms: int) -> None:
        if (patience_ms := visit.customer.patience_ms) is not None:
            # Last, so that an agent who comes free at the very instant still gets this customer.
            visit.leaving = self._agenda.add(now_ms + patience_ms, {"do": "cancel", "item": item}, last=True)
            self._stir(now_ms + patience_ms)

    def _offered(self, event: Event, now_ms: int) -> None:
        item, agent = event["item"], event["agent"]
        visit, habits = self.visits[item], self._personal.get(agent, self._habits)
        key = (self._seed, item, agent, visit.offers.count(agent))
        visit.offers += (agent,)
        self._stir(now_ms)
        answer = "reject" if visit.customer.unwanted else _answer(habits, key)
        if answer is not None:
            command = {"do": answer, "item": item, "agent": agent}
            visit.work = self._agenda.add(now_ms + draw_ms(habits.answer_ms, *key, "delay"), command)

    def _assigned(self, event: Event, now_ms: int) -> None:
        item = event["item"]
        visit = self.visits[item]
        Agenda.drop(visit.leaving)
        Agenda.drop(visit.work)
        visit.leaving = None
        visit.work = self._agenda.add(now_ms + visit.customer.handle_ms, {"do": "complete", "item": item})
        self._stir(now_ms + visit.customer.handle_ms)

    def _let_go(self, event: Event, now_ms: int) -> None:
        Agenda.drop(self.visits[event["item"]].work)

    def _waits_again(self, event: Event, now_ms: int) -> None:
        visit = self.visits[event["item"]]
        Agenda.drop(visit.work)
        if visit.leaving is None:
            self._start_waiting(event["item"], visit, now_ms)

    def _closed(self, event: Event, now_ms: int) -> None:
        visit = self.visits.pop(event["item"])
        Agenda.drop(visit.leaving)
        Agenda.drop(visit.work)

    def _presence_changed(self, event: Event, now_ms: int) -> None:
        """Plan the next break, or the return from one. An agent sent away for any other reason stays away."""
        agent, presence = event["agent"], event.get("presence")
        habits = self._personal.get(agent, self._habits)
        Agenda.drop(self._presence_plans.pop(agent, None))
        if presence in AT_WORK:
            spell, span, change = "stint", habits.stint_ms, {"presence": "away", "reason": "break"}
        else:
            spell, change = event.get("reason") or "", {"presence": "available"}
            span = {"break": habits.break_ms, "missed": habits.absence_ms}.get(spell)
        if span is not None:
            nth = self._presence_draws[agent, spell] = self._presence_draws.get((agent, spell), 0) + 1
            at_ms = now_ms + draw_ms(span, self._seed, spell, agent, nth)
            self._presence_plans[agent] = self._agenda.add(at_ms, {"do": "set_presence", "agent": agent, **change})


def _answer(habits: Habits, key: tuple[str | int, ...]) -> str | None:
    """The command with which an agent answers an offer, or None if it lets it ring."""
    declined_share = habits.miss_share + habits.reject_share
    if not declined_share or (luck := draw(*key)) >= declined_share:
        return "accept"
    return None if luck < habits.miss_share else "reject"
