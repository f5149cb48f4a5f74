"""Adding agents, and changing their presence."""

from ...engine.state import PRESENCES, Agent
from ...engine.wording import count
from ..context import Context
from ..dialogs import fields
from ..dialogs.form import Field, Form
from ..dialogs.picker import Choice, Menu
from ..panels.agents import PRESENCE_MARKS
from ..registry import action
from ..screens.base import MainScreen
from ..widgets.spans import Span


def needs_agent(context: Context) -> str | None:
    return None if context.chosen(Agent) else "Choose an agent first."


@action(
    "p",
    "Presence",
    "Change an agent's presence",
    group="Agents",
    screen=MainScreen,
    needs=needs_agent,
    changes=True,
    bar=20,
)
async def set_presence(context: Context) -> None:
    agents = context.chosen(Agent)
    who = agents[0].name if len(agents) == 1 else count(len(agents), "agent")
    choices = [
        Choice(name, [PRESENCE_MARKS[name], Span(name)], name[0] if name != "away" else "w") for name in PRESENCES
    ]
    if choice := await context.ask(Menu("Presence", who, choices)):
        for agent in agents:
            await context.send({"do": "set_presence", "agent": agent.id, "presence": choice.value})
        context.unmark()


@action("A", "Add agent", "Add an agent", group="Agents", screen=MainScreen, changes=True, bar=31)
async def add_agent(context: Context) -> None:
    source = context.source
    rules, queues = source.view.rules, [queue.rules for queue in source.scope.queues]
    listed = ", ".join(queue.name for queue in queues if "," not in queue.name)
    enough = max([1, *(queue.workstream.units for queue in queues)])
    form = [
        Field("agent", "Id", fields.new_id(lambda: source.view.agents), "How commands and other systems name them"),
        Field("name", "Name", fields.optional, "What the screen shows; the id if left empty"),
        Field(
            "queues", "Queues", fields.some_of(rules.queues, "queue"), "Separated by commas", listed, list(rules.queues)
        ),
        Field("capacity", "Capacity", fields.whole_number, "Units of work that they can hold at once", str(enough)),
        Field("skills", "Skills", fields.skills(rules.levels), "Such as: refunds 3, spanish"),
        Field("attrs", "Attributes", fields.attributes, "Such as: country=ES, team=blue"),
    ]
    await context.ask(Form("Add an agent", form, lambda values: source.send({"do": "add_agent", **values})))
