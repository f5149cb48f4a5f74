"""What the draft would have done to the floor's recent waits."""

from collections.abc import Iterable

from textual.app import ComposeResult

from ...data.errors import UserError
from ...data.rules.recent import recent_sides
from ...data.rules.trial import compare_aside
from ...data.worker import Latest, in_process
from ...engine.simulation.compare_text import Said, describe
from ...engine.times import to_datetime
from ...engine.wording import count
from ..dialogs.base import Dialog
from ..source import LiveSource
from ..widgets.spans import Span
from .page import Page, Paragraph

_SEEDS = 3
_BAR_CELLS = 30
_GOES_ON = Said("The floor goes on meanwhile. Esc stops this.", "dim")
_ASSUMED = Said(
    "Agents keep their real hours, and accept every offer at once: rules about declines play no part.", "dim"
)


class Trial(Dialog[None]):
    """Closing it ends the worker processes."""

    AUTO_FOCUS = "#trial"
    CLOSES_ON_OUTSIDE_CLICK = False
    DEFAULT_CSS = "Trial > #frame { width: 100; height: 44; }"

    def __init__(self, source: LiveSource, draft: str) -> None:
        super().__init__("The draft on recent traffic")
        self._source, self._draft = source, draft
        self._page, self._subject = Page(id="trial"), "Recent history"
        self._work = Latest(self._show, self._fail)

    def compose_body(self) -> ComposeResult:
        yield self._page

    def on_mount(self) -> None:
        self._show([Said("Reading the history…"), _GOES_ON])
        self._work.ask(self._compare)

    def on_unmount(self) -> None:
        self._work.cancel()

    async def _compare(self) -> Iterable[Said]:
        source, rules = self._source, self._source.view.rules
        sides = await in_process(recent_sides, source.floor.location, source.now_ms, rules.toml, self._draft)
        contacts = sides.draft.contacts
        since = to_datetime(contacts[0].arrival_ms, rules.zone)
        self._subject = f"{count(len(contacts), 'item')} since {since:%a %d %b %H:%M}, in all queues"
        comparison = await compare_aside(*sides, rules, seeds=_SEEDS, spare_the_floor=True, progress=self._progress)
        return [*describe(comparison, ("In force", "Draft"), ("the rules in force", "the draft")), _ASSUMED]

    def _progress(self, done: int, total: int) -> None:
        full = _BAR_CELLS * done // total
        self._show([Said(f"Replaying {'█' * full}{'░' * (_BAR_CELLS - full)} {done} of {total} runs"), _GOES_ON])

    def _fail(self, error: Exception) -> None:
        self._show([Said(str(error) if isinstance(error, UserError) else repr(error), "warn")])

    def _show(self, lines: Iterable[Said]) -> None:
        self._page.show(self._subject, [Paragraph(Span(*line)) for line in lines])
        self.draw()
