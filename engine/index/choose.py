"""Finds the best few candidates for an item without looking at the rest."""

from heapq import nsmallest

from ..ranking import Candidate, Ranker, history
from ..rules.scene import Scene
from . import tuning
from .gate import Gate
from .roster import Roster, seats

Pools = list[tuple[Gate, int]]
"""An item's candidates, under the first rule that holds for each."""


def everyone(pools: Pools, roster: Roster) -> list[Candidate]:
    return [Candidate(roster.agents[seat], gate.plan.place) for gate, pool in pools for seat in seats(pool)]


def best(scene: Scene, pools: Pools, ranker: Ranker, roster: Roster, members: int, wanted: int) -> list[Candidate]:
    """The first few candidates, in order."""
    found: list[Candidate] = []
    for peers in _by_history(scene, roster, members):
        for gate, pool in pools:
            pool &= peers
            tiers = gate.plan.tiers(scene, roster, members) if pool.bit_count() > tuning.FEW_AGENTS else None
            if tiers is None:
                few = everyone([(gate, pool)], roster)
                found += nsmallest(wanted, few, key=lambda each: ranker.standing(scene, each)) if few[1:] else few
            for tier in tiers or ():
                if len(found) < wanted and (both := pool & tier):
                    found += [
                        Candidate(roster.agents[seat], gate.plan.place) for seat in gate.ladder.best(both, wanted)
                    ]
            if len(found) >= wanted:
                return found[:wanted]
    return found


def _by_history(scene: Scene, roster: Roster, members: int) -> list[int]:
    item = scene.item
    if not (item.declines or item.transferred_from or item.affinity):
        return [members]
    strangers = 0, True
    peers = {strangers: members}
    for agent in {*item.declines, item.transferred_from or "", item.affinity or ""}:
        if agent in roster.seat_of:
            bit, standing = 1 << roster.seat_of[agent], history(item, agent)
            peers[strangers] &= ~bit
            peers[standing] = peers.get(standing, 0) | bit
    return [peers[standing] for standing in sorted(peers)]
