"""Adding, editing and removing agents, and changing their presence."""

from typing import Any, NamedTuple

from ...data.errors import UserError
from ...engine.model import PRESENCES, Agent, EventRecord, Presence, count
from ..context import Context
from ..dialogs import fields
from ..dialogs.agent_form import AgentForm, add_command, new_agent_fields
from ..dialogs.base import Confirm
from ..dialogs.form import Field, Form
from ..dialogs.picker import Choice, Menu
from ..panels.agents import PRESENCE_MARKS
from ..registry import ActionGroup, chosen_rows, edits_one, needs_chosen
from ..screens.base import MainScreen
from ..widgets.spans import Span
from ..words import agents_named


class _Status(NamedTuple):
    presence: Presence
    reason: str | None = None


_STATUSES = {
    **{"w" if presence == "away" else presence[0]: _Status(presence) for presence in PRESENCES},
    "l": _Status("away", "lunch"),
    "r": _Status("away", "break"),
    "m": _Status("away", "meeting"),
    "t": _Status("away", "training"),
}


AGENTS = ActionGroup("Agents", MainScreen, changes=True)
_needs_agent = needs_chosen(Agent, "Choose an agent first.")


@AGENTS.action("p", "Presence", "Change an agent's presence", needs=_needs_agent, bar=20, guards=chosen_rows)
async def set_presence(context: Context) -> None:
    await ask_presence(context, context.chosen(Agent))


async def ask_presence(context: Context, agents: list[Agent]) -> None:
    async def send(values: dict[str, Any]) -> list[EventRecord]:
        for agent in agents:
            await context.send({"do": "set_presence", "agent": agent.id, **values})
        context.unmark()
        return []

    choices: list[Choice[_Status | None]] = [
        Choice(status, [PRESENCE_MARKS[status.presence], Span(": ".join(filter(None, status)))], key)
        for key, status in _STATUSES.items()
    ]
    choices.append(Choice(None, "  another reason…", "x"))
    if (choice := await context.ask(Menu("Presence", agents_named(agents), choices))) is None:
        return
    if choice.value:
        await send(choice.value._asdict())
        return
    form = [
        Field("reason", "Reason", fields.optional, "Shown beside their presence, such as: coaching"),
        Field("presence", "Presence", fields.one_of(PRESENCES, "presence"), ", ".join(PRESENCES), "away", PRESENCES),
    ]
    await context.ask(Form(f"Presence of {agents_named(agents)}", form, send))


@AGENTS.action("A", "Add agent", "Add an agent", bar=31)
async def add_agent(context: Context) -> None:
    source = context.source
    await context.ask(Form("Add an agent", new_agent_fields(source), lambda values: source.send(add_command(values))))


@AGENTS.action(
    "e", "Edit", "Edit an agent", present=lambda c: c.chosen(Agent), needs=edits_one(Agent), bar=21, guards=chosen_rows
)
async def edit_agent(context: Context) -> None:
    source, (agent,) = context.source, context.chosen(Agent)
    form = AgentForm.of(agent, source.view.rules)

    async def send(edited: dict[str, Any]) -> list[EventRecord]:
        if (now := _as_now(context, agent)) is None:
            raise UserError(f"{agent.name} has been removed from the floor.")
        changes = form.changes(edited, now)
        return await source.send({"do": "update_agent", "agent": agent.id, **changes}) if changes else []

    await context.ask(Form(f"Edit {agent.id}", form.fields(), send, only_edits=True))


@AGENTS.action("D", "Remove", "Remove an agent", needs=_needs_agent, bar=45, guards=chosen_rows)
async def remove_agent(context: Context) -> None:
    agents = context.chosen(Agent)
    leaving = {agent.id for agent in agents}
    held = (context.view.items[name] for name in {name for agent in agents for name in agent.load.items})
    returned = sum(item.state != "wrapping" and all(hold.agent in leaving for hold in item.holds) for item in held)
    work = f"{count(returned, 'item')} that they hold will wait again. " if returned else ""
    question = f"Remove {agents_named(agents)} from the floor?\n\n{work}Their queues, skills and shifts are forgotten. "
    if await context.ask(Confirm("Remove", question + "To keep those, set them offline instead.")):
        for agent in agents:
            if _as_now(context, agent):
                await context.send({"do": "remove_agent", "agent": agent.id})
            else:
                context.app.notify(f"{agent.name} has been removed already.", severity="warning")
        context.unmark()


def _as_now(context: Context, agent: Agent) -> Agent | None:
    """None if it has gone, even if its id has since been given to someone else."""
    context.source.catch_up()
    now = context.source.view.agents.get(agent.id)
    return now if now and now.joined == agent.joined else None
