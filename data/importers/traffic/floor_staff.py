"""Who really worked on a floor and when, as the commands that make a replay's agents do the same."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from msgspec.json import encode

from ....engine.rules.rulebook import Rulebook
from ....engine.state import Agent, Event

Staff = list[tuple[int, Mapping[str, Any]]]

STAFF_EVENTS = frozenset({"agent_added", "agent_updated", "agent_removed", "presence_set"})


def adding(agent: Agent) -> dict[str, Any]:
    return {"do": "add_agent", **_fields(agent), "presence": agent.presence}


def repeating(event: Event, before: Agent | None, after: Agent | None) -> dict[str, Any]:
    """The command for one of `STAFF_EVENTS`, given the agent as it stood on either side of it."""
    if after is None:
        return {"do": "remove_agent", "agent": event["agent"]}
    if before is None:
        return adding(after)
    if event["event"] == "presence_set":
        # With no reason: a simulated agent on a "break" would come back when it chose, not when the real one did.
        return {"do": "set_presence", "agent": after.id, "presence": after.presence}
    return {"do": "update_agent", **_fields(after), "attrs": dict.fromkeys(before.attrs) | after.attrs}


def fitted(staff: Iterable[tuple[int, Mapping[str, Any]]], rules: Rulebook) -> Staff:
    """Without the queues and profiles that these rules lack, for which the whole agent would be refused."""

    def fit(command: Mapping[str, Any]) -> Mapping[str, Any]:
        if "queues" not in command:
            return command
        queues = [queue for queue in command["queues"] if queue in rules.queues]
        profiles = {name: slots for name, slots in command.get("profiles", {}).items() if name in rules.profiles}
        return {**command, "queues": queues, "profiles": profiles}

    return [(at_ms, fit(command)) for at_ms, command in staff]


def _fields(agent: Agent) -> dict[str, Any]:
    return {
        "agent": agent.id,
        "name": agent.name,
        "queues": list(agent.turns),
        "capacity": agent.capacity,
        "profiles": agent.profiles,
        "skills": agent.skills,
        "attrs": agent.attrs,
        "bot": agent.bot,
        "schedule": json.loads(encode(agent.schedule)),  # By way of JSON, since commands take lists and no tuples.
    }
