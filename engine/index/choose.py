"""Finds the best few candidates for an item without looking at the rest."""

from collections.abc import Iterator
from heapq import nsmallest
from itertools import islice

from ..ranking import RUNNERS_UP, Candidate, Ranker, history
from ..rules.scene import Scene
from . import tuning
from .gate import Gate
from .roster import Roster, seats

Pools = list[tuple[Gate, int]]
"""An item's candidates, under the first rule that holds for each."""

_WANTED = 1 + RUNNERS_UP


def everyone(pools: Pools, roster: Roster) -> list[Candidate]:
    return [Candidate(roster.agents[seat], gate.plan.place) for gate, pool in pools for seat in seats(pool)]


def best(scene: Scene, pools: Pools, ranker: Ranker, roster: Roster, members: int) -> list[Candidate]:
    """The winner and the runners-up."""

    def within(gate: Gate, pool: int) -> Iterator[Candidate]:
        tiers = gate.plan.tiers(scene, roster, members) if pool.bit_count() > tuning.FEW_AGENTS else None
        if tiers is None:
            candidates = everyone([(gate, pool)], roster)
            if len(candidates) > 1:
                candidates = nsmallest(_WANTED, candidates, key=lambda each: ranker.standing(scene, each))
            yield from candidates
            return
        for tier in tiers:
            if both := pool & tier:
                yield from (Candidate(roster.agents[seat], gate.plan.place) for seat in gate.ladder.best(both, _WANTED))

    ranked = (
        candidate
        for peers in _by_history(scene, roster, members)
        for gate, pool in pools
        if pool & peers
        for candidate in within(gate, pool & peers)
    )
    return list(islice(ranked, _WANTED))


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
