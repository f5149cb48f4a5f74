"""Runs the app on a socket until a signal stops it."""

import signal
import socket
from collections.abc import Callable

import uvicorn

from ..data.live.floor import Floor
from .app import make_app

_GRACE_S = 3
"""How long a request may hold up the stop. Commands that have been taken are committed all the same."""


async def serve(floor: Floor, listener: socket.socket, announce: Callable[[], None]) -> None:
    app = make_app(floor)

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            announce()

        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            app.state.stopping.set()
            await super().shutdown(sockets)

    config = uvicorn.Config(
        app, log_level="error", access_log=False, server_header=False, ws="none", timeout_graceful_shutdown=_GRACE_S
    )
    server = Server(config)
    # uvicorn raises the signal again once it has stopped, which would end the process before the floor has closed.
    before = {number: signal.signal(number, server.handle_exit) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        await server.serve([listener])
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
