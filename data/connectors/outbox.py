"""Delivering a journal's events one at a time and in order, as webhooks and alerts do."""

import asyncio
from collections.abc import Awaitable, Callable

from ..live.floor import Entry
from .base import ConnectorError, Link

_FINISH_S = 3.0


async def deliver_in_order(
    link: Link, wanted: Callable[[Entry], bool], deliver: Callable[[Entry], Awaitable[None]]
) -> None:
    """For ever, or until a delivery raises ConnectorError. The next run then begins with that event."""

    async def deliver_one(entry: Entry) -> None:
        try:
            await deliver(entry)
        except ConnectorError as error:
            raise ConnectorError(f"{error}, so event {entry.seq} is waiting") from error
        link.advance(entry.seq)
        link.up()

    if link.position >= link.floor.last_event:
        link.up()
    async for page in link.follow(with_view=False):
        for entry in page:
            if entry.seq > link.position and wanted(entry):
                await _finishing(asyncio.create_task(deliver_one(entry)))
            link.advance(entry.seq)
        link.up()


async def _finishing(delivery: asyncio.Task[None]) -> None:
    """When told to stop, wait a moment for the answer, or whoever takes over would send the event again."""
    try:
        await asyncio.wait([delivery])
    except asyncio.CancelledError:
        delivery.add_done_callback(lambda done: done.cancelled() or done.exception())
        try:
            await asyncio.wait([delivery], timeout=_FINISH_S)
        finally:
            delivery.cancel()
        raise
    delivery.result()
