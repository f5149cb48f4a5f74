"""Warnings about a queue's own keys, and its hours."""

import re

from ....model import QueueRules, quote, suggest
from ....model.fields import spell
from .written import Written


def check(book: Written) -> None:
    first_of_priority: dict[int, QueueRules] = {}
    for name, queue in book.rules.queues.items():
        for key in ("score", "scorer"):
            if key in book.file.queues[name].model_fields_set and queue.method != "best_worker":
                book.findings.add(("queues", name, key), f"has no effect: it is for best_worker, not {queue.method}")
        _shared_priority(book, queue, first_of_priority.setdefault(queue.priority, queue))
        _misspelt_name(book, name)
    for name, hours in book.rules.hours.items():
        for place, shift in enumerate(hours.schedule.shifts):
            if shift.end == "23:59":
                message = 'these hours close for the minute before midnight. For the end of the day, write "24:00"'
                book.findings.add(("hours", name, "shifts", place, "to"), message)


def _shared_priority(book: Written, queue: QueueRules, first: QueueRules) -> None:
    if first.rank < queue.rank:
        without = "queues without buckets of their own" if book.rules.prioritize else "queues without buckets"
        cause = "they go by name" if book.file.queues[first.name].prioritize else f"{without} go first"
        book.findings.add(
            ("queues", queue.name, "priority"),
            f"this queue has buckets and shares priority {queue.priority} with {quote(first.name)}, so all of its "
            f"items are served after that queue's ({cause}). Give it a priority of its own to settle the order",
        )


def _misspelt_name(book: Written, name: str) -> None:
    """A header such as `[[queues.cals.prioritize]]` makes its queue, if nothing else has."""
    line = book.lines.of(("queues", name)) or 0
    if _is_only_in_headers(book, name):
        others = (
            other
            for other in book.file.queues
            if other != name
            and (not _is_only_in_headers(book, other) or (book.lines.of(("queues", other)) or 0) < line)
        )
        if hint := suggest(name, (other for other in others if _letters(other) != _letters(name))):
            message = f"only the header of a rule names this queue, and so makes a new one{hint}"
            book.findings.add(("queues", name), f"{message}. If you mean it, put [{spell(('queues', name))}] above")


def _is_only_in_headers(book: Written, name: str) -> bool:
    table, path = book.file.queues[name], ("queues", name)
    lists = [key for key in table.model_fields_set if isinstance(getattr(table, key), list)]
    first_lines = {book.lines.of((*path, key, 0)) for key in lists}
    return len(lists) == len(table.model_fields_set) and book.lines.of(path) in first_lines


def _letters(name: str) -> str:
    """Queues that differ only by a number, as tiers do, are no slips of the pen."""
    return re.sub(r"\d", "", name)
