"""A cycle: match until nothing matches, then judge what is left."""

from ..model import Item, events
from . import holding
from .floor import IndexedFloor
from .index import choose
from .rank import RUNNERS_UP, Candidate, Scores
from .scoring import ScorerError, score_all


def cycle(floor: IndexedFloor, *, records_only: bool = False) -> None:
    index = floor.index
    while index.to_match and (item := index.first_match(records_only=records_only)) is not None:
        _match(floor, item)
    if index.to_judge:
        for item, exhausted in index.verdicts():
            floor.emit((events.Exhausted if exhausted else events.Revived)(*floor.about(item)))
    index.settled = True


def _match(floor: IndexedFloor, item: Item) -> None:
    queue, seating = floor.index.queues[item.queue], floor.index.seating
    pools = queue.pools(item)
    facts, scores = queue.facts.of(item), None
    if queue.rules.scorer is None:
        wanted = 1 + RUNNERS_UP if floor.explains else 1
        best = choose.best(facts, pools, queue.ranker, seating, queue.groups.members, wanted)
    else:
        best = choose.everyone(pools, seating)
        scores = _own_scores(floor, item, queue.rules.scorer, best)
        best.sort(key=lambda candidate: queue.ranker.standing(facts, candidate, scores))
    why = queue.ranker.why(facts, best, sum([pool.bit_count() for _, pool in pools]), scores)
    if queue.rules.workstream.auto_accept:
        holding.assign(floor, item, best[0].agent, "auto", why)
    else:
        holding.offer(floor, item, best[0].agent, why)


def _own_scores(floor: IndexedFloor, item: Item, scorer: str, candidates: list[Candidate]) -> Scores | None:
    try:
        return score_all(floor.scorers.get(scorer), item, (candidate.agent for candidate in candidates))
    except ScorerError as failure:
        floor.emit(events.ScorerFailed(*floor.about(item), scorer, str(failure)))
        return None
