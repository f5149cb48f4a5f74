"""The HTTP API of one open floor."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import aclosing, asynccontextmanager

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from .. import __version__
from ..data.errors import FloorError
from ..data.live.floor import Floor
from . import commands, events, health, openapi, reads
from .keyring import Keyring


def make_app(floor: Floor) -> FastAPI:
    app = FastAPI(
        title="Floorwalker",
        version=__version__,
        openapi_url=None,  # FastAPI's own route would ask for no token.
        redirect_slashes=False,
        lifespan=_lifespan,
        exception_handlers={FloorError: _unavailable, RequestValidationError: _bad_parameter},
    )
    app.state.floor, app.state.keyring, app.state.stopping = floor, Keyring(floor.location), asyncio.Event()
    for part in (commands, health, events, reads, openapi):
        app.include_router(part.router)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    async with aclosing(app.state.keyring):
        yield


async def _unavailable(request: Request, error: FloorError) -> JSONResponse:
    # The whole message says where the floor is, which is no business of a caller's.
    cause = getattr(error, "cause", str(error)).replace(request.app.state.floor.location, "the floor")
    return JSONResponse({"detail": f"the floor is unavailable: {cause}"}, 503, {"Retry-After": "1"})


async def _bad_parameter(request: Request, error: RequestValidationError) -> JSONResponse:
    return JSONResponse({"detail": "; ".join(f"{each['loc'][-1]}: {each['msg']}" for each in error.errors())}, 422)
