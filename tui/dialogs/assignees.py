"""The agents to whom items could be given by hand, the best fit first."""

from collections.abc import Sequence

from ...data.errors import UserError
from ...engine.state import Agent, Item
from ..fit import Fit, fits
from ..inquiry import keep_fresh
from ..panels.agents import AgentsPanel
from ..source import Source
from ..widgets.columns import Column
from ..widgets.rows import Rows
from ..widgets.spans import Cell, Span
from ..words import how_declined
from .picker import Picker


class Assignees(AgentsPanel):
    """The order is fixed on opening, so that no row slips from under the pointer. The figures stay live."""

    MARKS = False

    def __init__(self, source: Source, item: Item) -> None:
        super().__init__(source, id="assignees")
        self._item = item
        self._order: list[Agent] = []
        self._fits: dict[str, Fit] = {}
        self._note = "Asking the rules…"

    def on_mount(self) -> None:
        self.run_worker(keep_fresh(lambda: self.source.scope, self._assess))

    async def _assess(self) -> None:
        try:
            self._fits = self._fits | (await self.source.read(lambda machine: fits(machine.core, self._item)) or {})
            self._note = "There is nobody to give it to."
        except UserError as error:
            self._note = str(error)
        if not self._order:
            agents = self.source.view.agents
            self._order = [agents[name] for name in self._fits if name in agents]
        if self.is_attached:
            self.redraw()
            self.screen.set_focus(self)

    def make_columns(self) -> Sequence[Column[Agent]]:
        return [
            *(column for column in super().make_columns() if column.title in ("Agent", "Presence")),
            Column("Free", self._free, 7, sort=lambda agent: self._fits[agent.id].free),
            Column("Declines", self._declines_of_it, 8, 23, sort=lambda agent: self._fits[agent.id].declines.count),
            Column("Fit", self._fit, 34, 200),
        ]

    def rows(self) -> Rows[Agent]:
        return Rows(self._order)

    def edition(self) -> object:
        return len(self._order), self._fits

    def title(self) -> str:
        return f"Agents by fit for {self._item.id}"

    def empty_text(self) -> str:
        return self._note

    def _free(self, agent: Agent) -> Cell:
        fit = self._fits[agent.id]
        return Span(f"{fit.free} of {fit.most}", "plain" if fit.has_room else "dim", short=str(fit.free))

    def _declines_of_it(self, agent: Agent) -> Cell:
        declines = self._fits[agent.id].declines
        return Span(how_declined(declines), "warn", short=str(declines.count)) if declines.count else Span("-", "faint")

    def _fit(self, agent: Agent) -> Cell:
        reasons = self._fits[agent.id].reasons
        return Span(", ".join(reasons), "dim") if reasons else Span("✓ fits", "good")


class AssigneePicker(Picker[Agent]):
    # The list takes the focus once it has rows. A quick typist's next key waits for that.
    AUTO_FOCUS = ""

    def __init__(self, title: str, source: Source, item: Item) -> None:
        super().__init__(title, Assignees(source, item), width=120)
        self._agents = len(source.view.agents)

    def lines_wanted(self) -> int:
        return self._agents
