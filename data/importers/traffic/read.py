"""Reads a traffic file: a table, an Asterisk `queue_log` or a stored floor."""

from collections.abc import Mapping
from datetime import UTC, tzinfo
from pathlib import Path

from ....engine.text import DateOrder
from ...errors import UserError
from ...locations import is_url, shown
from ..tables.files import Text, file_named_in_errors, is_database, read_file
from ..tables.numbers import DecimalMark
from .arrivals import ArrivalUnit, Hints
from .asterisk import is_queue_log, read_queue_log
from .log import Traffic, give_ids
from .table import read_traffic_table


def read_traffic(
    path: str | Path,
    *,
    columns: Mapping[str, str] = {},
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    arrival_unit: ArrivalUnit | None = None,
    zone: tzinfo = UTC,
) -> Traffic:
    """At least one contact, by arrival, each with an id of its own. Raises UserError."""
    if is_url(str(path)) or is_database(path):
        from .floor import read_floor

        floor = read_floor(path)
        with file_named_in_errors(shown(str(path))):
            if columns:
                raise UserError("this is a stored floor, which has no headers for --column to name")
            _check_playable(floor)
        return floor
    with file_named_in_errors(path):
        source = read_file(path)
        if isinstance(source, Text) and is_queue_log(source):
            if columns:
                raise UserError("this is an Asterisk queue_log, which has no headers for --column to name")
            traffic = read_queue_log(source)
        else:
            traffic = read_traffic_table(source, columns, Hints(date_order, decimal, zone, arrival_unit))
        traffic.skipped.sort()
        _check_playable(traffic)
    traffic.contacts.sort(key=lambda contact: contact.arrival_ms)
    give_ids(traffic)
    return traffic


def _check_playable(traffic: Traffic) -> None:
    first = "".join(f"; line {line} was skipped because {reason}" for line, reason in traffic.skipped[:1])
    if not traffic.contacts:
        raise UserError(f"no row can be read{first}" if first else "it holds no traffic: there are no rows or calls")
    if all(contact.handle_ms is None for contact in traffic.contacts):
        raise UserError(f"no row has a handle time, so there is nothing to tell how long work takes{first}")
