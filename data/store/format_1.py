"""Reading a floor of format 1 as it lies. Only a writer upgrades it."""

from collections.abc import Callable
from typing import Any

from msgspec import ValidationError
from msgspec.json import decode
from sqlalchemy import Connection, func, select

from .tables import CHECKPOINT_RECORDS, CHECKPOINTS, EVENTS, FLOOR

LACKS = frozenset({"diverted", "overflowed", "transferred_out", "overflow_closed", "events_by_event"})
"""Columns of `minutes`, and an index."""
LACKS_TABLES = frozenset({"alerts", "connectors", "connector_memory"})


def is_format_1(connection: Connection) -> bool:
    """Ask in each transaction, since a writer may upgrade the floor between two."""
    return bool(connection.scalar(select(FLOOR.c.format)) == 1)


def item_converter(connection: Connection, event: int) -> Callable[[str], str]:
    """Turns the body of an item, as it stood after that event, into the one that an upgrade would give it."""
    from .migrations.versions.format_2 import item_body, may_have_begun  # It imports Alembic, which is slow.

    first, kept = connection.scalar(select(func.min(CHECKPOINTS.c.event))) or 0, CHECKPOINT_RECORDS.c

    def has_begun(item: dict[str, Any]) -> bool:
        if item["answered"] or not may_have_begun({**item, "declines": {}}):
            return bool(item["answered"])
        its_own = (EVENTS.c.item == item["id"], EVENTS.c.serial == item["serial"], EVENTS.c.seq <= event)
        if "assigned" in connection.scalars(select(EVENTS.c.event).where(*its_own, EVENTS.c.seq > first)).all():
            return True
        at_the_cut = select(kept.body).where(kept.checkpoint == first, kept.source == "items", kept.id == item["id"])
        then = decode(connection.scalar(at_the_cut) or "{}")
        return then.get("serial") == item["serial"] and may_have_begun(then)

    def convert(body: str) -> str:
        try:
            return item_body(body, has_begun)
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise ValidationError(f"an item cannot be read: {error}") from error

    return convert
