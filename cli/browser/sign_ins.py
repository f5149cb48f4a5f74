"""Who has signed in. A cookie holds a random id, so a token is sent once and the server keeps only its hash."""

import secrets
from dataclasses import dataclass, field

from ...data.live.floor import Floor
from ...data.live.roles import ForbiddenError
from ...data.store.tokens import Token, hash_of
from ...engine.model import quote

_ROLES = ("supervisor", "agent", "viewer")
_MOST_A_TOKEN = 50


@dataclass(eq=False)
class SignIn:
    token: Token
    id: str = field(default_factory=lambda: secrets.token_urlsafe(32), repr=False)
    is_over: bool = False


class SignIns:
    """Its coroutines raise FloorError if the tokens cannot be read, since any of them may have been revoked."""

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._by_id: dict[str, SignIn] = {}

    async def add(self, secret: str) -> SignIn:
        """Or ForbiddenError, in words for the sign-in page."""
        digest = hash_of(secret.strip())
        token = next((token for token in await self._floor.tokens() if token.hash == digest), None)
        if token is None:
            raise ForbiddenError("That token is unknown or revoked. Check that you pasted all of it.")
        if token.role not in _ROLES:
            raise ForbiddenError(f"That token's role is {token.role}. This page needs supervisor, agent or viewer.")
        if token.role == "agent" and not await self._floor.read(lambda machine: token.agent in machine.state.agents):
            raise ForbiddenError(f"This floor has no agent {quote(token.agent)}. Ask your supervisor to add you.")
        earlier = [sign_in for sign_in in self._by_id.values() if sign_in.token == token]
        if len(earlier) >= _MOST_A_TOKEN:
            self.remove(earlier[0].id)
        sign_in = SignIn(token)
        self._by_id[sign_in.id] = sign_in
        return sign_in

    async def find(self, cookie: str) -> SignIn | None:
        if cookie in self._by_id:
            await self.remove_revoked()
        return self._by_id.get(cookie)

    def remove(self, cookie: str) -> None:
        if sign_in := self._by_id.pop(cookie, None):
            sign_in.is_over = True

    async def remove_revoked(self) -> None:
        # Listed first, since one that is added during the read may have a token that the read missed.
        if sign_ins := list(self._by_id.values()):
            in_force = set(await self._floor.tokens())
            for sign_in in sign_ins:
                if sign_in.token not in in_force:
                    self.remove(sign_in.id)
