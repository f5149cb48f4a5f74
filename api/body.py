"""Reads a request's JSON, giving up early on what is too large or too slow."""

import asyncio
from codecs import BOM_UTF8
from typing import Any

import msgspec
from fastapi import HTTPException, Request
from starlette.requests import ClientDisconnect

from ..engine import limits

_PATIENCE_S = 10


async def read_json(request: Request) -> Any:
    """Whatever the Content-Type says, since `curl -d` says that it is a form."""
    body = bytearray()
    _check_size(int(request.headers.get("content-length", 0)))
    try:
        async with asyncio.timeout(_PATIENCE_S):
            async for chunk in request.stream():
                body += chunk
                _check_size(len(body))
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, f"the body did not arrive within {_PATIENCE_S} seconds") from None
    try:
        return msgspec.json.decode(body.removeprefix(BOM_UTF8))
    except RecursionError:
        raise HTTPException(400, "the body is nested too deeply") from None
    except ValueError as error:
        raise HTTPException(400, f"the body is not JSON in UTF-8: {error}") from None


def _check_size(size_bytes: int) -> None:
    if size_bytes > limits.COMMAND_BYTES:
        raise HTTPException(413, f"the body is larger than {limits.COMMAND_BYTES // 2**20} MB")
