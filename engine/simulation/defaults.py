"""The rules and the agents that play a log when nobody has supplied their own."""

from collections.abc import Iterable
from typing import Any

import tomlkit

from .traffic import Contact


def plain_rules(queues: Iterable[str]) -> str:
    """A rulebook in which each of these is a voice queue whose calls are assigned at once."""
    return tomlkit.dumps(
        {
            "workstreams": {"voice": {"channel": "voice", "auto_accept": True}},
            "queues": {queue: {"workstream": "voice"} for queue in queues},
        }
    )


def alike_agents(count: int, queues: Iterable[str], contacts: Iterable[Contact]) -> list[dict[str, Any]]:
    """Commands that add agents of capacity 1, in every queue, with every skill at the highest level asked for."""
    skills: dict[str, float] = {}
    for contact in contacts:
        for name, level in contact.skills.items():
            skill = name.strip().casefold()
            skills[skill] = max(level, skills.get(skill, 0))
    shared = {"do": "add_agent", "queues": list(queues), "skills": skills}
    return [{**shared, "agent": f"agent-{number}", "name": f"Agent {number}"} for number in range(1, count + 1)]
