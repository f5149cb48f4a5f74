"""One connection to a stored floor. It is for one task at a time, and every failure of it is a FloorError."""

from collections.abc import AsyncIterator, Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, asynccontextmanager, contextmanager, suppress
from functools import partial
from importlib.util import find_spec
from typing import Concatenate, ParamSpec, Self, TypeVar

from msgspec import MsgspecError
from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError, MultipleResultsFound, NoResultFound, SQLAlchemyError
from sqlalchemy.ext.asyncio import AsyncConnection

from ...engine.apply import apply
from ...engine.state import Event, Header, State
from ..errors import FloorError, StoreError
from ..locations import is_url
from . import journal, records
from .backend import Backend
from .columns import Row, Write
from .head import HEAD, Head, Stamp, check_format, head_from, head_row
from .journal import Batch, Entry
from .minutes import add_to_minutes, drop_minutes_after
from .search import beginning
from .sqlite import SqliteBackend
from .tables import FLOOR, FORMAT, METADATA, RULEBOOKS, Kind

P = ParamSpec("P")
T = TypeVar("T")

Recall = Callable[[Collection[str]], dict[str, list[Event]]]
"""Gives the first events of each of the keys that has been sent before."""

_PAGE_EVENTS = 2000
_MOVE_HEAD = FLOOR.update()


def backend_for(location: str) -> Backend:
    if location.startswith(("postgresql://", "postgres://")):
        if find_spec("asyncpg") is None:
            raise FloorError("a floor on PostgreSQL needs the `postgres` extra: pip install 'floorwalker[postgres]'")
        from .postgres import PostgresBackend

        return PostgresBackend(location)
    if not location or is_url(location):  # Not repeated in the message: it may hold a password.
        raise FloorError("a floor is a file or a database: give its path, or a URL that starts with postgresql://")
    return SqliteBackend(location)


@contextmanager
def explained(backend: Backend, doing: str) -> Iterator[None]:
    of_database: tuple[type[Exception], ...] = (SQLAlchemyError, *backend.errors)
    try:
        yield
    except (MsgspecError, NoResultFound, MultipleResultsFound) as error:
        raise FloorError(f"cannot {doing} {backend.location}: it is damaged ({error})") from error
    except OSError as error:
        why = error.strerror or str(error)
        raise StoreError(f"cannot {doing} {backend.location}: {why}", why) from error
    except of_database as error:
        why = backend.explain(error.orig if isinstance(error, DBAPIError) and error.orig else error)
        raise StoreError(f"cannot {doing} {backend.location}: {why}", why) from error


