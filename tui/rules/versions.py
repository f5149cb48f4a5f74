"""Every version of the rules, with a diff of the one under the cursor."""

from collections.abc import Hashable, Sequence

from textual import events
from textual.app import ComposeResult

from ...data.history.rule_versions import VersionSummary
from ..dialogs.picker import Picker
from ..widgets.columns import Column
from ..widgets.rowlist import RowList
from ..widgets.rows import Rows
from ..widgets.spans import Span
from .page import Page, Paragraph
from .report import of_diff

_MOST_LINES = 8


class _VersionList(RowList[VersionSummary]):
    def __init__(self, told: Sequence[VersionSummary]) -> None:
        super().__init__(id="versions")
        self._told = told

    def make_columns(self) -> Sequence[Column[VersionSummary]]:
        return [
            Column("Version", self._number, 12),
            Column("When", lambda told: told.when, 19),
            Column("Who", lambda told: told.who, 8, 16),
            Column("Change", lambda told: Span(told.what, "dim"), 18, 200, 1),
        ]

    def rows(self) -> Rows[VersionSummary]:
        return Rows(self._told)

    def key(self, record: VersionSummary) -> Hashable:
        return record.version.number

    def title(self) -> str:
        return "Enter opens one as a draft, to preview it. Versions kept:"

    def points_when_idle(self) -> bool:
        return True

    def _number(self, told: VersionSummary) -> list[Span]:
        return [Span(str(told.version.number)), Span(" in force" * (told is self._told[0]), "good")]


class Versions(Picker[VersionSummary]):
    """Answers with the chosen version; `rolls_back` then says whether it is wanted in force or as a draft."""

    AUTO_FOCUS = "#versions"

    def __init__(self, told: Sequence[VersionSummary]) -> None:
        super().__init__("Versions of the rules", _VersionList(told), width=120)
        self.in_force = told[0].version
        self.rolls_back = False
        self.against_present = False
        self._tomls = {each.version.number: each.version.toml for each in told}
        self._diff = Page(id="diff")

    def compose_body(self) -> ComposeResult:
        yield self.rows
        yield self._diff

    def on_mount(self) -> None:
        self.rows.styles.height = min(len(self._tomls), _MOST_LINES) + 3
        self.call_later(setattr, self.query_one("#frame").styles, "height", "90%")
        self.call_after_refresh(self.draw)

    def draw(self) -> None:
        self.rows.redraw()
        if (told := self.rows.selected) is None:
            self._diff.show("No version", [])
        else:
            number = told.version.number
            old = self.in_force.toml if self.against_present else self._tomls.get(number - 1, "")
            title = "Rolling back to version {} would change" if self.against_present else "Version {} changed"
            self._diff.show(title.format(number), of_diff(old, told.version.toml) or [Paragraph(Span("Nothing."))])
        super().draw()

    def on_click(self, event: events.Click) -> None:
        self.draw()
