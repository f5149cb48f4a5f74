"""Copying a whole floor, between any two kinds of database."""

from collections.abc import Callable, Iterable
from contextlib import aclosing

from sqlalchemy import Connection, Table, select, tuple_
from sqlalchemy.ext.asyncio import AsyncConnection

from .columns import Row, Write
from .store import Store, backend_for, explained
from .tables import METADATA

_PAGE_ROWS = 1000


async def copy_floor(source: str, target: str) -> int:
    """Make `target`, whole or not at all, as `source` stood at one moment. Gives the number of its last event.

    The source may be in use, and nobody there is held up.
    """
    async with aclosing(await Store.open(source, read_only=True)) as store, store.reading() as head:
        await store.state(head)  # What could not be opened is refused now, rather than after the move.
        await copy_tables(store, target, _make_tables)
    return head.last_event


async def copy_tables(store: Store, target: str, make_tables: Callable[[Connection], Iterable[Table]]) -> None:
    """For use inside one of the store's transactions."""
    backend = backend_for(target)

    async def fill(connection: AsyncConnection) -> None:
        for table in await connection.run_sync(make_tables):
            insert = table.insert()
            rows: list[Row] = []
            while rows := await _read(store, table, rows[-1] if rows else None):
                await backend.write(connection, Write(insert, rows))

    with explained(backend, "make"):
        await backend.create(fill)


def _make_tables(connection: Connection) -> Iterable[Table]:
    METADATA.create_all(connection, checkfirst=False)
    return METADATA.tables.values()


async def _read(store: Store, table: Table, after: Row | None) -> list[Row]:
    with store.explained("read"):  # Or the target would be blamed.
        return await store.run(_page, table, after)


def _page(connection: Connection, table: Table, after: Row | None) -> list[Row]:
    key = list(table.primary_key)
    query = select(table).order_by(*key).limit(_PAGE_ROWS)
    if after is not None:
        query = query.where(tuple_(*key) > tuple(after[column.name] for column in key))
    return [dict(row) for row in connection.execute(query).mappings()]
