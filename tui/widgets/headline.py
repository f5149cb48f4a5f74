"""The strip at the top: where and when we are, and how the floor is doing."""

from collections.abc import Mapping

from ...data.live.player import Player
from ...engine.times import to_datetime
from ..source import Source
from ..text import duration, percent
from .painted import Line, Painted
from .spans import Span, Tone, fit, spread, width_of


class Headline(Painted):
    DEFAULT_CSS = "Headline { height: 2; background: $surface; }"

    def __init__(self, source: Source, tabs: Mapping[str, str], here: str) -> None:
        """`tabs` has the main screens' titles by key, and `here` is this screen's title."""
        super().__init__()
        self._source, self._tabs, self._here = source, tabs, here

    def paint(self) -> list[Line]:
        source, width = self._source, self.size.width
        moment = to_datetime(source.now_ms, source.view.rules.zone)
        right = [*_controls(source.player), Span(f" {moment:%a} {moment.day} {moment:%b %Y} ")]
        right.append(Span(f"{moment:%H:%M:%S} ", "strong"))
        name = [Span(f" {source.name} ", "strong")]
        badges = [source.badge, f"{len(source.scope.queues)} of {len(source.view.queues)} queues" * bool(source.only)]
        notes = [Span(f"[{badge}] ", "warn") for badge in badges if badge]
        room = width - width_of([*right, *notes])
        tabs = self._tab_spans(room - width_of(name))
        lines = [Line(self._measures())]
        if width and width_of([*name, *tabs]) > room:
            lines.append(Line(fit(name, width)))
            tabs = self._tab_spans(room - 1)
            name = [Span(" " if tabs else " Floorwalker ", "strong")]
        if source.warning:
            lines.append(Line(fit(Span(f" ! {source.warning}", "bad"), width)))
        lines.insert(0, Line(spread([*name, *notes, *tabs], right, width)))
        if len(lines) != len(self.lines):
            self.styles.height = len(lines)
        return lines

    def _tab_spans(self, room: int) -> list[Span]:
        if len(self._tabs) < 2:
            return []
        named = [
            Span(f"[{key} {title}]", "accent", key) if title == self._here else Span(f" {key} {title} ", "dim", key)
            for key, title in self._tabs.items()
        ]
        if width_of(named) <= room:
            return named
        return [span if span.tone == "accent" else span._replace(text=f" {span.key}") for span in named]

    def _measures(self) -> list[Span]:
        source = self._source
        queues, exhausted = source.scope.queues, len(source.scope.exhausted)
        today = source.view.today(source.now_ms, None if source.only is None else list(source.only))
        since = [queue.longest_since_ms for queue in queues if queue.longest_since_ms is not None]
        measures: list[tuple[str, str, str, Tone]] = [
            ("Waiting", "Waiting", f"{sum(len(queue.line) for queue in queues):,}", "strong"),
            ("Longest wait", "Longest", duration(source.now_ms - min(since)) if since else "-", "strong"),
            ("Service level today", "SL", percent(today.service_level), "strong"),
            ("Abandoned today", "Abandoned", f"{today.abandoned:,}", "strong"),
            ("Agents free", "Free", f"{source.staffing.free:,}/{len(source.scope.agents):,}", "strong"),
            ("Exhausted", "Exhausted", f"{exhausted:,}" + "!" * bool(exhausted), "bad" if exhausted else "strong"),
        ]
        for wordy, gap in ((True, 5), (True, 3), (False, 3), (False, 2), (False, 1)):
            spans = [Span(" ")]
            for long, short, value, tone in measures:
                spans += [Span(f"{long if wordy else short} ", "dim"), Span(value, tone), Span(" " * gap)]
            if width_of(spans[:-1]) <= self.size.width:
                break
        return spans[:-1]


def _controls(player: Player | None) -> list[Span]:
    if player is None:
        return []
    if player.finished:
        return [Span(" ■ finished ", "warn")]
    state = Span("paused", "warn", "P") if player.paused else Span("pause", "dim", "P")
    return [
        *(Span(" P ", "accent", "P"), state),
        *(Span("  . ", "accent", "."), Span("step", "dim", ".")),
        *(Span("  - ", "accent", "-"), Span(f"{player.speed:g}x"), Span(" + ", "accent", "+")),
    ]
