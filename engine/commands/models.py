"""Each command's fields. The published JSON Schema and the HTTP API's description come from these models."""

from typing import Annotated, Any, Literal, get_args

from pydantic import Field, WithJsonSchema

from ..fields import Count, Id, Label, PresenceName, Strict, Text
from .parts import Attributes, Expect, Number, Schedule, Selector, Skills, Time


class Command(Strict):
    do: str
    at: Annotated[Any, WithJsonSchema({"type": ["string", "number"]})] = None
    """In a script only: ISO 8601 text, or seconds since 1970. Left out, it is the clock's present time."""
    actor: Label | None = None
    """Who asked, for the history."""
    note: Text | None = None
    """For the history."""
    key: Id | None = None
    """Sent again to a stored floor with the same key, a command changes nothing and returns its first events."""


class AgentCommand(Command):
    agent: Id


class AgentFields(AgentCommand):
    name: Label | None = None
    """By default its id."""
    queues: list[Id] = Field(default_factory=list)
    capacity: Count = 1
    profiles: dict[Id, Count] = Field(default_factory=dict)
    """Its own number of slots, by profile."""
    skills: Skills = Field(default_factory=dict)
    attrs: Attributes = Field(default_factory=dict)
    bot: bool = False
    schedule: Schedule | None = None


class AddAgent(AgentFields):
    """Add an agent."""

    do: Literal["add_agent"]
    presence: PresenceName = "available"


class UpdateAgent(AgentFields):
    """Change the fields that are given. `attrs` merge by top-level name, where null deletes; the others replace."""

    do: Literal["update_agent"]


class RemoveAgent(AgentCommand):
    """Remove an agent: its offers are withdrawn, its assigned items wait again, and its wrapping items close."""

    do: Literal["remove_agent"]


class SetPresence(AgentCommand):
    """Set an agent's presence, withdrawing each offer whose workstream does not allow it."""

    do: Literal["set_presence"]
    presence: PresenceName
    reason: Text | None = None


class ItemFields(Command):
    item: Id
    skills: Skills = Field(default_factory=dict)
    attrs: Attributes = Field(default_factory=dict)
    labels: Attributes = Field(default_factory=dict)
    selectors: list[Selector] = Field(default_factory=list)


class AddItem(ItemFields):
    """Put an item in a queue."""

    do: Literal["add_item"]
    queue: Id
    units: Count | None = None
    """By default the workstream's."""
    affinity: Id | None = None
    """The agent whom it prefers."""
    queued_at: Time | None = None
    """When it began to wait, if that was earlier."""


class ItemCommand(Command):
    item: Id
    expect: Expect | None = None


class UpdateItem(ItemFields, ItemCommand):
    """Change the fields that are given, as `update_agent` does. An open offer stands."""

    do: Literal["update_item"]


class Answer(ItemCommand):
    """Answer an agent's open offer."""

    do: Literal["accept", "reject"]
    agent: Id
    offer: Number | None = None
    """A conflict if the open offer has another number."""


class Finish(ItemCommand):
    """Complete an assigned or parked item, or park an assigned one."""

    do: Literal["complete", "park"]
    agent: Id | None = None
    """A conflict if this is not its assignee, or whoever parked it."""


class Move(ItemCommand):
    """End an item's wrap-up, make a parked item wait again, or forget who declined an item."""

    do: Literal["end_wrap_up", "reopen", "reset_declines"]


class Cancel(ItemCommand):
    """Close an item at once, from any state."""

    do: Literal["cancel"]
    reason: Literal["abandoned", "removed"] = "abandoned"


class Transfer(ItemCommand):
    """Make an item wait in a queue, freeing its holder."""

    do: Literal["transfer"]
    queue: Id


class Assign(ItemCommand):
    """A supervisor gives an item to any agent."""

    do: Literal["assign"]
    agent: Id
    force: bool = False
    """Even if the agent is offline or lacks capacity."""


class Pick(ItemCommand):
    """A member of the queue takes a waiting item."""

    do: Literal["pick"]
    agent: Id


class Pause(Command):
    """Stop or restart the matching of a queue. Open offers stand."""

    do: Literal["pause", "resume"]
    queue: Id


class SetRules(Command):
    """Replace the rulebook."""

    do: Literal["set_rules"]
    toml: str
    replaces: Number | None = None
    """A conflict if the rulebook in force has another version."""


class Nudge(Command):
    """Force a cycle, or only move the clock."""

    do: Literal["cycle", "tick"]


class Explain(Command):
    """Ask why an item is where it is, why an agent is getting nothing, or why it is not getting that item."""

    do: Literal["explain"]
    item: Id | None = None
    agent: Id | None = None


class Order(Command):
    """Ask for the waiting items, in order."""

    do: Literal["order"]
    queue: Id | None = None


MODELS: tuple[type[Command], ...] = (
    *(AddAgent, UpdateAgent, RemoveAgent, SetPresence),
    *(AddItem, UpdateItem, Answer, Finish, Move, Cancel, Transfer, Assign, Pick),
    *(Pause, SetRules, Nudge, Explain, Order),
)
COMMANDS = {name: model for model in MODELS for name in get_args(model.__annotations__["do"])}
