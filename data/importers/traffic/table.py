"""Traffic from a table with a row for each item."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import tzinfo
from functools import lru_cache, partial
from typing import Any, NamedTuple

from ....engine.model import HOUR_MS, SECOND_MS, count, to_datetime
from ....engine.simulation import Contact, Outcome
from ...errors import UserError
from ..tables.columns import find_table, missing
from ..tables.durations import UNIT_NAMES, parse_duration, split_unit, unit_ms
from ..tables.files import Text, Workbook
from ..tables.numbers import DecimalMark, decimal_mark
from ..tables.rows import Row, Skipped
from ..tables.table import Table
from ..tables.text import is_blank, key, quoted
from ..tables.values import find_attributes, parse_skills, read_attributes
from .arrivals import Hints, find_arrivals
from .log import Traffic

NAMES = {
    "arrival": (
        "arrival time, arrived, arrived at, arrival datetime, arrival timestamp",
        "queued at, queued, entered, entered at, enqueued at, enqueue time, queue entry time",
        "start, start time, started, started at, start datetime, call start, call start time, created, created at, "
        "created on, created time, opened, opened at, received, received at, initiation timestamp",
        "timestamp, datetime, date and time",
        "arrival date, start date, created date",
        "call date",
        "date",
        "time",
    ),
    "handle": (
        "handle time, handling time, handling, handle duration, aht, service time",
        "talk time, talk, talk duration, agent interaction duration",
        "billsec",
        "duration, call duration, call length",
    ),
    "id": ("item, item id", "call id", "contact id", "interaction id", "conversation id", "ticket id", "unique id"),
    "queue": ("queue name", "queue id", "skill group", "split"),
    "skills": ("skill, required skills",),
    "patience": ("patience time",),
    "wait": ("wait time, waiting time, waited, wait duration", "queue time, time in queue, queue duration"),
    "outcome": ("call outcome", "result, call result", "disposition", "status", "abandoned", "answered"),
    "agent": ("agent name", "agent id", "answered by", "handled by", "operator"),
}
_DURATIONS = ("handle", "patience", "wait")
_ANSWERED = """answered answer ans agent handled served serviced connected connect accepted completed complete
    completeagent completecaller transferred resolved success"""
_ABANDONED = """abandoned abandon aband abn abd hang hangup hungup callerhungup missed lost dropped unanswered noanswer
    notanswered cancelled canceled reneged timeout timedout exitwithtimeout exitwithkey exitempty"""
_SPELLINGS: dict[str, Outcome] = {
    **dict.fromkeys(_ANSWERED.split(), "answered"),
    **dict.fromkeys(_ABANDONED.split(), "abandoned"),
}
_YES = ("yes", "y", "true", "1")
_NO = ("no", "n", "false", "0")


class _Field(NamedTuple):
    name: str
    places: Sequence[int]
    read: Callable[[str], Any]
    form: str = ""


def read_traffic_table(source: Text | Workbook, chosen: Mapping[str, str], hints: Hints) -> Traffic:
    table, found = find_table(source, NAMES, chosen)
    for name in ("arrival", "handle"):
        if name not in found:
            raise missing(name, table.header)
    if joined := [name for name, places in found.items() if len(places) > 1 and name != "arrival"]:
        raise UserError(f"--column {joined[0]}: only arrival can join two columns")
    arrival_places = found.pop("arrival")
    places = {name: index for name, (index,) in found.items()}
    units = _take_units_row(table, places["handle"])
    arrivals = find_arrivals(table, arrival_places, places.values(), hints)
    fields = [_Field("arrival", arrivals.places, arrivals.at_ms, arrivals.form)]
    for name, index in places.items():
        if name in _DURATIONS:
            fields.append(_duration_field(name, table, index, units[index], hints.mark))
        elif name == "outcome":
            fields += _outcome_fields(table, index)
        else:
            fields.append(_Field(name, [index], parse_skills if name == "skills" else _label))

    kept = _read_rows(table, fields)
    # Only now, so that a totals row cannot turn a column of numbers into text.
    attributes = find_attributes(table, {index for field in fields for index in field.places}, hints.mark)
    contacts = [
        _contact(values, read_attributes(row.cells, attributes)) for row, values in zip(table.rows, kept, strict=True)
    ]
    understood = [f"{table.form}, header on line {table.header.line}"]
    understood += [_describe(field, table, kept, hints.zone) for field in fields]
    understood += [
        f"attribute {'.'.join(path)}: {quoted(table.header.cells[place])}, as {'numbers' if own_mark else 'text'}"
        for place, path, own_mark in attributes
    ]
    return Traffic(contacts, understood, table.skipped)


def _take_units_row(table: Table, handle: int) -> list[str]:
    if len(table.rows) > 1 and unit_ms(table.rows[0].cells[handle]):
        row = table.rows.pop(0)
        table.skipped.append(Skipped(row.line, "it gives the columns' units"))
        return row.cells
    return [""] * len(table.header.cells)


def _duration_field(name: str, table: Table, index: int, unit_cell: str, chosen: DecimalMark | None) -> _Field:
    unit = split_unit(table.header.cells[index])[1] or unit_ms(unit_cell) or SECOND_MS
    mark = decimal_mark(table, index, chosen)
    colons = Counter(cell.count(":") for cell in table.column(index) if not is_blank(cell))
    forms = {0: UNIT_NAMES[unit], 1: "h:mm" if unit == HOUR_MS else "m:ss", 2: "h:mm:ss"}
    form = " or ".join(forms[count] for count in forms if colons[count])
    return _Field(
        name,
        [index],
        lambda cell: None if is_blank(cell) else parse_duration(cell, unit, mark),
        form + (" with a decimal comma" if mark == "comma" else ""),
    )


def _outcome_fields(table: Table, index: int) -> list[_Field]:
    """None if the column holds no outcomes: a ticket's `status` is an attribute."""
    read = partial(parse_outcome, header=table.header.cells[index])
    cells = Counter(cell for cell in table.column(index) if not is_blank(cell))
    unknown = Counter({cell: count for cell, count in cells.items() if not read(cell)})
    if len(unknown) == len(cells):
        return []
    form = "answered or abandoned"
    if unknown:
        examples = ", ".join(quoted(cell) for cell, _ in unknown.most_common(3))
        form += f"; unknown in {count(unknown.total(), 'row')} ({examples})"
    return [_Field("outcome", [index], read, form)]


