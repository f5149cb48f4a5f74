"""Connecting to a PostgreSQL server, and saying why not. asyncpg reads the URL, `PG…` variables and ~/.pgpass."""

import asyncio
import os
import socket
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl, urlsplit

import asyncpg

from ..errors import FloorError
from ..locations import URL_OPTIONS, shown

ERRORS = (asyncpg.PostgresError, asyncpg.InterfaceError, asyncpg.InternalClientError)

_CONNECT_TIMEOUT_S = 10
# A connection whose server has vanished is closed after about 20 s.
_KEEPALIVE = {"TCP_KEEPIDLE": 5, "TCP_KEEPINTVL": 5, "TCP_KEEPCNT": 3, "TCP_USER_TIMEOUT": 20_000}
# libpq reads these variables, and asyncpg does not.
_VARIABLES = {"connect_timeout": "PGCONNECT_TIMEOUT", "application_name": "PGAPPNAME", "options": "PGOPTIONS"}

_LOST = "the connection to the server was lost"
_CAUSES = {  # By SQLSTATE, or its class.
    "08": _LOST,
    "25P03": _LOST,
    "28P01": "the server refused the user or the password",
    "3D000": "there is no such database. `createdb` makes one.",
    "53100": "the server's disk is full",
    "55P03": "another program has kept it locked for too long",
    "57P01": _LOST,
    "57P02": _LOST,
    "57P03": "the server is starting or stopping",
}
_MISSING_TABLE_OR_COLUMN = ("42P01", "42703")


async def connect(url: str) -> asyncpg.Connection:
    try:
        settings = _settings(url)
        timeout_s = int(settings.pop("connect_timeout", _CONNECT_TIMEOUT_S))
        # Passed as an argument, `connect_timeout` would reach the server, which does not know it.
        address, _, query = url.partition("?")
        kept = "&".join(part for part in query.split("&") if not part.startswith("connect_timeout="))
        return await asyncpg.connect(
            f"{address}?{kept}",
            timeout=timeout_s if timeout_s > 0 else float("inf"),
            server_settings=settings,
            connection_class=_KeptAlive,
        )
    except TimeoutError:
        raise OSError("the server does not answer") from None
    except ConnectionRefusedError:
        raise OSError("no server is listening there") from None
    except asyncpg.ClientConfigurationError as error:
        raise FloorError(f"cannot use {shown(url)}: {error}") from None
    except (ValueError, OverflowError, IndexError):  # Their words may quote a part of the password.
        raise FloorError(
            f"cannot use {shown(url)}: write it as postgresql://USER:PASSWORD@HOST:PORT/DATABASE?OPTION=VALUE, "
            "with %40 for @, %2F for /, %3F for ?, %23 for # and %26 for & inside any part"
        ) from None


def _settings(url: str) -> dict[str, str]:
    parts = urlsplit(url)
    if url.count("@") != parts.netloc.count("@") or url.count("@") > 1 or "#" in url or "://" not in url:
        raise ValueError  # Otherwise a piece of the password would be taken for a host or a database.
    options = dict(parse_qsl(parts.query, strict_parsing=True))
    if not options.keys() <= set(URL_OPTIONS):
        raise FloorError(f"cannot use {shown(url)}: the options that it may have are {', '.join(URL_OPTIONS)}")
    given = {name: options.get(name) or os.environ.get(variable) for name, variable in _VARIABLES.items()}
    return {"application_name": "floorwalker"} | {name: value for name, value in given.items() if value}


class _KeptAlive(asyncpg.Connection):
    """libpq turns on TCP keepalive by itself. asyncpg does not, and shows its transport only to this constructor."""

    def __init__(self, protocol: Any, transport: asyncio.Transport, *others: Any) -> None:
        super().__init__(protocol, transport, *others)
        with suppress(OSError):  # A Unix socket has no such options, and needs none.
            tcp = transport.get_extra_info("socket")
            tcp.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            for name, value in _KEEPALIVE.items():
                if hasattr(socket, name):
                    tcp.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)


def describe(error: BaseException) -> str:
    if isinstance(error.__cause__, ERRORS):  # SQLAlchemy's wrapping.
        error = error.__cause__
    state, words = getattr(error, "sqlstate", None) or "", str(error).partition("\n")[0]
    if state in _MISSING_TABLE_OR_COLUMN:
        return f"it is damaged ({words})"
    if isinstance(error, asyncpg.InternalClientError) or "connection is closed" in words:
        return _LOST
    return _CAUSES.get(state) or _CAUSES.get(state[:2]) or words
