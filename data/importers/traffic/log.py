"""What reading a traffic file gives."""

from collections import Counter
from dataclasses import dataclass

from msgspec.structs import replace

from ....engine.simulation.traffic import Contact
from ....engine.wording import count
from ..tables.rows import Skipped
from .floor_staff import Staff


@dataclass
class Traffic:
    contacts: list[Contact]
    understood: list[str]
    """How the file and each of its columns was read, a line each."""
    skipped: list[Skipped]


@dataclass
class FloorTraffic(Traffic):
    staff: Staff
    """Under any rulebook, the floor's own included, pass it through `floor_staff.fitted` first."""
    rules: str
    """The rulebook in force at the end."""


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