def _label(cell: str) -> str | None:
    # Not `is_blank`: NA may well be a queue.
    return None if cell in ("", "-", "NULL", "N/A", "n/a") else cell


def _text(row: Row, field: _Field) -> str:
    return " ".join([row.cells[index] for index in field.places]).strip()


def _read_rows(table: Table, fields: Sequence[_Field]) -> list[dict[str, Any]]:
    """Each readable row's values. The other rows move to the table's `skipped`."""
    rows, kept = [], []
    for row in table.rows:
        values = {}
        for field in fields:
            text = _text(row, field)
            try:
                values[field.name] = field.read(text)
            except ValueError as error:
                reason = f"{field.name} {quoted(text)} {error}" if text else f"{field.name} is empty"
                table.skipped.append(Skipped(row.line, reason))
                break
        else:
            rows.append(row)
            kept.append(values)
    table.rows = rows
    return kept


def _contact(values: Mapping[str, Any], attrs: dict[str, Any]) -> Contact:
    # Logs write 0 for the handling of a call that nobody handled, which says nothing of how long it would have taken.
    unhandled = values.get("outcome") == "abandoned" and not values["handle"]
    return Contact(
        id=values.get("id") or "",
        arrival_ms=values["arrival"],
        queue=values.get("queue"),
        skills=values.get("skills", {}),
        attrs=attrs,
        handle_ms=None if unhandled else values["handle"],
        patience_ms=values.get("patience"),
        wait_ms=values.get("wait"),
        outcome=values.get("outcome"),
        agent=values.get("agent"),
    )


def _describe(field: _Field, table: Table, kept: Sequence[Mapping[str, Any]], zone: tzinfo) -> str:
    line = f"{field.name}: {' and '.join(quoted(table.header.cells[index]) for index in field.places)}"
    if field.form:
        line += f", as {field.form}"
    if field.name == "arrival" and kept:
        line += f": {quoted(_text(table.rows[0], field))} is {to_datetime(kept[0]['arrival'], zone):%d %b %Y %H:%M:%S}"
    return line


@lru_cache(maxsize=256)
def parse_outcome(cell: str, header: str) -> Outcome | None:
    """Under a header such as `Abandoned?`, yes and no are outcomes too."""
    word = key(cell)
    asked = _SPELLINGS.get(key(header).removeprefix("is").removeprefix("was"))
    if asked and word in _YES + _NO:
        return "answered" if (asked == "answered") == (word in _YES) else "abandoned"
    return _SPELLINGS.get(word.removeprefix("call").removesuffix("call")) or _SPELLINGS.get(word)
