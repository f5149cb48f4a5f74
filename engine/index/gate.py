"""The live half of an assign rule. An agent that changes is only noted, and is looked at when somebody asks."""

from bisect import bisect_left, insort
from heapq import nsmallest
from itertools import islice
from typing import Any

from ..rules.capacity import unburdened
from ..rules.scene import Scene
from . import tuning
from .plan import Plan
from .roster import Roster, seats


class Sieve:
    """The members for whom a plan's live clauses hold: as they are or, if `bare`, as if they held nothing."""

    __slots__ = ("_bare", "_holds", "_roster", "_scene", "followers", "last", "stale")

    def __init__(self, plan: Plan, scene: Scene, roster: Roster, *, bare: bool) -> None:
        self._holds, self._scene, self._roster, self._bare = plan.live, scene, roster, bare
        self.last = 0
        self.stale: set[int] = set()
        self.followers: list[set[int]] = []
        """Others' stale seats, which are added to as ours are dealt with."""

    def mask(self) -> int:
        if self.stale:
            scene, agents = self._scene, self._roster.agents
            for seat in self.stale:
                agent, passes = agents.get(seat), False
                if agent is not None and scene.queue.name in agent.turns:
                    scene.agent = unburdened(agent) if self._bare else agent
                    passes = self._holds(scene)
                if passes != self.last >> seat & 1:
                    self.last ^= 1 << seat
            for follower in self.followers:
                follower |= self.stale
            self.stale.clear()
        return self.last


class Ladder:
    """The members who pass a sieve, in the order of a plan's last keys."""

    def __init__(self, plan: Plan, scene: Scene, roster: Roster, sieve: Sieve) -> None:
        self._plan, self._scene, self._roster, self._sieve = plan, scene, roster, sieve
        self._rung_of: dict[int, tuple[Any, ...]] = {}
        self._rungs: list[tuple[Any, ...]] = []
        self._stale: set[int] = set()
        sieve.followers.append(self._stale)

    def best(self, mask: int, wanted: int) -> list[int]:
        """The seats of the first few agents in the mask, all of whom pass the sieve."""
        size = mask.bit_count()
        if size <= tuning.FEW_AGENTS:
            return sorted(seats(mask), key=self._rung)[:wanted]
        self._refresh()
        found = []
        for rung in islice(self._rungs, size * tuning.RUNGS_PER_AGENT):
            if mask >> rung[-1] & 1:
                found.append(rung[-1])
                if len(found) == wanted:
                    return found
        return nsmallest(wanted, seats(mask), key=self._rung_of.__getitem__)

    def _rung(self, seat: int) -> tuple[Any, ...]:
        self._scene.agent = self._roster.agents[seat]
        return self._plan.rung(self._scene, seat)

    def _refresh(self) -> None:
        passing, rungs = self._sieve.mask(), self._rungs
        for seat in self._stale:
            if seat in self._rung_of:
                del rungs[bisect_left(rungs, self._rung_of.pop(seat))]
            if passing >> seat & 1:
                rung = self._rung_of[seat] = self._rung(seat)
                insort(rungs, rung)
        self._stale.clear()


class Gate:
    """One assign rule of one queue, for items of one size. A member that changes is added to `open.stale`."""

    __slots__ = ("_bare", "ladder", "open", "plan")

    def __init__(self, plan: Plan, scene: Scene, roster: Roster, members: int) -> None:
        own = scene.fresh()
        own.units = scene.units
        self.plan = plan
        self.open = Sieve(plan, own, roster, bare=False)
        self._bare = Sieve(plan, own, roster, bare=True)
        self.ladder = Ladder(plan, own, roster, self.open)
        self.open.followers.append(self._bare.stale)
        self.open.stale.update(seats(members))

    def bare_mask(self) -> int:
        self.open.mask()
        return self._bare.mask()

    def bare_moved(self) -> bool:
        """Whether the bare mask differs from the last one given."""
        return self._bare.last != self.bare_mask()
