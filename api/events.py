"""`GET /v1/events`: the journal as a server-sent stream."""

from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Depends, Header, HTTPException, Query, Request
from sse_starlette import EventSourceResponse, ServerSentEvent

from ..data.errors import FloorError
from ..data.store.columns import to_json
from ..engine.state import Event
from .access import Caller, caller, still_valid, visible
from .tail import PrunedError, Tail, kept_span

router = APIRouter(tags=["events"])

_CHECK_S = 1.0
"""How often a quiet stream looks whether it should end."""
_START_AFRESH = "Read the floor afresh, and follow it without Last-Event-ID."


@router.get(
    "/v1/events",
    summary="Follow events",
    response_class=EventSourceResponse,
    responses={
        200: {"description": "A stream of events", "content": {"text/event-stream": {"schema": {"type": "string"}}}},
        409: {"description": "The floor has not reached that event"},
        410: {"description": "Events after that one have been pruned"},
    },
)
async def events(
    request: Request,
    who: Annotated[Caller, Depends(caller)],
    agent: Annotated[str | None, Query(min_length=1, description="Only events that name this agent")] = None,
    queue: Annotated[str | None, Query(min_length=1, description="Only events that name this queue")] = None,
    after: Annotated[
        int | None, Header(alias="Last-Event-ID", ge=0, description="Resume after this event. Default: from now")
    ] = None,
) -> EventSourceResponse:
    """Each message's `id` is the event's number in the journal, and its `data` is the event."""
    pruned, last = await kept_span(request.app.state.floor)
    if after is not None and after > last:
        raise HTTPException(409, f"Last-Event-ID is {after}, but the floor's last event is {last}. {_START_AFRESH}")
    if after is not None and after < pruned:
        raise HTTPException(410, f"Last-Event-ID is {after}, but events up to {pruned} are pruned. {_START_AFRESH}")

    def told(event: Event) -> Event | None:
        of_agent = agent in (None, event.get("agent"), event.get("previous"))
        of_queue = queue in (None, event.get("queue"), event.get("from_queue"))
        return visible(who, event) if of_agent and of_queue else None

    messages = _messages(request, last if after is None else after, told, from_now=after is None)
    return EventSourceResponse(messages, sep="\n", shutdown_grace_period=2 * _CHECK_S)


async def _messages(
    request: Request, after: int, told: Callable[[Event], Event | None], from_now: bool
) -> AsyncIterator[bytes]:
    if from_now:  # An id with no data is no event, but lets a reader resume that is cut off before its first.
        yield ServerSentEvent(id=str(after), sep="\n").encode()
    # It is too late for a status, so the stream just ends. The reader is told why when it comes back.
    with Tail(request.app.state.floor, after) as tail, suppress(PrunedError, FloorError):
        while not request.app.state.stopping.is_set():
            page = await tail.next_page(_CHECK_S)
            if not await still_valid(request):
                return
            if messages := b"".join(_message(entry.seq, seen) for entry in page if (seen := told(entry.event))):
                yield messages


def _message(seq: int, event: Event) -> bytes:
    """JSON escapes line breaks, so an event is always one line."""
    return f"id: {seq}\ndata: {to_json(event)}\n\n".encode()
