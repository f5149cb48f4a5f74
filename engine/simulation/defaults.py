"""The rules and the agents that play a log when nobody has supplied their own."""

import itertools
import tomllib
from collections.abc import Iterable, Sequence
from typing import Any

import tomlkit

from ..model import Rulebook, to_seconds
from .intake import skills_added
from .traffic import Contact


def plain_rules(queues: Iterable[str], *, auto_accept: bool = True) -> str:
    """A rulebook in which each of these is a voice queue whose calls are assigned at once, or else offered."""
    return tomlkit.dumps(
        {
            "workstreams": {"voice": {"channel": "voice", "auto_accept": auto_accept}},
            "queues": {queue: {"workstream": "voice"} for queue in queues},
        }
    )


def with_wrap_up(toml: str, wrap_up_ms: int) -> str:
    """A good rulebook, with that wrap-up in every queue. Its comments are not kept."""
    rules = tomllib.loads(toml.removeprefix("\ufeff"))
    workstreams = rules.setdefault("workstreams", {})
    spare = next(name for number in itertools.count(1) if (name := f"default-{number}") not in workstreams)
    for queue in rules.get("queues", {}).values():
        workstreams.setdefault(queue.setdefault("workstream", spare), {})["wrap_up"] = to_seconds(wrap_up_ms)
    return tomlkit.dumps(rules)


def alike_agents(
    count: int, queues: Iterable[str], contacts: Sequence[Contact], rules: Rulebook | None = None
) -> list[dict[str, Any]]:
    """Commands that add agents of capacity 1, in every queue, with every skill at the highest level asked for.

    That includes the skills that these `rules` add to items.
    """
    skills: dict[str, float] = {}
    given = (skill for contact in contacts for skill in contact.skills.items())
    for name, level in itertools.chain(given, () if rules is None else skills_added(rules, contacts)):
        skill = name.strip().casefold()
        skills[skill] = max(level, skills.get(skill, 0))
    shared = {"do": "add_agent", "queues": list(queues), "skills": skills}
    return [{**shared, "agent": f"agent-{number}", "name": f"Agent {number}"} for number in range(1, count + 1)]
