"""The engine against the tests' naive model, on the small floor. Both must make the same offers."""

import sys
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import Any
from unittest.mock import patch

from figures import Figure
from floors import SMALL, TINY, Centre, Command, Shape

from floorwalker.engine.machine import Machine
from floorwalker.engine.rules.read import read_rules

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "engine"))
from model import Model

ITEMS = 1
"""One is enough: the model takes many seconds over each command."""


class ModelWithHolds(Model):
    """The model, spared one scan. Left to find afresh what each agent holds, it takes minutes over a command."""

    held: dict[int, list[Any]] | None = None

    def match_one(self, records_only: bool) -> Any:
        self.held = {id(agent): Model.held_by(self, agent) for agent in self.agents.values()}
        try:
            return super().match_one(records_only)
        finally:
            self.held = None

    def held_by(self, agent: Any) -> Any:
        return super().held_by(agent) if self.held is None else self.held[id(agent)]


def figures(quick: bool) -> Iterator[Figure]:
    for shape in (Shape(waits="work"), Shape(waits="agents")):
        engine_s, model_s = _race(Centre(TINY if quick else SMALL, shape))
        rates = (len(times_s) / sum(times_s) for times_s in (engine_s, model_s))
        yield Figure(f"Commands a second, {shape.waits} waiting", "/s", *rates, at_least=100)


def _race(centre: Centre) -> tuple[list[float], list[float]]:
    machine, model = Machine(read_rules(centre.rules)), ModelWithHolds(centre.rules)
    engine_s: list[float] = []
    model_s: list[float] = []

    def fill(command: Command) -> list[dict[str, Any]]:
        # Cycling, the model would take hours to get here. So it is given each match that the engine made.
        model.handle(command | {"do": "assign"} if command["do"] == "accept" else command)
        return machine.handle(command)

    def both(command: Command) -> list[dict[str, Any]]:
        answers = []
        for player, times_s in ((machine, engine_s), (model, model_s)):
            began_s = perf_counter()
            answers.append(player.handle(command))
            times_s.append(perf_counter() - began_s)
        ours, theirs = ([(e["item"], e["agent"]) for e in events if e["event"] == "offered"] for events in answers)
        if ours != theirs:
            raise RuntimeError(f"the engine offered {ours}, and the model {theirs}")
        return answers[0]

    with patch.object(Model, "run_cycle"), patch.object(Model, "next_instant", return_value=None):
        centre.fill(fill)
    centre.work(both, ITEMS)
    return engine_s, model_s
