"""The queues that a roster names, for when there is no rulebook to check it against."""

import json
from contextlib import suppress
from pathlib import Path

from .columns import Columns
from .files import naming, read_file
from .roster_cells import NAMES, parts
from .table import read_table
from .text import fold


def roster_queues(path: str | Path) -> list[str]:
    """Each once, whatever its letter case. Raises UserError."""
    with naming(path):
        columns = Columns(NAMES, {})
        table = read_table(read_file(path), columns.recognise)
        places = columns.match(table.header).get("queues", ())
    names: dict[str, str] = {}
    for place in places:
        for cell in table.column(place):
            for name in _names(cell):
                names.setdefault(fold(name), name)
    return list(names.values())


def _names(cell: str) -> list[str]:
    with suppress(ValueError, RecursionError):
        if cell.startswith("["):
            return [name for name in json.loads(cell) if isinstance(name, str)]
    return parts(cell)
