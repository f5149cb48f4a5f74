"""Scores from a Python function, for best_worker queues that name one."""

from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any

from msgspec import to_builtins

from ..model import Agent, Item, clip, format_time, quote, spell_out
from ..model.values import is_finite

Scorer = Callable[[Mapping[str, Any], Mapping[str, Any]], float]
"""Takes an item and an agent, and gives a number: the higher, the better the match."""


class ScorerError(Exception):
    pass


def score_all(scorer: Scorer | None, item: Item, agents: Iterable[Agent]) -> dict[str, float]:
    """One failure fails them all, since its scores and the default ones would not be on one scale."""
    if scorer is None:
        raise ScorerError("it is not installed")
    scores = {}
    for agent in sorted(agents, key=lambda each: each.joined):
        try:
            score: object = scorer(_item(item), _agent(agent))
        except (Exception, SystemExit) as error:
            raise ScorerError(f"it raised {type(error).__name__}: {spell_out(clip(str(error), 200))}") from error
        if not isinstance(score, Real) or not is_finite(score):  # type: ignore[arg-type]
            raise ScorerError(f"it returned {quote(score)}, which is not a finite number")
        scores[agent.id] = float(score)
    return scores


def _item(item: Item) -> Any:
    """A copy, as is `_agent`: nothing that a scorer does can change the floor."""
    fields = {name: getattr(item, name) for name in ("id", "queue", "skills", "attrs", "labels", "selectors")}
    return to_builtins(fields | {"queued_at": format_time(item.queued_ms)})


def _agent(agent: Agent) -> Any:
    fields = {name: getattr(agent, name) for name in ("id", "name", "skills", "attrs", "capacity", "bot")}
    return to_builtins(fields | {"free_units": agent.capacity - agent.load.units})
