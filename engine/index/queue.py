"""One queue's index: which of its items can be matched now, and which are exhausted."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping

from ..order import Placer
from ..ranking import TURN, Ranker
from ..rules.capacity import unburdened
from ..rules.rulebook import QueueRules, Rulebook
from ..rules.scene import Present, Scene
from ..state import Agent, Item
from ..view import Place, QueueView, Unservable
from . import tuning
from .choose import Pools
from .groups import Group, Groups, Route
from .line import Line
from .plan import Plan
from .roster import Roster, seats


class QueueIndex:
    """A change re-examines only what it could help. A group and a member are known not to match unless one of them
    is *fresh*: new or changed since this queue was last found to have no match."""

    def __init__(
        self, queue: QueueRules, rules: Rulebook, present: Present, roster: Roster, items: Mapping[str, Item]
    ) -> None:
        self.rules, self._roster, self._items = queue, roster, items
        self.scene = Scene(rules, queue, present, self._turn_of)
        self.ranker, self._placer = Ranker(self.scene), Placer(self.scene)
        plans = [Plan(n, rule, self.ranker.keys[n], self.scene) for n, rule in enumerate(queue.assign)]
        self.groups = Groups(plans, self.scene.fresh(), roster, items)
        self.line = Line(queue, rules, items)
        self.filed: dict[str, tuple[Place, Group]] = {}
        self._asks_turn = any(TURN in rule.when.walk() for rule in queue.assign)
        self._scans = any(plan.scanned for plan in plans)
        self._fresh_agents = 0
        self._fresh_groups: set[Group] = set()
        self._unjudged: set[str] = set()
        self._judge_all = False
        self._stamps: list[int] | None = None
        self._member_ids: list[str] | None = None
        self._view: QueueView | None = None

    def file(self, item: Item) -> None:
        scene = self.scene.of(item)
        place = self._placer.place(scene)
        group = self.groups.add(scene, place)
        self.line.add(item, place)
        self.filed[item.id] = place, group
        self._view = None
        if len(group.places) == 1:
            self._fresh_groups.add(group)
        if item.exhausted_ms is not None or group in self.groups.suspects:
            self._unjudged.add(item.id)

    def unfile(self, item: Item) -> None:
        place, group = self.filed.pop(item.id)
        if len(group.places) == 1:
            self._fresh_groups.discard(group)
        self.groups.remove(group, place)
        self.line.remove(item, place)
        self._unjudged.discard(item.id)
        self._view = None

    def touch(self, seat: int) -> None:
        """Something live has changed about this member."""
        for gate in self.groups.gates.values():
            gate.open.stale.add(seat)
        self._fresh_agents |= self.groups.members if self._asks_turn else 1 << seat
        self._stamps = None
        self._judge_all |= self._scans

    def seat_edited(self, seat: int) -> None:
        self.groups.seat_edited(seat)
        self._judge_all = True
        self._member_ids = self._view = None

    def members(self) -> list[Agent]:
        """In the order in which they were added."""
        return sorted((self._roster.agents[seat] for seat in seats(self.groups.members)), key=lambda each: each.joined)

    def first(self) -> Place | None:
        """The first item that has a candidate."""
        groups, found = self.groups, None
        if len(self._fresh_groups) > tuning.FEW_GROUPS:
            self._fresh_groups.clear()
            self._fresh_agents = groups.members
        if self._fresh_agents and groups.heads:
            ready = 0
            for gate in groups.gates.values():
                ready |= gate.open.mask()
            if ready := ready & self._fresh_agents:
                found = self._first_for(ready)
        if found is None:
            self._fresh_agents = 0
        for group in list(self._fresh_groups):
            if found is None or group.places[0] < found:
                if self._reaches(group, groups.members):
                    found = group.places[0]
                else:
                    self._fresh_groups.remove(group)
        return found

    def first_in_block(self) -> Place | None:
        """The first item that has a candidate, of those that a classic cycle sees."""
        hopeless = set()
        for place in self.line.block():
            group = self.filed[place[-1]][1]
            if group not in hopeless and self._reaches(group, self.groups.members):
                return place
            hopeless.add(group)
        return None

    def pools(self, item: Item) -> Pools:
        group, pools, left = self.filed[item.id][1], [], self.groups.members
        for route in group.routes:
            pool = route.fit & left & route.gate.open.mask()
            if route.gate.plan.scanned:
                pool = sum(1 << seat for seat in self._scan(group, route, pool, bare=False))
            if pool:
                pools.append((route.gate, pool))
                left ^= pool
        return pools

    def verdicts(self) -> Iterator[tuple[Item, bool]]:
        """The waiting items whose exhaustion has turned true or false."""
        suspects = self.groups.suspects
        if suspects and (sum(gate.bare_moved() for gate in self.groups.gates.values()) or self._judge_all):
            for group in suspects:
                before, group.exhausted = group.exhausted, self.is_exhausted(group)
                if before != group.exhausted:
                    self._unjudged.update(place[-1] for place in group.places)
        self._judge_all = False
        while self._unjudged:
            item = self._items[self._unjudged.pop()]
            group = self.filed[item.id][1]
            if group.exhausted is None:
                group.exhausted = group in suspects and self.is_exhausted(group)
            if group.exhausted != (item.exhausted_ms is not None):
                yield item, group.exhausted

    def view(self, paused: bool) -> QueueView:
        if self._member_ids is None:
            self._member_ids = [agent.id for agent in self.members()]
        if self._view is None or self._view.paused != paused:
            line, hopeless = self.line, self.groups.unservable - self.groups.suspects
            # A group that a later rule has yet to reach may still be served.
            heads = sorted((g.places[0], len(g.places)) for g in hopeless if len(g.routes) == len(self.rules.assign))
            unservable = [Unservable(place[-1], size) for place, size in heads]
            self._view = QueueView(
                self.rules,
                paused,
                self._member_ids,
                list(line.places),
                line.buckets(),
                line.longest_since_ms,
                unservable,
            )
        return self._view

    def _first_for(self, agents: int) -> Place | None:
        for place, group in self.groups.heads:
            if group.fit & agents and self._reaches(group, agents):
                return place
        return None

    def _reaches(self, group: Group, among: int) -> bool:
        for route in group.routes:
            pool = route.fit & among and route.fit & among & route.gate.open.mask()
            if pool and (not route.gate.plan.scanned or _any(self._scan(group, route, pool, bare=False))):
                return True
        return False

    def is_exhausted(self, group: Group) -> bool:
        takers = (self._scan(group, route, route.fit & route.gate.bare_mask(), bare=True) for route in group.routes)
        return not any(map(_any, takers))

    def _scan(self, group: Group, route: Route, pool: int, *, bare: bool) -> Iterator[int]:
        scene, holds = self.groups.scene_of(group), route.gate.plan.scanned
        for seat in seats(pool):
            agent = self._roster.agents[seat]
            scene.agent = unburdened(agent) if bare else agent
            if holds is None or holds(scene):
                yield seat

    def _turn_of(self, agent: Agent) -> int:
        name = self.rules.name
        if self._stamps is None:
            self._stamps = sorted(self._roster.agents[seat].turns[name] for seat in seats(self.groups.members))
        # A supervisor may ask about an agent who is no member: it would join at the back.
        return bisect_right(self._stamps, agent.turns[name]) if name in agent.turns else len(self._stamps) + 1


def _any(found: Iterator[int]) -> bool:
    return next(found, None) is not None
