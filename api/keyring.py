"""The tokens in force, kept fresh while other processes add and revoke them."""

import asyncio
import math
import time
from contextlib import suppress

from ..data.errors import FloorError
from ..data.store.store import Store
from ..data.store.tokens import Token, hash_of, load_tokens

_FRESH_S = 0.5


class Keyring:
    """It has a connection of its own, so that a look at the tokens never waits behind commands."""

    def __init__(self, location: str) -> None:
        self._location = location
        self._store: Store | None = None
        self._tokens: dict[str, Token] = {}
        self._read_at_s = -math.inf
        self._reading: asyncio.Task[None] | None = None

    async def find(self, secret: str) -> Token | None:
        """Raises FloorError if the tokens cannot be read, since any of them may have been revoked."""
        digest, now_s = hash_of(secret), time.monotonic()
        # One that we do not know may have been added a moment ago.
        since_s = now_s - _FRESH_S if digest in self._tokens else now_s
        while self._read_at_s < since_s:
            if self._reading is None or self._reading.done():
                self._reading = asyncio.create_task(self._read())
            await asyncio.shield(self._reading)  # Callers share it, and any of them may be cancelled.
        return self._tokens.get(digest)

    async def aclose(self) -> None:
        if self._reading is not None:
            with suppress(FloorError):
                await self._reading
        await self._disconnect()

    async def _read(self) -> None:
        began_s = time.monotonic()
        try:
            self._store = self._store or await Store.open(self._location, read_only=True)
            async with self._store.reading():
                tokens = await self._store.run(load_tokens)
        except FloorError:
            await self._disconnect()
            raise
        self._tokens, self._read_at_s = {token.hash: token for token in tokens}, began_s

    async def _disconnect(self) -> None:
        store, self._store = self._store, None
        if store is not None:
            await store.aclose()
