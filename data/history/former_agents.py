"""The agents who have been removed. An id can be given out again, so only a place in the journal says whose it was."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ...engine.model import Agent
from ..live.floor import Floor
from ..store.earlier import Removal, removals
from ..store.search import Stay
from .past import read_past


class Holder(NamedTuple):
    agent: str
    name: str


class FormerAgents:
    """Whoever follows the floor adds the removals that come; earlier ones are read when they are needed."""

    def __init__(self) -> None:
        self._by_id: dict[str, dict[int, Removal]] = {}
        self._read_from: int | None = None

    def add(self, removal: Removal) -> None:
        self._by_id.setdefault(removal.agent, {})[removal.seq] = removal

    async def read_back_to(self, floor: Floor, seq: int) -> None:
        if (known := self._read_from) is None or seq < known:
            for removal in await read_past(floor, lambda store: store.run(removals, seq, known)):
                self.add(removal)
            self._read_from = seq

    def removal(self, agent: str, seq: int, until: int | None = None) -> Removal | None:
        """Of whoever had the id at that event. None if they had not been removed by `until`."""
        later = (one for at, one in self._by_id.get(agent, {}).items() if seq <= at and (until is None or at <= until))
        return min(later, default=None)

    def holders(self, present: Mapping[str, Agent]) -> dict[Holder, tuple[Stay, ...]]:
        """Everybody, past and present. One who came back with the same id and name has several stays."""
        found: dict[Holder, tuple[Stay, ...]] = {}
        for agent in {**present, **self._by_id}:
            for name, stay in self._stays(agent, present.get(agent)):
                found[Holder(agent, name)] = (*found.get(Holder(agent, name), ()), stay)
        return found

    def _stays(self, agent: str, now: Agent | None) -> Iterator[tuple[str, Stay]]:
        after = 0
        for removal in sorted(self._by_id.get(agent, {}).values()):
            yield removal.name, Stay(after, removal.seq)
            after = removal.seq
        if now is not None:
            yield now.name or agent, Stay(after, None)
