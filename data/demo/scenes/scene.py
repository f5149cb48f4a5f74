"""What a scene is made of. Its times are seconds from the moment at which the visitor walks in."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ....engine.simulation.people import Customer, Habits
from ....engine.simulation.world import World
from ....engine.times import SECOND_MS
from ..centre import OPENING_MS, START_MS
from ..guide import Cue

Timed = tuple[int, Mapping[str, Any]]


class Scene(NamedTuple):
    title: str
    summary: str
    rules: str
    agents: Sequence[Mapping[str, Any]]
    """The fields of each `add_agent`. They are numbered from 1."""
    customers: Sequence[Customer]
    cues: Sequence[Cue]
    """Each fits two lines of an 80-column screen."""
    script: Sequence[Timed] = ()
    habits: Habits | None = None

    def world(self) -> World:
        """Before its first instant, `START_MS`."""
        world = World(self.customers, habits=self.habits)
        for n, fields in enumerate(self.agents, start=1):
            world.schedule(START_MS, [{"do": "add_agent", "agent": f"agent-{n}", "name": f"Agent {n}", **fields}])
        for at_s, command in self.script:
            world.schedule(OPENING_MS + at_s * SECOND_MS, [command])
        return world


def arrives(at_s: int, item: str, queue: str, *, handle_s: int = 600, **fields: Any) -> Customer:
    return Customer(OPENING_MS + at_s * SECOND_MS, {"item": item, "queue": queue, **fields}, handle_s * SECOND_MS)
