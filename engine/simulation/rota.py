"""Has a roster's agents come and go with their shifts, since no built-in method looks at shifts."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import tzinfo
from typing import Any

from msgspec import convert

from ..limits import DURATION_MS
from ..shifts import is_working, next_edge_ms
from ..state import Schedule
from ..times import DAY_MS, HOUR_MS
from .traffic import Contact

_WEEK_MS = 7 * DAY_MS
_SHORT_WEEK_MS = 4 * HOUR_MS
"""Shifts are laid out far enough for a team that works only this much a week to clear all the traffic."""


def staff_from_roster(
    agents: Sequence[Mapping[str, Any]], contacts: Sequence[Contact], zone: tzinfo
) -> list[tuple[int, Mapping[str, Any]]]:
    """`agents` are `add_agent` commands. One with shifts is available during them, and offline outside them."""
    start_ms = contacts[0].arrival_ms
    work_ms = sum(contact.handle_ms or 0 for contact in contacts) // max(len(agents), 1)
    end_ms = contacts[-1].arrival_ms + min(DURATION_MS, _WEEK_MS * (2 + work_ms // _SHORT_WEEK_MS))
    staff: list[tuple[int, Mapping[str, Any]]] = []
    for agent in agents:
        if not agent.get("schedule"):
            staff.append((start_ms, agent))
            continue
        (_, presence), *changes = _presences(convert(agent["schedule"], Schedule), start_ms, end_ms, zone)
        staff.append((start_ms, {**agent, "presence": presence}))
        staff += [(at_ms, {"do": "set_presence", "agent": agent["agent"], "presence": to}) for at_ms, to in changes]
    return sorted(staff, key=lambda planned: planned[0])


def _presences(schedule: Schedule, at_ms: int, end_ms: int, zone: tzinfo) -> Iterator[tuple[int, str]]:
    was_working = None
    while at_ms < end_ms:
        if (working := is_working(schedule, at_ms, zone)) != was_working:
            yield at_ms, "available" if working else "offline"
        was_working, at_ms = working, next_edge_ms(schedule, at_ms, zone)
    yield end_ms, "offline"
