"""The live half of an assign rule. An agent that changes is only noted, and is looked at when somebody asks."""

from heapq import nsmallest
from itertools import islice
from typing import Any

from sortedcontainers import SortedList

from ..rules.capacity import unburdened
from ..rules.scene import Scene
from . import tuning
from .plan import Plan
from .roster import Roster, seats


class Sieve:
    """The members for whom a plan's live clauses hold: as they are or, if `bare`, as if they held nothing."""

    __slots__ = ("_bare", "_holds", "_mask", "_roster", "_scene", "stale")

    def __init__(self, plan: Plan, scene: Scene, roster: Roster, *, bare: bool) -> None:
        self._holds, self._scene, self._roster, self._bare = plan.live, scene, roster, bare
        self._mask = 0
        self.stale: set[int] = set()

    def mask(self) -> int:
        scene, stale = self._scene, self.stale
        while stale:
            seat = stale.pop()
            agent = self._roster.agents.get(seat)
            passes = False
            if agent is not None and scene.queue.name in agent.turns:
                scene.agent = unburdened(agent) if self._bare else agent
                passes = self._holds(scene)
            if passes != self._mask >> seat & 1:
                self._mask ^= 1 << seat
        return self._mask

    def moved(self) -> bool:
        """Whether the mask differs from the last one given."""
        return self._mask != self.mask()


class Ladder:
    """The members who pass a sieve, in the order of a plan's last keys."""

    def __init__(self, plan: Plan, scene: Scene, roster: Roster, sieve: Sieve) -> None:
        self._plan, self._scene, self._roster, self._sieve = plan, scene, roster, sieve
        self._rung_of: dict[int, tuple[Any, ...]] = {}
        self._rungs: SortedList[tuple[Any, ...]] = SortedList()
        self.stale: set[int] = set()

    def best(self, mask: int, wanted: int) -> list[int]:
        """The seats of the first few agents in the mask, all of whom pass the sieve."""
        size = mask.bit_count()
        if size <= tuning.FEW_AGENTS:
            return sorted(seats(mask), key=self._rung)[:wanted]
        self._refresh()
        near = (rung[-1] for rung in islice(self._rungs, size * tuning.RUNGS_PER_AGENT) if mask >> rung[-1] & 1)
        found = list(islice(near, wanted))
        return found if len(found) == wanted else nsmallest(wanted, seats(mask), key=self._rung_of.__getitem__)

    def _rung(self, seat: int) -> tuple[Any, ...]:
        self._scene.agent = self._roster.agents[seat]
        return *self._plan.rung(self._scene), seat

    def _refresh(self) -> None:
        passing = self._sieve.mask()
        while self.stale:
            seat = self.stale.pop()
            if seat in self._rung_of:
                self._rungs.remove(self._rung_of.pop(seat))
            if passing >> seat & 1:
                rung = self._rung_of[seat] = self._rung(seat)
                self._rungs.add(rung)


class Gate:
    """One assign rule of one queue, for items of one size."""

    __slots__ = ("bare", "ladder", "open", "plan")

    def __init__(self, plan: Plan, scene: Scene, roster: Roster, members: int) -> None:
        own = scene.fresh()
        own.units = scene.units
        self.plan = plan
        self.open = Sieve(plan, own, roster, bare=False)
        self.bare = Sieve(plan, own, roster, bare=True)
        self.ladder = Ladder(plan, own, roster, self.open)
        for seat in seats(members):
            self.touch(seat)

    def touch(self, seat: int) -> None:
        self.open.stale.add(seat)
        self.bare.stale.add(seat)
        self.ladder.stale.add(seat)
