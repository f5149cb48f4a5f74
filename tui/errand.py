"""Background work for a screen: one piece at a time, and only the latest that was asked for."""

from collections.abc import Awaitable, Callable

from textual.screen import Screen

from ..data.errors import UserError


class Errand:
    def __init__(self, screen: Screen[None], then: Callable[[], object]) -> None:
        """`then` is called when nothing is left to do, whether or not it failed."""
        self.busy = False
        self.failure: str | None = None
        self._screen, self._then = screen, then
        self._next: Callable[[], Awaitable[None]] | None = None

    def ask(self, work: Callable[[], Awaitable[None]]) -> None:
        self._next = work
        if not self.busy:
            self.busy = True
            self._screen.run_worker(self._run())

    async def _run(self) -> None:
        while work := self._next:
            self._next = None
            try:
                await work()
                self.failure = None
            except UserError as error:
                self.failure = str(error)
        self.busy = False
        self._then()