class Store:
    def __init__(self, backend: Backend, connection: AsyncConnection) -> None:
        self._backend, self._connection = backend, connection
        self._state_writer = records.StateWriter(backend)
        self._add_to_minutes = add_to_minutes(backend)
        self.name, self.location = backend.name, backend.location

    @staticmethod
    async def create(location: str, header: Header, kind: Kind, stamp: Stamp, actor: str | None) -> None:
        def fill(connection: Connection) -> None:
            METADATA.create_all(connection, checkfirst=False)
            head = head_row(header, stamp, last_command=0, last_event=0, last_checkpoint=0)
            connection.execute(FLOOR.insert(), {"id": 1, "format": FORMAT, "kind": kind, **head})
            at_ms = stamp.wall_ms if kind == "live" else header.clock_ms
            rulebook = {"version": header.rules_version, "toml": header.rules_toml}
            connection.execute(RULEBOOKS.insert(), {**rulebook, "event": 0, "at_ms": at_ms, "actor": actor})
            records.save_checkpoint(connection, header, 0)

        backend = backend_for(location)
        with explained(backend, "make"):
            await backend.create(lambda connection: connection.run_sync(fill))

    @classmethod
    async def open(cls, location: str, *, read_only: bool = False) -> Self:
        backend = backend_for(location)
        with explained(backend, "open"):
            store = cls(backend, await backend.connect(read_only=read_only))
        try:
            async with store.transaction("open", write=False):
                stored_format = await store.run(check_format, store.location)
            if stored_format < FORMAT:
                await store._upgrade(stored_format, read_only=read_only)
        except BaseException:
            await store.aclose()
            raise
        return store

    async def _upgrade(self, stored_format: int, *, read_only: bool) -> None:
        if read_only:
            raise FloorError(
                f"{self.location} is from an earlier release (format {stored_format}; this one reads {FORMAT}). "
                "Open it once with `floorwalker open`, which backs it up and upgrades it."
            )
        from .upgrade import upgrade

        await upgrade(self, FORMAT)

    async def aclose(self) -> None:
        # Nothing uncommitted is wanted, so nothing is lost with a broken connection.
        with suppress(SQLAlchemyError, OSError, *self._backend.errors):
            await self._connection.close()

    def explained(self, doing: str) -> AbstractContextManager[None]:
        return explained(self._backend, doing)

    @asynccontextmanager
    async def transaction(self, doing: str, *, write: bool) -> AsyncIterator[None]:
        with explained(self._backend, doing):
            try:
                await (self._backend.begin_write if write else self._backend.begin_read)(self._connection)
                yield
                await self._connection.commit()
            except BaseException:
                with suppress(SQLAlchemyError, OSError, *self._backend.errors):
                    await self._connection.rollback()
                raise

    @asynccontextmanager
    async def reading(self) -> AsyncIterator[Head]:
        """Whatever is read inside is of one moment."""
        async with self.transaction("read", write=False):
            yield head_from(await self._backend.read(self._connection, HEAD), self.location)

    @asynccontextmanager
    async def writing(self) -> AsyncIterator[Head]:
        """Holds the write lock, and commits on the way out."""
        async with self.transaction("write to", write=True):
            yield head_from(await self._backend.read(self._connection, HEAD), self.location)

    async def changed(self) -> bool:
        with explained(self._backend, "read"):
            return await self._backend.changed(self._connection)

    async def pages(self) -> AsyncIterator[list[str]]:
        """Every event that is kept, as JSON. No transaction stays open between pages, so nobody is troubled."""
        async with self.reading() as head:
            (after, _), until = await self.run(beginning), head.last_event
        while after < until:
            async with self.reading():
                if (await self.run(beginning))[0] > after:
                    raise FloorError(f"{self.location} was pruned while it was being read. Try again.")
                page = await self._connection.run_sync(journal.bodies_between, after, until, _PAGE_EVENTS)
            if not page or page[-1][0] != after + len(page):
                raise FloorError(f"cannot read {self.location}: events are missing after number {after}")
            after = page[-1][0]
            yield [body for _, body in page]

    # The rest are for use inside `reading` or `writing`.

    async def run(self, query: Callable[Concatenate[Connection, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Call one of this package's functions of a connection."""
        return await self._connection.run_sync(query, *args, **kwargs)

    async def state(self, head: Head) -> State:
        try:
            return await self._connection.run_sync(records.load_state, head.body)
        except KeyError as error:
            raise FloorError(f"cannot read {self.location}: it is damaged (agent {error} is missing)") from error

    async def state_after(self, event: int) -> State:
        """The floor as it stood after that event, rebuilt from the nearest checkpoint."""
        if (checkpoint := await self._connection.run_sync(records.load_checkpoint, event)) is None:
            raise FloorError(f"the history of {self.location} does not go back to event {event}")
        start, state = checkpoint
        for entry in await self.entries(start, event):
            apply(state, entry.event)
        return state

    async def entries(self, after: int, until: int) -> list[Entry]:
        return await self._connection.run_sync(journal.entries_between, after, until)

    async def recent(self, until: int, limit: int) -> list[Entry]:
        return await self._connection.run_sync(journal.recent_entries, until, limit)

    async def life_of(self, item: str, serial: int | None = None) -> list[Entry]:
        return await self._connection.run_sync(journal.life_of, item, serial)

    async def recall(self, keys: Collection[str]) -> dict[str, list[Event]]:
        return await self._connection.run_sync(journal.first_answers, keys)

    async def recalling(self, job: Callable[[Recall], None]) -> None:
        """Call a plain function that learns its keys only as it goes."""
        await self._connection.run_sync(lambda connection: job(partial(journal.first_answers, connection)))

    async def save(self, head: Head, batch: Batch, minutes: Sequence[Row], state: State, stamp: Stamp) -> None:
        """Write a batch that follows `head`, with the state that it leads to."""
        if batch.clock_set_ms is not None:
            batch.changed.add_all(state)
            await self.run(drop_minutes_after, batch.clock_set_ms)
        changes = self._state_writer.writes(state, batch.changed)
        for write in (*batch.writes(), *changes, Write(self._add_to_minutes, minutes)):
            if write.rows:
                await self._backend.write(self._connection, write)
        checkpoint = head.last_checkpoint
        if batch.clock_set_ms is not None or records.checkpoint_due(state, batch.last_event - checkpoint):
            checkpoint = batch.last_event
            await self.run(records.save_checkpoint, state.header, checkpoint)
        ends = {"last_command": batch.last_command, "last_event": batch.last_event, "last_checkpoint": checkpoint}
        await self._backend.write(self._connection, Write(_MOVE_HEAD, [head_row(state.header, stamp, **ends)]))

    async def prove_writable(self) -> None:
        """Write something that means nothing, since a commit of no change would not reach the disk."""
        await self._connection.execute(FLOOR.update().values(wall_ms=FLOOR.c.wall_ms + 1))
        await self._connection.execute(FLOOR.update().values(wall_ms=FLOOR.c.wall_ms - 1))
