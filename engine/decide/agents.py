"""Commands about agents."""

from typing import Any

from ..commands import Refusal
from ..commands.models import AddAgent, AgentFields, RemoveAgent, SetPresence, UpdateAgent
from ..core import Core
from ..wording import quote, suggest
from . import holding


def add(core: Core, command: AddAgent) -> None:
    fields = _fields(core, command, {})
    if command.agent in core.state.agents:
        raise Refusal("duplicate", f"there is already an agent {quote(command.agent)}")
    core.emit("agent_added", agent=command.agent, **fields, presence=command.presence)


def update(core: Core, command: UpdateAgent) -> None:
    agent = core.agent(command.agent)
    given = command.model_fields_set
    fields = {name: value for name, value in _fields(core, command, agent.attrs).items() if name in given}
    for item in core.state.held_by(agent):
        if item.queue not in fields.get("queues", agent.turns):
            holding.withdraw(core, item, "left_queue")
    core.emit("agent_updated", agent=agent.id, **fields)


def remove(core: Core, command: RemoveAgent) -> None:
    agent = core.agent(command.agent)
    for item in core.state.held_by(agent):
        if item.state == "offered":
            holding.withdraw(core, item, "agent_removed")
        elif item.state == "assigned":
            core.emit_for(item, "requeued", agent=agent.id)
        else:
            holding.close(core, item, "completed")
    core.emit("agent_removed", agent=agent.id)


def set_presence(core: Core, command: SetPresence) -> None:
    holding.change_presence(core, core.agent(command.agent), command.presence, command.reason)


def merged(attrs: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in (attrs | changes).items() if value is not None}


def _fields(core: Core, command: AgentFields, attrs: dict[str, Any]) -> dict[str, Any]:
    for profile in command.profiles:
        if profile not in core.rules.profiles:
            raise Refusal("unknown", f"there is no profile {quote(profile)}{suggest(profile, core.rules.profiles)}")
    return {
        "name": command.name or command.agent,
        "queues": [core.queue(name).name for name in dict.fromkeys(command.queues)],
        "capacity": command.capacity,
        "profiles": command.profiles,
        "skills": command.skills,
        "attrs": merged(attrs, command.attrs),
        "bot": command.bot,
        "schedule": command.schedule and command.schedule.model_dump(by_alias=True, exclude_none=True),
    }
