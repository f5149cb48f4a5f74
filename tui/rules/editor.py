"""The rulebook's text. It takes letters only while it is being edited, so the screen's keys work otherwise."""

import re
from collections.abc import Mapping
from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual import events
from textual.binding import Binding
from textual.geometry import Offset
from textual.strip import Strip
from textual.widgets import TextArea

from ..text import safe

_SYNTAX = re.compile(r"""(?P<table>^\s*\[[^#=,]*\](?=\s*(#|$)))|(?P<string>"(\\.|[^"\\])*"|'[^']*')|(?P<comment>#.*)""")
_SIGNS = {"error": "✗", "warning": "!"}
_SCREENS_KEYS = frozenset({"escape", "ctrl+s", "ctrl+p", "f8"})
_ACTIONS = {binding.key: binding.action for binding in Binding.make_bindings(TextArea.BINDINGS)}


class Editor(TextArea):
    COMPONENT_CLASSES: ClassVar[set[str]] = {f"toml--{part}" for part in ("table", "string", "comment", *_SIGNS)}
    DEFAULT_CSS = """
    Editor {
        padding: 0;
        background: $background;
        scrollbar-size: 1 1;
        scrollbar-color: $foreground 28%;
        scrollbar-background: $background;
        &.typing { background: $surface; }
        & > .toml--table { color: $primary; text-style: bold; }
        & > .toml--string { color: $success; }
        & > .toml--comment { color: $foreground 55%; }
        & > .toml--error { color: $error; text-style: bold underline; }
        & > .toml--warning { color: $warning; text-style: underline; }
        &.-read-only .text-area--cursor { color: $foreground !important; background: $primary 30% !important; }
        & .text-area--cursor-line { background: $primary 14%; }
    }
    """

    def __init__(self, text: str) -> None:
        super().__init__(text, id="editor", read_only=True, show_line_numbers=True, compact=True)
        self.cursor_blink = False
        self.typing = False
        self._marks: Mapping[int, str] = {}

    def set_typing(self, typing: bool) -> None:
        self.typing = typing
        self.set_class(typing, "typing")
        # Queued after the keys that were typed already, so that none is lost.
        self.call_later(setattr, self, "read_only", not typing)

    def rewrite(self, text: str) -> None:
        """Change the text in one step that can be undone, and go to the first line that differs."""
        if text == self.text:
            return
        pairs = enumerate(zip(self.text.splitlines(), text.splitlines(), strict=False))
        row = next((row for row, (old, new) in pairs if old != new), self.document.line_count)
        self.history.checkpoint()
        self.replace(text, (0, 0), self.document.end)
        self.history.checkpoint()
        self.go_to(row)

    def go_to(self, row: int) -> None:
        self.move_cursor((min(row, self.document.line_count - 1), 0), center=True)

    def mark(self, marks: Mapping[int, str]) -> None:
        """By line, from 1: "error" or "warning"."""
        if marks != self._marks:
            self._marks = marks
            self.notify_style_update()  # Empties the cache of drawn lines.
            self.refresh()

    def check_consume_key(self, key: str, character: str | None = None) -> bool:
        return self.typing and key not in _SCREENS_KEYS

    async def on_key(self, event: events.Key) -> None:
        # Left to bubble up to the bindings, a quick Backspace would be overtaken by the letters after it.
        if event.key in _ACTIONS and await self.app.run_action(_ACTIONS[event.key], self):
            event.stop()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        # Textual lets these two change a read-only text.
        return not (self.read_only and action in ("undo", "redo"))

    def on_blur(self) -> None:
        if self.screen.focused not in (self, None):
            self.set_typing(False)

    def get_line(self, line_index: int) -> Text:
        line = self.document.get_line(line_index)
        if safe(line) != line:  # One character for one, so that the cursor's column stays true.
            line = "".join(char if char == "\t" or safe(char) == char else "\ufffd" for char in line)
        text = Text(line, end="", no_wrap=True)
        for found in _SYNTAX.finditer(line):
            text.stylize(self._style_of(found.lastgroup or ""), *found.span())
        if kind := self._marks.get(line_index + 1):
            text.stylize(self._style_of(kind))
        return text

    def render_line(self, y: int) -> Strip:
        strip, wrapped = super().render_line(y), self.wrapped_document
        if not self._marks or (y := y + self.scroll_offset.y) >= wrapped.height:
            return strip
        row, column = wrapped.offset_to_location(Offset(0, y))
        if column or (kind := self._marks.get(row + 1)) is None:
            return strip
        at = self.gutter_width - 2
        sign = Strip([Segment(_SIGNS[kind], self.rich_style + self._style_of(kind) + Style(underline=False))])
        return Strip.join([strip.crop(0, at), sign, strip.crop(at + 1)])

    def _style_of(self, part: str) -> Style:
        style = self.get_component_rich_style(f"toml--{part}")
        return Style(color=style.color, bold=style.bold, underline=style.underline)
