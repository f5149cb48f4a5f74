"""How evenly today's work has fallen on the people of a team."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import median_low
from typing import NamedTuple

from ...engine.model import SECOND_MS, Agent
from ..source import Source

_ALWAYS_FRESH_AGENTS = 200


class WorkRange(NamedTuple):
    queue: str | None
    """None for the whole team."""
    counts: Sequence[int]
    """Items assigned today to each of its people, from any queue, fewest first. Never empty."""

    @property
    def median(self) -> int:
        return median_low(self.counts)


class Workload:
    """It reads every agent, so a large team's is worked out at most once a second."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._moment: object = None
        self._basis: object = None
        self._spreads: list[WorkRange] = []

    @property
    def spreads(self) -> Sequence[WorkRange]:
        """The whole team's, and then each queue's. Bots, and people who are offline and had nothing, are left out."""
        source = self._source
        small = len(source.view.agents) <= _ALWAYS_FRESH_AGENTS
        moment = (source.only, source.teams, source.now_ms // SECOND_MS)
        if small or moment != self._moment:
            basis = (source.scope, source.view.date(source.now_ms))
            if basis != self._basis:
                self._moment, self._basis, self._spreads = moment, basis, self._count()
        return self._spreads

    @property
    def most(self) -> int:
        return self.spreads[0].counts[-1] if self.spreads else 0

    def _count(self) -> list[WorkRange]:
        source = self._source
        date = source.view.date(source.now_ms)
        counts: defaultdict[str | None, list[int]] = defaultdict(list)
        for agent in source.scope.agents:
            assigned = assigned_on(date, agent)
            if not agent.bot and (assigned or agent.presence != "offline"):
                for queue in (None, *agent.turns):
                    counts[queue].append(assigned)
        names = [None, *(queue.rules.name for queue in source.scope.queues)]
        return [WorkRange(name, sorted(counts[name])) for name in names if name in counts]


def assigned_on(date: str, agent: Agent) -> int:
    return agent.day_assigned if agent.day == date else 0
