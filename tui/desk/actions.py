"""What an agent can do. Each reads its row at the key press, before the lists can move."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, cast

from ...engine.decide.items import ALLOWED_IN
from ...engine.state import AT_WORK, Agent, Item
from ..actions.agents import ask_presence
from ..context import Context, about
from ..dialogs.confirm import Confirm
from ..dialogs.destinations import Destinations
from ..dialogs.picker import Picker
from ..registry import action
from ..widgets.rowlist import RowList
from .panels import lacking
from .screen import DeskScreen
from .source import DeskSource

Job = Callable[[Context, Item], Awaitable[Any]]

_at_the_desk = partial(action, screen=DeskScreen, changes=True)


def _desk(context: Context) -> DeskScreen:
    return cast(DeskScreen, context.screen)


def _me(context: Context) -> Agent:
    """The desk of a removed agent is locked, so no action gets here without one."""
    return context.view.agents[cast(DeskSource, context.source).agent_id]


def _on_item(
    key: str,
    label: str,
    help: str,
    rows: Callable[[DeskScreen], RowList[Item] | None],
    *,
    do: str,
    wanted: str,
    bar: int,
) -> Callable[[Job], Job]:
    """Register a job on the row under the cursor of `rows`, where its state allows the command `do`."""

    def chosen(context: Context) -> Item | None:
        panel = rows(_desk(context))
        item = None if panel is None else panel.selected
        return item if item and item.state in ALLOWED_IN[do] else None

    def register(job: Job) -> Job:
        @_at_the_desk(key, label, help, group="Work", needs=lambda c: None if chosen(c) else wanted, bar=bar)
        def run(context: Context) -> Awaitable[None] | None:
            item = chosen(context)
            return None if item is None else job(context, item)

        return job

    return register


async def _as_me(do: str, context: Context, item: Item, **more: Any) -> None:
    await context.send({"do": do, "agent": _me(context).id, **about(item), **more})


_on_offer = partial(_on_item, rows=lambda desk: desk.offers, wanted="You have no offer.")
_on_work = partial(_on_item, rows=lambda desk: desk.work, wanted="Choose an item that you are working on.")


@_on_offer("y", "Accept", "Accept the offer", do="accept", bar=1)
async def accept(context: Context, item: Item) -> None:
    await _as_me("accept", context, item, offer=item.offer)


@_on_offer("n", "Reject", "Reject the offer", do="reject", bar=2)
async def reject(context: Context, item: Item) -> None:
    await _as_me("reject", context, item, offer=item.offer)


@_on_work("c", "Complete", "Complete my item", do="complete", bar=10)
async def complete(context: Context, item: Item) -> None:
    await _as_me("complete", context, item)


@_on_work("e", "End wrap-up", "End my wrap-up", do="end_wrap_up", wanted="Choose an item in wrap-up.", bar=11)
async def end_wrap_up(context: Context, item: Item) -> None:
    await context.send({"do": "end_wrap_up", **about(item)})


@_on_work("P", "Park", "Park my item while its customer is silent", do="park", bar=12)
async def park(context: Context, item: Item) -> None:
    await _as_me("park", context, item)


@_on_work("T", "Transfer", "Transfer my item to a queue", do="transfer", bar=13)
async def transfer(context: Context, item: Item) -> None:
    if queue := await context.ask(Picker(f"Transfer {item.id} to", Destinations(context.source, [item]), width=54)):
        await context.send({"do": "transfer", "queue": queue.rules.name, **about(item)})


@_on_item(
    "enter",
    "Pick",
    "Pick a waiting item",
    lambda desk: desk.waiting if desk.focused is desk.waiting else None,
    do="pick",
    wanted="Choose a waiting item first. Tab moves between the lists.",
    bar=3,
)
async def pick(context: Context, item: Item) -> None:
    me = _me(context)
    if lacks := lacking(me, item):
        gaps = [
            f"It needs {name} at {level:g}, and you have {f'{me.skills[name]:g}' if name in me.skills else 'none'}."
            for name, level in lacks.items()
        ]
        if not await context.ask(Confirm("You lack its skills", "\n".join([*gaps, "", f"Pick {item.id} anyway?"]))):
            return
    await _as_me("pick", context, item)


@_at_the_desk("p", "Presence", "Set my presence", group="Presence", bar=20)
async def set_presence(context: Context) -> None:
    await ask_presence(context, [_me(context)])


def _is_out(context: Context) -> bool:
    me = cast(DeskSource, context.source).me
    return me is not None and me.presence not in AT_WORK


@_at_the_desk("b", "I'm back", "Be available again", group="Presence", present=_is_out, bar=0)
async def come_back(context: Context) -> None:
    await context.send({"do": "set_presence", "agent": _me(context).id, "presence": "available"})
