"""The engine against the tests' naive model, on the small floor. Both must make the same offers."""

import sys
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import Any
from unittest.mock import patch

from figures import Figure
from floors import SMALL, TINY, Centre, Command, Shape, play

from floorwalker.engine.machine import Machine
from floorwalker.engine.model import EventRecord, events
from floorwalker.engine.rules.rulebook.read import read_rules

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

    def fill(command: Command) -> list[EventRecord]:
        # Cycling, the model would take hours to get here. So it is given each match that the engine made.
        model.handle(command | {"do": "assign"} if command["do"] == "accept" else command)
        return play(machine, command)

    def both(command: Command) -> list[EventRecord]:
        began_s = perf_counter()
        answer = play(machine, command)
        between_s = perf_counter()
        theirs = [(event["item"], event["agent"]) for event in model.handle(command) if event["event"] == "offered"]
        engine_s.append(between_s - began_s)
        model_s.append(perf_counter() - between_s)
        ours = [(event.item, event.agent) for event in answer if isinstance(event, events.Offered)]
        if ours != theirs:
            raise RuntimeError(f"the engine offered {ours}, and the model {theirs}")
        return answer

    with patch.object(Model, "run_cycle"), patch.object(Model, "next_instant", return_value=None):
        centre.fill(fill)
    centre.work(both, ITEMS)
    return engine_s, model_s
