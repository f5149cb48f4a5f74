"""What needs a person now, and what to do about the entry under the cursor."""

import textwrap
from collections.abc import Hashable, Sequence
from typing import Any

from ..attention.alerts import Alert
from ..source import Source
from ..widgets.columns import Column
from ..widgets.painted import Line, Painted
from ..widgets.rows import Group, Rows
from ..widgets.spans import AMBER, RED, Cell, Span, fit
from .base import Panel


class AttentionPanel(Panel[Alert]):
    MARKS = True

    def __init__(self, source: Source, *, id: str | None = None) -> None:
        super().__init__(source, id=id)
        self._acknowledged: set[str] = set()

    def make_columns(self) -> Sequence[Column[Alert]]:
        return [
            Column("Trouble", self._kind, 18, sort=lambda alert: alert.kind.title),
            Column("About", lambda alert: alert.name, 11, 20, sort=lambda alert: alert.name.casefold()),
            Column("For", lambda alert: self.since(alert.since_ms), 6, right=True, sort=self._age_ms),
            Column("Detail", lambda alert: Span(alert.detail, "dim"), 32, 200, 1),
        ]

    def rows(self) -> Rows[Alert]:
        attention = self.source.attention
        self._acknowledged = attention.acknowledged
        new = sorted(attention.open, key=lambda alert: not alert.urgent)
        known = [alert for key, alert in attention.alerts.items() if key in self._acknowledged]
        groups = [Group("New", 0, len(new)), Group("Acknowledged", len(new), len(known))]
        return Rows([*new, *known], [group for group in groups if group.size and known])

    @property
    def chosen(self) -> list[Any]:
        """The entries and what they are about, so that the keys for items, agents and queues work here."""
        alerts = super().chosen
        return [*alerts, *(alert.subject for alert in alerts if alert.subject is not None)]

    def key(self, record: Alert) -> Hashable:
        return record.key

    def current(self, record: Alert) -> Alert | None:
        return self.source.attention.alerts.get(record.key)

    def edition(self) -> object:
        return self.source.attention.alerts, self._acknowledged

    def title(self) -> str:
        return f"Needs attention (bell {'on' if self.source.attention.bell else 'off'})"

    def empty_text(self) -> str:
        return "Nothing needs you now."

    def _age_ms(self, alert: Alert) -> int:
        return -1 if alert.since_ms is None else self.source.now_ms - alert.since_ms

    def _kind(self, alert: Alert) -> Cell:
        if alert.key in self._acknowledged:
            return Span(f" · {alert.kind.title}", "dim")
        sign = RED if alert.urgent else AMBER
        return Span(f" {sign.text} {alert.kind.title}", sign.tone)


class Advice(Painted):
    DEFAULT_CSS = "Advice { height: 4; }"

    def __init__(self, panel: AttentionPanel) -> None:
        super().__init__(id="advice")
        self._panel = panel

    def paint(self) -> list[Line]:
        width = self.size.width - 2
        if (alert := self._panel.selected) is None or width < 1:
            return []
        said = [Span(part) for part in textwrap.wrap(f"{alert.name}: {alert.detail}", width, max_lines=2)]
        advice = [] if self._panel.source.locked else [Span(alert.kind.advice, "dim")]
        rule = Line([Span("─" * (width + 1), "faint")])
        return [rule, *(Line([Span(" "), *fit(span, width + 1)]) for span in (*said, *advice))]
