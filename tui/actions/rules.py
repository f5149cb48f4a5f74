"""Editing, applying and rolling back the rules."""

import asyncio
from collections.abc import Callable

from ...data.history.rule_versions import VersionSummary, summarise_versions
from ...data.rules.review import proofread
from ...data.store.journal import versions
from ..context import Context, refusal
from ..dialogs.confirm import Confirm
from ..palette import MOVING
from ..registry import action
from ..rules.page import Page
from ..rules.trial import Trial
from ..rules.versions import Versions
from ..screens.rules import RulesScreen, is_typing
from ..source import LiveSource

_SCROLLS: list[tuple[str, str, Callable[[int, int], int]]] = [
    ("down j", "Scroll down (or j)", lambda top, height: top + 1),
    ("up k", "Scroll up (or k)", lambda top, height: top - 1),
    ("pagedown", "Next page", lambda top, height: top + height),
    ("pageup", "Previous page", lambda top, height: top - height),
]


def rules_screen(context: Context) -> RulesScreen:
    assert isinstance(context.screen, RulesScreen)
    return context.screen


def _needs_draft(context: Context) -> str | None:
    return None if rules_screen(context).has_draft else "There is no draft: these rules are in force."


@action("e enter", "Edit", "Edit the rulebook; Esc stops", group="Rules", screen=RulesScreen, changes=True, bar=0)
def edit(context: Context) -> None:
    rules_screen(context).edit()


@action(
    "ctrl+s",
    "Apply",
    "Apply the draft to the floor",
    group="Rules",
    screen=RulesScreen,
    needs=lambda context: None if is_typing(context) else _needs_draft(context),
    changes=True,
    bar=1,
)
async def apply(context: Context) -> None:
    screen = rules_screen(context)
    screen.editor.set_typing(False)
    await screen.editor.caught_up()
    toml = screen.editor.text
    if reason := _needs_draft(context):
        context.app.notify(reason)
    elif errors := (await asyncio.to_thread(proofread, toml)).errors:
        screen.editor.go_to((errors[0].line or 1) - 1)
        screen.edit()
        context.app.notify(str(errors[0]), title="Not applied", severity="warning")
    elif version := await _put_in_force(context, toml, screen.base_version):
        screen.start_from(version, toml, draft=screen.editor.text)
        context.app.notify(f"Version {version} is in force.")


async def _put_in_force(context: Context, toml: str, replaces: int) -> int | None:
    """The new version's number, unless it was refused or the person thought better of it."""
    screen = rules_screen(context)
    while True:
        events = await context.source.send({"do": "set_rules", "toml": toml, "replaces": replaces})
        if (refused := refusal(events)) is None:
            return next(int(event["version"]) for event in events if event["event"] == "rules_set")
        if screen.floor.view.rules_version == replaces:
            context.tell_refusal(refused)
            return None
        newest = (await _history(screen, after=replaces - 1))[0]
        if newest.version.toml == toml:
            return newest.version.number
        question = (
            f"{newest.who} applied version {newest.version.number} at {newest.when}, after version {replaces}, "
            f"from which you began:\n\n  {newest.what}\n\nReplace it? It will stay among the versions."
        )
        if not await context.ask(Confirm("The rules have changed", question)):
            return None
        replaces = newest.version.number


async def _history(screen: RulesScreen, after: int = 0) -> list[VersionSummary]:
    async with screen.floor.past() as store:
        found = await store.run(versions, after)
    return await asyncio.to_thread(summarise_versions, found, screen.source.view.rules.zone)


async def _may_drop_draft(context: Context) -> bool:
    question = Confirm("Drop the draft", "Drop your changes to the rules? Ctrl+Z in the editor brings them back.")
    return not rules_screen(context).has_draft or bool(await context.ask(question))


@action(
    "C",
    "Compare",
    "Try the draft on recent traffic, beside the rules in force",
    group="Rules",
    screen=RulesScreen,
    needs=_needs_draft,
    bar=2,
)
async def compare(context: Context) -> None:
    screen = rules_screen(context)
    assert isinstance(context.source, LiveSource)
    toml = screen.editor.text
    if errors := (await asyncio.to_thread(proofread, toml)).errors:
        context.app.notify(str(errors[0]), title="Not compared", severity="warning")
    elif screen.is_active:
        await context.ask(Trial(context.source, toml))


@action("x", "Drop draft", "Drop the draft", group="Rules", screen=RulesScreen, needs=_needs_draft, bar=7)
async def drop_draft(context: Context) -> None:
    if await _may_drop_draft(context):
        view = context.source.view
        rules_screen(context).start_from(view.rules_version, view.rules.toml)


@action(
    "f8 !",
    "Problem",
    "Go to the next error or warning",
    group="Rules",
    screen=RulesScreen,
    needs=lambda context: None if rules_screen(context).problems else "There is no error or warning.",
    bar=8,
)
def next_problem(context: Context) -> None:
    screen = rules_screen(context)
    rows = sorted((problem.line or 1) - 1 for problem in screen.problems)
    screen.editor.go_to(next((row for row in rows if row > screen.editor.cursor_location[0]), rows[0]))


@action("v", "Versions", "List the versions, to compare or roll back", group="Rules", screen=RulesScreen, bar=2)
async def show_versions(context: Context) -> None:
    screen = rules_screen(context)
    dialog = Versions(await _history(screen))
    if not screen.is_active or (chosen := await context.ask(dialog)) is None:
        return
    old, in_force = chosen.version, dialog.in_force
    if dialog.rolls_back:
        if version := await _put_in_force(context, old.toml, in_force.number):
            context.app.notify(f"Rolled back to version {old.number}. It is in force as version {version}.")
    elif context.source.locked:
        context.app.notify(context.source.locked, severity="warning")
    elif await _may_drop_draft(context):
        screen.start_from(in_force.number, in_force.toml, draft=old.toml)


def _needs_other_version(context: Context) -> str | None:
    dialog = context.screen
    assert isinstance(dialog, Versions)
    told = dialog.rows.selected
    return None if told and told.version.toml != dialog.in_force.toml else "Choose rules other than those in force."


@action(
    "r",
    "Roll back",
    "Put this version in force",
    group="Rules",
    screen=Versions,
    needs=_needs_other_version,
    changes=True,
    bar=0,
)
def roll_back(context: Context) -> None:
    if isinstance(dialog := context.screen, Versions):
        dialog.rolls_back = True
        dialog.answer(dialog.rows.selected)


@action(
    "d", "Other diff", "Compare with the version before, or the one in force", group="Rules", screen=Versions, bar=2
)
def switch_diff(context: Context) -> None:
    if isinstance(dialog := context.screen, Versions):
        dialog.against_present = not dialog.against_present


@action("tab", "Panel", "Next panel", group=MOVING, screen=(RulesScreen, Versions), bar=60)
def next_panel(context: Context) -> None:
    context.screen.focus_next()


def _on_page(context: Context) -> bool:
    return isinstance(context.screen.focused, Page)


def _register_scroll(keys: str, help: str, to: Callable[[int, int], int]) -> None:
    @action(keys, help, help, group=MOVING, screen=(RulesScreen, Versions, Trial), present=_on_page)
    def scroll(context: Context) -> None:
        if isinstance(page := context.screen.focused, Page):
            page.move(to)


for _scroll in _SCROLLS:
    _register_scroll(*_scroll)
