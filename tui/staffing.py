"""Who could take new work now, kept up to date by looking again only at the agents who changed."""

from collections import Counter
from collections.abc import Mapping

from ..engine.rules import capacity
from ..engine.rules.scene import Present, Scene
from ..engine.state import Agent
from ..engine.view import View


class Staffing:
    """It asks the engine's own capacity rules, so that "free" means here what it means in routing."""

    def __init__(self) -> None:
        self.free_in: Counter[str] = Counter()
        self._free: dict[str, list[str]] = {}
        self._seen: Mapping[str, Agent] = {}
        self._scenes: dict[str, Scene] = {}
        self._basis: object = None
        self._day = range(0)

    @property
    def free(self) -> int:
        """Agents who are free in at least one of the queues on show."""
        return len(self._free)

    def is_free(self, agent: Agent, queue: str) -> bool:
        """Present for that queue's work, with room for one more of its ordinary items."""
        if (scene := self._scenes.get(queue)) is None:
            return False
        scene.agent = agent
        return capacity.presence(agent) in scene.queue.workstream.presences and capacity.obstacle(scene) is None

    def slots_held(self, agent: Agent) -> list[tuple[int, int]]:
        """Slots in use, and the most allowed, in each profile of the work that an agent holds."""
        if (scene := next(iter(self._scenes.values()), None)) is None:
            return []
        scene.agent = agent
        return [capacity.slots(scene, name) for name in agent.load.slots if name in scene.rules.profiles]

    def update(self, view: View, now_ms: int, only: frozenset[str] | None) -> None:
        if (view.rules_version, only) != self._basis or now_ms not in self._day:
            self._start_again(view, now_ms)
            self._basis = (view.rules_version, only)
        seen, self._seen = self._seen, view.agents
        if seen is view.agents:
            return
        for name in seen.keys() - view.agents.keys():
            self.free_in.subtract(self._free.pop(name, ()))
        for agent in [agent for name, agent in view.agents.items() if seen.get(name) is not agent]:
            self.free_in.subtract(self._free.pop(agent.id, ()))
            if free := [q for q in agent.turns if (only is None or q in only) and self.is_free(agent, q)]:
                self._free[agent.id] = free
                self.free_in.update(free)

    def _start_again(self, view: View, now_ms: int) -> None:
        present = Present(view.rules, now_ms)
        self._day = range(present.day.start_ms, present.day.end_ms)
        self.free_in, self._free, self._seen, self._scenes = Counter(), {}, {}, {}
        for name, queue in view.rules.queues.items():
            scene = self._scenes[name] = Scene(view.rules, queue, present, lambda agent: 0)
            scene.units = queue.workstream.units
