"""Tells a caller of the query parameters that a route does not know, so that a misspelt filter is noticed."""

from collections.abc import Callable, Coroutine, Iterator
from typing import Any
from urllib.parse import quote as percent_encode

import msgspec
from fastapi import Request, Response
from fastapi.dependencies.models import Dependant
from fastapi.routing import APIRoute


class Route(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, known = super().get_route_handler(), set(_names(self.dependant))

        async def handle_and_tell(request: Request) -> Response:
            response = await handle(request)
            if ignored := [name for name in request.query_params if name not in known]:
                _tell(response, ignored)
            return response

        return handle_and_tell


def _names(dependant: Dependant) -> Iterator[str]:
    yield from (parameter.alias for parameter in dependant.query_params)
    for each in dependant.dependencies:
        yield from _names(each)


def _tell(response: Response, ignored: list[str]) -> None:
    # A stream and the metrics have no place for a field.
    response.headers["Ignored-Parameters"] = ", ".join(percent_encode(name, safe="") for name in ignored)
    if response.media_type == "application/json":
        response.body = msgspec.json.encode({**msgspec.json.decode(response.body), "ignored_parameters": ignored})
        response.headers["Content-Length"] = str(len(response.body))
