"""Feeds a script to a stored floor, and prints the events as they are committed."""

import asyncio
import gc
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future
from threading import Thread

from ..data.errors import UserError
from ..data.live.floor import Floor
from ..engine.machine import Step
from .inputs import Line
from .output import tell
from .transcript import note_refusals, print_steps


class Feed:
    def __init__(self) -> None:
        self._failure: Exception | None = None
        self._warned = False

    def echo(self, steps: Sequence[Step]) -> None:
        """The floor calls this between transactions, so a slow reader of the output never holds the write lock."""
        try:
            print_steps(steps)
        except (BrokenPipeError, UserError) as error:
            self._failure = error
        if not self._warned and any(_found_overdue(step) for step in steps):
            self.warn_of_overdue_offers()

    def warn_of_overdue_offers(self) -> None:
        if not self._warned:
            self._warned = True
            tell(
                "warning: offers fell overdue while nothing was running. "
                "Timers need a running process: keep `floorwalker open` on this floor."
            )

    async def play(self, floor: Floor, batches: Iterable[list[Line]]) -> int:
        """Returns the exit status."""
        gc.freeze()  # A full collection would otherwise go through the libraries and the whole state, under the lock.
        refused, remaining = False, iter(batches)
        while not self._failure and (lines := await _next_batch(remaining)):
            while lines and not self._failure:
                steps = await floor.send_some([line.text for line in lines])
                refused |= note_refusals(lines[: len(steps)], steps)
                lines = lines[len(steps) :]
        if self._failure:
            raise self._failure
        return int(refused)


def _found_overdue(step: Step) -> bool:
    return any(event["event"] == "withdrawn" and event["reason"] == "overdue" for event in step.due)


async def _next_batch(batches: Iterator[list[Line]]) -> list[Line]:
    """Wait for input while timers go on. Unlike `to_thread`, a read that never returns does not hold up Ctrl-C."""
    batch: Future[list[Line]] = Future()

    def read() -> None:
        if batch.set_running_or_notify_cancel():
            try:
                batch.set_result(next(batches, []))
            except Exception as error:
                batch.set_exception(error)

    Thread(target=read, daemon=True).start()
    return await asyncio.wrap_future(batch)
