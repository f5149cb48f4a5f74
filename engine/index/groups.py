"""Waiting items that ask the same thing form a group, so that a thousand of them cost what one does."""

from bisect import bisect_left, insort
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

from ..order import applies
from ..ranking import barred
from ..rules.scene import Scene
from ..state import Item
from ..view import Place
from . import tuning
from .gate import Gate
from .plan import Plan
from .reads import probes
from .roster import Roster

_NOBODY: frozenset[str] = frozenset()


@dataclass(slots=True)
class Route:
    """An assign rule that applies to a group."""

    gate: Gate
    fit: int
    """The members, not barred, for whom its fixed clauses hold."""


@dataclass(slots=True, eq=False)
class Group:
    key: tuple[object, ...]
    barred: frozenset[str] | None
    routes: list[Route]
    fit: int = 0
    """The members who fit any route. With none, the group is unservable."""
    places: list[Place] = field(default_factory=list)
    """In order."""
    exhausted: bool | None = None
    """None: not yet judged."""


class Groups:
    """One queue's groups, with its members and their gates."""

    def __init__(self, plans: list[Plan], scene: Scene, roster: Roster, items: Mapping[str, Item]) -> None:
        self.plans, self._scene, self._roster, self._items = plans, scene, roster, items
        self._probes = probes((plan.rule.when for plan in plans), scene.rules.zone)
        self._probes += [partial(applies, plan.rule) for plan in plans if plan.rule.after_ms]
        self.members = 0
        self.gates: dict[tuple[int, int], Gate] = {}
        self._gates_allowed = tuning.IDLE_GATES
        self._filled: dict[tuple[object, ...], Group] = {}
        self._idle: dict[tuple[object, ...], Group] = {}
        self.heads: list[tuple[Place, Group]] = []
        """The servable groups, by their first item."""
        self.unservable: set[Group] = set()
        self.suspects: set[Group] = set()
        """Those that somebody has declined too often: only they can be exhausted."""

    def add(self, scene: Scene, place: Place) -> Group:
        """File the scene's item."""
        left_out = barred(scene.item, scene.rules) if scene.item.declines else _NOBODY
        key = (scene.units, left_out, *[probe(scene) for probe in self._probes])
        group = self._filled.get(key)
        if group is None:
            idle = self._idle.pop(key, None)
            group = self._filled[key] = idle or self._new(key, left_out, scene)
            group.places.append(place)
            self._list(group)
            if left_out != _NOBODY:
                self.suspects.add(group)
            return group
        head = group.places[0]
        insort(group.places, place)
        if place < head:
            self._new_head(group, head)
        return group

    def remove(self, group: Group, place: Place) -> None:
        head = group.places[0]
        if len(group.places) > 1:
            del group.places[bisect_left(group.places, place)]
            if place is head:
                self._new_head(group, head)
            return
        self._unlist(group)
        group.places.clear()
        group.exhausted = None
        self.suspects.discard(group)
        del self._filled[group.key]
        if len(self._idle) >= tuning.IDLE_GROUPS:
            self._idle.clear()
        self._idle[group.key] = group

    def seat_edited(self, seat: int) -> None:
        """The agent in this seat has joined, has left or has other facets."""
        bit, agent = 1 << seat, self._roster.agents.get(seat)
        if agent is not None and self._scene.queue.name not in agent.turns:
            agent = None
        self.members = self.members | bit if agent else self.members & ~bit
        self._idle.clear()
        for plan in self.plans:
            plan.forget_tiers()
        for group in self._filled.values():
            scene = self.scene_of(group)
            group.fit = 0
            for route in group.routes:
                route.fit &= ~bit
                if agent and agent.id not in (group.barred or ()):
                    scene.agent = agent
                    route.fit |= bit if route.gate.plan.fits(scene) else 0
                group.fit |= route.fit
            if bool(group.fit) == (group in self.unservable):
                self._unlist(group)
                self._list(group)

    def scene_of(self, group: Group) -> Scene:
        """Any of a group's items answers for them all."""
        return self._scene.of(self._items[group.places[0][-1]])

    def _list(self, group: Group) -> None:
        if group.fit:
            insort(self.heads, (group.places[0], group))
        else:
            self.unservable.add(group)

    def _unlist(self, group: Group) -> None:
        if group in self.unservable:
            self.unservable.remove(group)
        else:
            del self.heads[bisect_left(self.heads, (group.places[0],))]

    def _new_head(self, group: Group, old: Place) -> None:
        if group not in self.unservable:
            del self.heads[bisect_left(self.heads, (old,))]
            insort(self.heads, (group.places[0], group))

    def _new(self, key: tuple[object, ...], left_out: frozenset[str] | None, scene: Scene) -> Group:
        if left_out is None:
            return Group(key, None, [])
        if len(self.gates) > self._gates_allowed:
            self._drop_idle_gates()
        seat_of = self._roster.seat_of
        allowed = self.members & ~sum(1 << seat_of[agent] for agent in left_out if agent in seat_of)
        group = Group(key, left_out, [])
        for plan in self.plans:
            if applies(plan.rule, scene):
                fit = allowed
                for narrow in plan.filters:
                    fit = narrow(scene, self._roster, fit)
                group.routes.append(Route(self._gate(plan, scene), fit))
                group.fit |= fit
        return group

    def _gate(self, plan: Plan, scene: Scene) -> Gate:
        key = plan.place, scene.units
        if key not in self.gates:
            self.gates[key] = Gate(plan, scene, self._roster, self.members)
        return self.gates[key]

    def _drop_idle_gates(self) -> None:
        self._idle.clear()
        used = {route.gate for group in self._filled.values() for route in group.routes}
        self.gates = {key: gate for key, gate in self.gates.items() if gate in used}
        self._gates_allowed = len(self.gates) + tuning.IDLE_GATES
