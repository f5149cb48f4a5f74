"""Lending agents to a queue for a while."""

from typing import Any

from ...engine.model import Agent, EventRecord, parse_time
from ..context import Context, refusal
from ..dialogs.destinations import Destinations
from ..dialogs.form import Form
from ..dialogs.picker import Picker
from ..dialogs.time_field import time_field
from ..registry import ActionGroup, chosen_rows
from ..screens.attention import AttentionScreen
from ..screens.exhausted import ExhaustedScreen
from ..screens.floor import FloorScreen
from ..screens.team import TeamScreen
from ..words import agents_named

LOANS = ActionGroup[Any]("Agents", (FloorScreen, AttentionScreen, ExhaustedScreen, TeamScreen), changes=True)


def _borrowers(context: Context) -> list[str]:
    """The queues to which one of the chosen agents could be lent."""
    own = [agent.own_queues for agent in context.chosen(Agent)]
    return [name for name in context.view.queues if any(name not in queues for queues in own)]


def _needs_borrower(context: Context) -> str | None:
    if not context.chosen(Agent):
        return "Choose an agent first."
    return None if _borrowers(context) else "They are in every queue already."


@LOANS.action(
    "L",
    "Lend",
    "Lend an agent to a queue for a while",
    present=lambda context: len(context.view.queues) > 1,
    needs=_needs_borrower,
    bar=22,
    guards=chosen_rows,
)
async def lend(context: Context) -> None:
    source, agents = context.source, context.chosen(Agent)
    queues = Destinations(source, _borrowers(context))
    if not (queue := await context.ask(Picker(f"Lend {agents_named(agents)} to", queues, width=54))):
        return
    name = queue.rules.name
    agents = [agent for agent in agents if name not in agent.own_queues]

    async def send(values: dict[str, Any]) -> list[EventRecord]:
        for agent in agents:
            if refusal(own := await source.send({"do": "lend", "agent": agent.id, "queue": name, **values})):
                return own
        context.unmark()
        context.app.notify(f"{agents_named(agents)}: lent to {name} until {source.near(parse_time(values['until']))}.")
        return []

    until = time_field(source, "until", "Until", value="in 1h")
    await context.ask(Form(f"Lend {agents_named(agents)} to {name}", [until], send))


def _on_loan(context: Context) -> list[Agent]:
    return [agent for agent in context.chosen(Agent) if agent.loans]


@LOANS.action("E", "End loan", "End an agent's loans early", present=_on_loan, bar=23, guards=chosen_rows)
async def end_loans(context: Context) -> None:
    for agent in _on_loan(context):
        for queue in agent.loans:
            await context.send({"do": "end_loan", "agent": agent.id, "queue": queue})
    context.unmark()
