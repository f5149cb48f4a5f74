"""Which agent gets an item, read straight from the rules. The indexes reach the same answers faster."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .order import applies
from .rules.evaluate import compiled
from .rules.facts import Evaluator
from .rules.rulebook import Rulebook
from .rules.scene import Scene
from .rules.tree import Expression
from .rules.values import SortKey, Value, sort_key, to_9_decimals
from .state import Agent, Item
from .wording import clip

RUNNERS_UP = 2
TURN = Expression("name", "turn")

Scores = Mapping[str, float]
"""By agent, from a scorer. They take the place of the queue's `score`."""


class Candidate(NamedTuple):
    agent: Agent
    rule: int
    """The place of the first assign rule that holds for it."""


def barred(item: Item, rules: Rulebook) -> frozenset[str] | None:
    """The agents who have declined the item too often; None if so many have declined it that everyone is barred."""
    if len(item.declines) >= rules.max_decliners:
        return None
    return frozenset(agent for agent, declines in item.declines.items() if declines.count >= rules.decline_limit)


def history(item: Item, agent: str) -> tuple[int, bool]:
    """What ranks an agent before any rule does: its declines of the item, then whether the item prefers it."""
    declines = item.declines[agent].count if agent in item.declines else 0
    return declines + (agent == item.transferred_from), agent != item.affinity


def stamp(scene: Scene) -> int:
    """Sorts as `turn` does, without counting who is ahead."""
    return scene.agent.turns[scene.queue.name]


class Ranker:
    """One queue's assign rules, compiled."""

    def __init__(self, scene: Scene) -> None:
        zone, rules = scene.rules.zone, scene.queue.assign
        self._whens = [(rule, compiled(rule.when, zone)) for rule in rules]
        self.keys: list[list[tuple[Evaluator, bool]]] = [
            [(stamp if tree == TURN else compiled(tree, zone), descending) for tree, descending in rule.order_by]
            for rule in rules
        ]
        self._key_texts = [[clip(key.text, 200) for key in rule.order_by] for rule in rules]

    def rule_for(self, scene: Scene) -> int | None:
        holding = (place for place, (rule, holds) in enumerate(self._whens) if applies(rule, scene) and holds(scene))
        return next(holding, None)

    def candidates(self, scene: Scene, members: Iterable[Agent]) -> list[Candidate]:
        """In no order."""
        if (left_out := barred(scene.item, scene.rules)) is None:
            return []
        found = []
        for scene.agent in members:
            if scene.agent.id not in left_out and (rule := self.rule_for(scene)) is not None:
                found.append(Candidate(scene.agent, rule))
        return found

    def values(self, scene: Scene, candidate: Candidate, scores: Scores | None) -> list[Value]:
        scene.agent = candidate.agent
        values = [value(scene) for value, _ in self.keys[candidate.rule]]
        if scores is not None:
            values[-2] = scores[candidate.agent.id]  # best_worker's order ends: score, available_since
        return values

    def standing(self, scene: Scene, candidate: Candidate, scores: Scores | None = None) -> tuple[Any, ...]:
        """The smallest is the best."""
        keys = self._sort_keys(candidate, self.values(scene, candidate, scores))
        return *history(scene.item, candidate.agent.id), candidate.rule, *keys, stamp(scene)

    def why(self, scene: Scene, best: Sequence[Candidate], count: int, scores: Scores | None) -> dict[str, Any]:
        """The record, small whatever the floor's size, of why the first of `best` was chosen."""
        runners_up = [candidate.agent.id for candidate in best[1 : 1 + RUNNERS_UP]]
        why = {"rule": scene.queue.assign[best[0].rule].name, "candidates": count, "runners_up": runners_up}
        return why | self._lead(scene, best[0], best[1], scores) if runners_up else why

    def _lead(self, scene: Scene, first: Candidate, second: Candidate, scores: Scores | None) -> dict[str, Any]:
        """The first thing on which one candidate is ahead of another."""
        item, rules = scene.item, scene.queue.assign
        ours, theirs = history(item, first.agent.id), history(item, second.agent.id)
        if ours[0] != theirs[0]:
            handed_on = second.agent.id == item.transferred_from and theirs[0] - 1 == ours[0]
            return {"ahead_on": "transfer"} if handed_on else {"ahead_on": "declines", "values": [ours[0], theirs[0]]}
        if ours != theirs:
            return {"ahead_on": "affinity"}
        if first.rule != second.rule:
            return {"ahead_on": "rule", "values": [rules[first.rule].name, rules[second.rule].name]}
        keys = self.keys[first.rule]
        for place, (value, descending) in enumerate(keys):
            if value is stamp and not descending:
                break
            scored = scene.queue.score is not None and place == len(keys) - 2
            if scored and scores is not None:
                high, low = scores[first.agent.id], scores[second.agent.id]
            elif value is stamp:
                high, low = scene.turn_of(first.agent), scene.turn_of(second.agent)
            else:
                scene.agent = first.agent
                high, scene.agent = value(scene), second.agent
                low = value(scene)
            if high != low and sort_key(high, False) != sort_key(low, False):
                key = self._key_texts[first.rule][place]
                return {"ahead_on": "score" if scored else "key", "key": key, "values": [_shown(high), _shown(low)]}
        return {"ahead_on": "turn"}

    def _sort_keys(self, candidate: Candidate, values: list[Value]) -> list[SortKey]:
        keys = self.keys[candidate.rule]
        return [sort_key(value, descending) for value, (_, descending) in zip(values, keys, strict=True)]


def _shown(value: Value) -> Value:
    if isinstance(value, str):
        return clip(value)
    return to_9_decimals(value) if isinstance(value, float) else value if isinstance(value, int) else None
