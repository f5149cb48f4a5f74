"""What reading a traffic file gives."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from ....engine.model import Rulebook, count
from ....engine.simulation import Contact, Total
from ..tables.rows import Skipped

Staff = list[tuple[int, Mapping[str, Any]]]
"""Who really worked on a floor and when, as the timed commands that make a replay's agents do the same."""


@dataclass
class Traffic:
    contacts: list[Contact]
    understood: list[str]
    """How the file and each of its columns was read, a line each."""
    skipped: list[Skipped]


@dataclass
class Totals:
    rows: list[Total]
    """By start."""
    understood: list[str]
    skipped: list[Skipped]


@dataclass
class FloorTraffic(Traffic):
    staff: Staff
    """Under any rulebook, the floor's own included, pass it through `staff_under` first."""
    rules: str
    """The rulebook in force at the end."""


def staff_under(staff: Staff, rules: Rulebook) -> Staff:
    """Without the queues and profiles that these rules lack, for which a whole agent or a loan would be refused."""

    def fit(command: Mapping[str, Any]) -> Mapping[str, Any]:
        if "queues" not in command:
            return command
        queues = [queue for queue in command["queues"] if queue in rules.queues]
        profiles = {name: slots for name, slots in command.get("profiles", {}).items() if name in rules.profiles}
        return {**command, "queues": queues, "profiles": profiles}

    kept = [(at_ms, command) for at_ms, command in staff if "queue" not in command or command["queue"] in rules.queues]
    return [(at_ms, fit(command)) for at_ms, command in kept]


def give_ids(traffic: Traffic) -> None:
    taken = {contact.id for contact in traffic.contacts}
    seen: set[str] = set()
    copies: Counter[str] = Counter()
    repeats = 0
    for index, contact in enumerate(traffic.contacts):
        if contact.id and contact.id not in seen:
            seen.add(contact.id)
            continue
        repeats += bool(contact.id)
        name = stem = contact.id or f"item-{index + 1}"
        while name in taken:
            copies[stem] += 1
            name = f"{stem}#{copies[stem] + 1}"
        taken.add(name)
        traffic.contacts[index] = replace(contact, id=name)
    if repeats:
        traffic.understood.append(f"{count(repeats, 'item')} with an id already used: #2, #3 and so on were added")
