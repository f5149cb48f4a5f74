"""A form that checks as you type, and keeps what you typed if the floor refuses it."""

import asyncio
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
        self._touched: set[str] = set()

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
        field = self._fields[event.input.id or ""]
        if safe(event.value) != event.value:
            event.input.value = safe(event.value)
        elif field.name in self._touched or event.value != safe(field.value):
            self._touched.add(field.name)
            self._read(field, {})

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

    async def save(self) -> None:
        for box in self.query(Input):
            # A quick typist's Enter can arrive before the boxes have taken in the keys that came before it.
            caught_up = asyncio.Event()
            if box.call_later(caught_up.set):
                await caught_up.wait()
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


class Question(Form):
    """A form that changes nothing."""


def _saves(context: Context) -> bool:
    return not isinstance(context.screen, Question)


@action("enter", "Go", "Use what is typed", group="Forms", screen=Question, bar=1)
@action("enter", "Save", "Save the form", group="Forms", screen=Form, present=_saves, bar=1)
async def save(context: Context) -> None:
    if isinstance(context.screen, Form):
        await context.screen.save()


def _in_box(context: Context) -> bool:
    return isinstance(context.screen.focused, Input)


@action("tab down", "Next", "Next field", group="Forms", screen=Form, present=_in_box, bar=2)
def next_field(context: Context) -> None:
    context.screen.focus_next()


@action("shift+tab up", "Previous", "Previous field", group="Forms", screen=Form, present=_in_box)
def previous_field(context: Context) -> None:
    context.screen.focus_previous()
