"""Traffic from Asterisk's call records, `Master.csv`, which has no header. Callers' names and numbers are dropped."""

from collections.abc import Sequence
from datetime import tzinfo

from ....engine.model import SECOND_MS, count, to_ms
from ....engine.simulation import Contact
from ....engine.text import parse_moment
from ..tables.files import Text
from ..tables.rows import Row, Skipped, text_rows
from .arrivals import LATEST_MS
from .log import Traffic

_AGENT_CHANNEL, _APPLICATION, _ARGUMENTS, _START, _DURATION, _TALKED, _DISPOSITION, _ID = 6, 7, 8, 9, 12, 13, 14, 16
_TITLE_LINES = 10
_DISPOSITIONS = ("ANSWERED", "NO ANSWER", "BUSY", "FAILED", "CONGESTION", "CANCEL")


def read_call_records(text: Text, zone: tzinfo) -> Traffic | None:
    """None if the file is something else."""
    top = text.content.split("\n", _TITLE_LINES)[:_TITLE_LINES]
    delimiter = next((each for each in ",;\t" if _begins_with_record(top, each)), None)
    if delimiter is None:
        return None
    contacts, skipped = [], []
    for row in text_rows(text.content.split("\n"), delimiter):
        if isinstance(row, Skipped):
            skipped.append(row)
        elif _is_record(row) and (contact := _contact(row.cells, zone)):
            contacts.append(contact)
        elif row.cells:
            skipped.append(row.skipped("it is not a call record with a start such as 2026-03-02 09:00:00"))
    answered = sum(contact.outcome == "answered" for contact in contacts)
    understood = [
        f"Asterisk's call records in {text.encoding}, with times in {zone}; callers' numbers are dropped",
        f"{count(len(contacts), 'call')}: {answered:,} answered, {len(contacts) - answered:,} abandoned",
        "wait: until the line was answered, even if a menu or a queue answered it; a queue_log gives a queue's waits",
    ]
    return Traffic(contacts, understood, skipped)


def _begins_with_record(lines: Sequence[str], delimiter: str) -> bool:
    """Titles are passed over. A header is not, since records with one are an ordinary table."""
    wide = (row for row in text_rows(lines, delimiter) if isinstance(row, Row) and len(row.cells) > _DISPOSITION)
    first = next(wide, None)
    return first is not None and _is_record(first)


def _is_record(row: Row | Skipped) -> bool:
    cells = row.cells if isinstance(row, Row) else []
    return (
        len(cells) > _DISPOSITION
        and cells[_DISPOSITION].upper() in _DISPOSITIONS
        and all(cells[index].isdecimal() and len(cells[index]) < 8 for index in (_DURATION, _TALKED))
    )


def _contact(cells: Sequence[str], zone: tzinfo) -> Contact | None:
    start = parse_moment(cells[_START], None, zone)
    if start is None or not 0 <= to_ms(start) < LATEST_MS:
        return None
    answered = cells[_DISPOSITION].upper() == "ANSWERED"
    talked_ms = int(cells[_TALKED]) * SECOND_MS if answered else 0
    queue = cells[_ARGUMENTS].replace("|", ",").partition(",")[0] if cells[_APPLICATION].lower() == "queue" else ""
    return Contact(
        id=cells[_ID] if len(cells) > _ID else "",
        arrival_ms=to_ms(start),
        queue=queue or None,
        handle_ms=talked_ms if answered else None,
        wait_ms=max(0, int(cells[_DURATION]) * SECOND_MS - talked_ms),
        outcome="answered" if answered else "abandoned",
        agent=(cells[_AGENT_CHANNEL].rpartition("-")[0] or None) if answered else None,
    )
