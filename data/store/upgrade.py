"""Bringing a floor from an earlier release up to this one's format, with a backup first."""

import logging
from itertools import count
from pathlib import Path

from sqlalchemy import Connection, column, table

from ..errors import FloorError
from ..locations import is_url
from .copying import copy_tables, finish_backup
from .database import Database
from .head import check_format
from .migrations import migrate

_log = logging.getLogger(__name__)


async def upgrade(database: Database, to: int) -> None:
    """All of it or none. The write lock is held from before the backup, so the backup lacks nothing."""
    backup = None
    try:
        async with database.transaction("upgrade", write=True):
            if (start := await database.run(check_format, database.location)) == to:
                return  # Another process did it while we waited for the lock.
            name = _backup_name(database, start)
            await copy_tables(database, name, start)
            backup = name
            finish_backup(name)
            await database.run(_migrate, start, to)
    except Exception as error:  # A migration may raise anything, and the user must still learn where the backup is.
        cause = error if isinstance(error, FloorError) else f"cannot upgrade {database.location}: {error!r}"
        raise FloorError(
            f"{cause}. The floor is unchanged" + (f", and its backup is {backup}" if backup else "")
        ) from error
    _log.warning("%s was upgraded from format %d to %d. Its backup is %s", database.location, start, to, backup)


def _backup_name(database: Database, start: int) -> str:
    """Beside a file; for a database, in the current folder."""
    stem = Path.cwd() / database.name.replace("/", "_") if is_url(database.location) else database.location
    names = (f"{stem}.format-{start}.backup{f'-{number}' if number > 1 else ''}" for number in count(1))
    return next(name for name in names if not Path(name).exists())


def _migrate(connection: Connection, start: int, end: int) -> None:
    migrate(connection, start, end)
    connection.execute(table("floor", column("format")).update().values(format=end))
