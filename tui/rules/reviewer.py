"""Keeps what is said of the draft in step with the typing, and with the floor."""

import asyncio
from collections.abc import Callable
from time import monotonic

from ...data.errors import UserError
from ...data.rules.review import Review, proofread, review_aside
from ...data.worker import Latest
from ..source import LiveSource

_PROOFREAD_AFTER_S = 0.15
_PREVIEW_AFTER_S = 0.2
_LEAST_REST_S = 1.0
_REST_PER_WORK = 2
"""Keeping a preview fresh takes at most a third of the time."""


class Reviewer:
    """Errors come first, since they need no floor. The preview follows, and is renewed as the floor moves."""

    def __init__(self, source: LiveSource, changed: Callable[[], object]) -> None:
        self.review = Review()
        self.failure: str | None = None
        self.as_of_ms: int | None = None
        """The floor's time in the review; None until the present text has been tried on the floor."""
        self._source, self._changed = source, changed
        self._latest = Latest(self._deliver, self._fail)
        self._asked: tuple[str, int, frozenset[str] | None] | None = None
        self._seen: object = None
        self._rest_s = _PREVIEW_AFTER_S

    def follow(self, toml: str) -> None:
        """Call at every frame."""
        source = self._source
        if (asked := (toml, source.view.rules_version, source.only)) != self._asked:
            self._asked, self.as_of_ms, self.failure, self._rest_s = asked, None, None, _PREVIEW_AFTER_S
            self.review = self.review._replace(preview=None)
            self._latest.ask(lambda: self._proofread(toml), after_s=_PROOFREAD_AFTER_S)
        elif not (self._latest.busy or self.review.errors or self.failure):
            moved = self.review.preview is not None and self._seen != (source.scope, source.now_ms)
            if moved or self._seen is None or self.as_of_ms is None:
                self._latest.ask(lambda: self._try(toml), after_s=self._rest_s)

    def stop(self) -> None:
        self._latest.cancel()
        self._seen, self._rest_s = None, _PREVIEW_AFTER_S
        if self.as_of_ms is None:
            self._asked = None

    async def _proofread(self, toml: str) -> tuple[Review, int | None]:
        return await asyncio.to_thread(proofread, toml), None

    async def _try(self, toml: str) -> tuple[Review, int | None]:
        source, began_s = self._source, monotonic()
        self._seen = source.scope, (now_ms := source.now_ms)
        review = await review_aside(toml, await source.floor.snapshot(), now_ms, source.only)
        self._rest_s = max(_LEAST_REST_S, _REST_PER_WORK * (monotonic() - began_s))
        return review, now_ms

    def _deliver(self, result: tuple[Review, int | None]) -> None:
        self.review, self.as_of_ms = result
        self._changed()

    def _fail(self, error: Exception) -> None:
        self.review, self.failure = Review(), str(error) if isinstance(error, UserError) else repr(error)
        self._changed()
