"""The agents to whom items could be given by hand, the likeliest first."""

from collections.abc import Hashable, Sequence

from ...engine.state import AT_WORK, Agent, Item
from ..panels.agents import AgentsPanel
from ..source import Source
from ..widgets.columns import Column
from ..widgets.rows import Rows
from ..widgets.spans import Cell, Span


class Assignees(AgentsPanel):
    """The order is fixed on opening, so that no row slips from under the pointer. The figures stay live."""

    MARKS = False

    def __init__(self, source: Source, item: Item) -> None:
        super().__init__(source)
        self._item = item
        self._order = sorted(source.view.agents.values(), key=self._rank)

    def make_columns(self) -> Sequence[Column[Agent]]:
        shared = [c for c in super().make_columns() if c.title in ("Agent", "Presence", "Capacity")]
        return [*shared, Column("Fit", self._fit, 24, 60)]

    def rows(self) -> Rows[Agent]:
        return Rows(self._order)

    def edition(self) -> Hashable:
        return None

    def _rank(self, agent: Agent) -> tuple[bool, ...]:
        outsider = self._item.queue not in agent.turns
        return (
            agent.presence not in AT_WORK,
            self._full(agent),
            outsider,
            bool(self._lacks(agent)),
            self._declined_it(agent) > 0,
        )

    def _full(self, agent: Agent) -> bool:
        holder = agent.id == self._item.agent
        return not holder and not self.source.staffing.is_free(agent, self._item.queue)

    def _lacks(self, agent: Agent) -> list[str]:
        return [name for name, level in self._item.skills.items() if agent.skills.get(name, 0) < level]

    def _declined_it(self, agent: Agent) -> int:
        declines = self._item.declines.get(agent.id)
        return declines.count if declines else 0

    def _fit(self, agent: Agent) -> Cell:
        lacks, declined = self._lacks(agent), self._declined_it(agent)
        notes = [
            "has it now" * (agent.id == self._item.agent),
            "no room" * (agent.presence in AT_WORK and self._full(agent)),
            "not at work" * (agent.presence not in AT_WORK),
            "not in this queue" * (self._item.queue not in agent.turns),
            f"lacks {', '.join(lacks)}" * bool(lacks),
            f"declined it {declined}x" * bool(declined),
        ]
        return Span(", ".join(filter(None, notes)), "dim") if any(notes) else Span("✓ fits", "good")
