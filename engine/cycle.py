"""A cycle: match until nothing matches, then judge what is left."""

from .core import Core
from .decide import holding
from .index import choose
from .ranking import RUNNERS_UP, Candidate, Scores
from .scoring import ScorerFailed, score_all
from .state import Item


def cycle(core: Core, *, records_only: bool = False) -> None:
    index = core.index
    while index.to_match and (item := index.first_match(records_only=records_only)) is not None:
        _match(core, item)
    if index.to_judge:
        for item, exhausted in index.verdicts():
            core.emit_for(item, "exhausted" if exhausted else "revived")
    index.settled = True


def _match(core: Core, item: Item) -> None:
    queue, roster = core.index.queues[item.queue], core.index.roster
    pools = queue.pools(item)
    scene, scores = queue.scene.of(item), None
    if queue.rules.scorer is None:
        best = choose.best(scene, pools, queue.ranker, roster, queue.groups.members, 1 + RUNNERS_UP * core.explains)
    else:
        best = choose.everyone(pools, roster)
        scores = _own_scores(core, item, queue.rules.scorer, best)
        best.sort(key=lambda candidate: queue.ranker.standing(scene, candidate, scores))
    why = queue.ranker.why(scene, best, sum([pool.bit_count() for _, pool in pools]), scores)
    if queue.rules.workstream.auto_accept:
        holding.assign(core, item, best[0].agent, "auto", rule=why["rule"], why=why)
    else:
        holding.offer(core, item, best[0].agent, why)


def _own_scores(core: Core, item: Item, scorer: str, candidates: list[Candidate]) -> Scores | None:
    try:
        return score_all(core.scorers.get(scorer), item, (candidate.agent for candidate in candidates))
    except ScorerFailed as failure:
        core.emit_for(item, "scorer_failed", scorer=scorer, message=str(failure))
        return None
