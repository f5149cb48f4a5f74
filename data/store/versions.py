"""Every rulebook that a floor has had."""

from typing import NamedTuple

from sqlalchemy import Connection, select

from .tables import RULEBOOKS


class Version(NamedTuple):
    number: int
    at_ms: int
    actor: str | None
    toml: str


def versions(connection: Connection, after: int = 0) -> list[Version]:
    """Oldest first. They are numbered from 1, with no gaps."""
    columns = RULEBOOKS.c
    query = select(columns.version, columns.at_ms, columns.actor, columns.toml).where(columns.version > after)
    return [Version(*row) for row in connection.execute(query.order_by(columns.version))]
