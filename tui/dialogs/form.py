"""A form that checks as you type, and keeps what you typed if the floor refuses it."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any

from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalScroll
from textual.suggester import SuggestFromList
from textual.widgets import Input, Label, Static

from ...data.errors import UserError
from ...engine.state import Event
from ..context import Context, refusal
from ..registry import action
from ..text import plain, safe
from .base import Dialog


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    read: Callable[[str], Any]
    """Gives the value, or None to leave it out. Raises ValueError with what to tell the person."""
    hint: str = ""
    value: str = ""
    suggestions: Sequence[str] = ()


class Form(Dialog[list[Event]]):
    """Hands its values, by name, to `submit`, and answers with the events once that is not refused."""

    AUTO_FOCUS = "Input"
    CLOSES_ON_OUTSIDE_CLICK = False
    DEFAULT_CSS = """
    Form {
        & VerticalScroll { height: auto; max-height: 80vh; padding: 1 1 0 1; margin-bottom: 1; scrollbar-size: 1 1; }
        & Horizontal { height: 1; }
        & Label { width: 12; }
        & Input { width: 1fr; background: $panel; }
        & .note { margin-left: 12; color: $foreground 65%; }
        & .wrong { color: $error; }
    }
    """

    def __init__(
        self, title: str, fields: Sequence[Field], submit: Callable[[dict[str, Any]], Awaitable[list[Event]]]
    ) -> None:
        super().__init__(title)
        self._fields, self._submit = {field.name: field for field in fields}, submit
        self._sending = False

    def compose_body(self) -> ComposeResult:
        with VerticalScroll(can_focus=False):
            for name, field in self._fields.items():
                suggester = SuggestFromList([safe(text) for text in field.suggestions], case_sensitive=False)
                with Horizontal():
                    yield Label(plain(field.label))
                    yield Input(safe(field.value), id=name, compact=True, suggester=suggester)
                yield Static(plain(field.hint), id=f"{name}-note", classes="note")
            yield Static(id="refusal", classes="wrong")

    def on_input_changed(self, event: Input.Changed) -> None:
        if safe(event.value) != event.value:
            event.input.value = safe(event.value)
        elif event.input.has_focus:
            self._read(self._fields[event.input.id or ""], {})

    def _read(self, field: Field, values: dict[str, Any]) -> bool:
        note = self.query_one(f"#{field.name}-note", Static)
        try:
            value = field.read(self.query_one(f"#{field.name}", Input).value.strip())
        except ValueError as error:
            note.update(plain(f"✗ {error}"))
            note.add_class("wrong")
            return False
        note.update(plain(field.hint))
        note.remove_class("wrong")
        if value is not None:
            values[field.name] = value
        return True

    def on_input_submitted(self) -> None:
        self.app.run_worker(self.save())

    async def save(self) -> None:
        if self._sending or not self.is_active:
            return
        values: dict[str, Any] = {}
        if wrong := [field for field in self._fields.values() if not self._read(field, values)]:
            self.query_one(f"#{wrong[0].name}").focus()
            return
        self._sending = True
        try:
            events = await self._submit(values)
        except UserError as error:
            self._complain(str(error))
        else:
            if refused := refusal(events):
                self._complain(refused["message"])
            else:
                self.answer(events)
        finally:
            self._sending = False

    def _complain(self, message: str) -> None:
        if self.is_active:
            self.query_one("#refusal", Static).update(plain(f"✗ {message}"))
            self.query_one("#refusal").scroll_visible(animate=False)
        else:
            self.app.notify(message, title="Not done", severity="warning")


@action("enter", "Save", "Save the form", group="Forms", screen=Form, bar=1)
def save(context: Context) -> None:
    if isinstance(box := context.screen.focused, Input):
        # By way of the screen and the box, so that it waits behind the keys that they have yet to take in.
        context.screen.call_later(box.post_message, Input.Submitted(box, box.value))
