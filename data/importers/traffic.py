"""Reads a traffic file: a table, or an Asterisk `queue_log`."""

from collections import Counter
from collections.abc import Mapping
from datetime import UTC, tzinfo
from pathlib import Path

from msgspec.structs import replace

from ..errors import UserError
from .asterisk import is_queue_log, read_queue_log
from .dates import DateOrder
from .files import Text, naming, read_file
from .log import Traffic
from .numbers import DecimalMark
from .rows import Skipped
from .text import counted
from .traffic_table import read_traffic_table

__all__ = ["Skipped", "Traffic", "read_traffic"]


def read_traffic(
    path: str | Path,
    *,
    columns: Mapping[str, str] = {},
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    zone: tzinfo = UTC,
) -> Traffic:
    """At least one contact, by arrival, each with an id of its own. Raises UserError."""
    with naming(path):
        source = read_file(path)
        if isinstance(source, Text) and is_queue_log(source):
            if columns:
                raise UserError("this is an Asterisk queue_log, which has no headers for --column to name")
            traffic = read_queue_log(source)
        else:
            traffic = read_traffic_table(source, columns, date_order, decimal, zone)
        traffic.skipped.sort()
        _check_playable(traffic)
    traffic.contacts.sort(key=lambda contact: contact.arrival_ms)
    _give_ids(traffic)
    return traffic


def _check_playable(traffic: Traffic) -> None:
    first = "".join(f"; line {line} was skipped because {reason}" for line, reason in traffic.skipped[:1])
    if not traffic.contacts:
        raise UserError(f"no row can be read{first}" if first else "it holds no traffic: there are no rows or calls")
    if all(contact.handle_ms is None for contact in traffic.contacts):
        raise UserError(f"no row has a handle time, so there is nothing to tell how long work takes{first}")


def _give_ids(traffic: Traffic) -> None:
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
        traffic.understood.append(f"{counted(repeats, 'item')} with an id already used: #2, #3 and so on were added")
