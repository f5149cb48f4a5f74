"""Posts events to a URL, signed as Standard Webhooks."""

import asyncio
import os
import re
import ssl
from base64 import b64decode
from datetime import UTC, datetime
from functools import cache, partial
from hashlib import sha256
from typing import Annotated
from urllib.parse import urlsplit

import httpx
import standardwebhooks
from msgspec.json import encode
from pydantic import AfterValidator, Field

from ... import __version__
from ...engine.model import event_json, events, quote, suggest
from ..live.floor import Entry
from .base import BaseSettings, Connector, ConnectorError, Link, http_url, is_loopback, plain_http_warnings, secret
from .outbox import deliver_in_order
from .private import without_attributes

_MOST_ANSWER_BYTES = 1 << 16


def _event_kind(kind: str) -> str:
    if kind not in events.RECORDS:
        raise ValueError(f"there is no event called {quote(kind)}{suggest(kind, events.RECORDS)}")
    return kind


def _not_empty(kinds: list[str]) -> list[str]:
    if not kinds:
        raise ValueError("names no event. Leave it out to send them all")
    return kinds


def _holds_a_secret(variable: str) -> str:
    key = os.environ.get(variable, "").strip().removeprefix("whsec_")
    try:
        sound = bool(re.fullmatch("[A-Za-z0-9+/]+=*", key) and b64decode(key + "=="))
    except ValueError:
        sound = False
    if not sound:
        raise ValueError("its variable must hold a Standard Webhooks secret: whsec_ and then base64")
    return variable


class WebhookSettings(BaseSettings):
    url: Annotated[str, AfterValidator(http_url)]
    secret_env: Annotated[str, AfterValidator(_holds_a_secret)]
    events: Annotated[list[Annotated[str, AfterValidator(_event_kind)]], AfterValidator(_not_empty)] | None = None
    attrs: bool = False
    timeout: Annotated[float, Field(gt=0, le=300)] = 10


class Webhook(Connector[WebhookSettings]):
    Settings = WebhookSettings
    checked = "its address answers. No event was sent"

    def warnings(self) -> list[str]:
        return plain_http_warnings(self.settings.url)

    async def check(self) -> None:
        async with self._client() as client:
            await self._ask(client, "HEAD")

    async def run(self, link: Link) -> None:
        kinds = self.settings.events
        async with self._client() as client:
            post = partial(self._post, client, link.salt)
            await deliver_in_order(link, lambda entry: kinds is None or entry.event.kind in kinds, post)

    def _client(self) -> httpx.AsyncClient:
        return httpx.AsyncClient(
            headers={"user-agent": f"floorwalker/{__version__}"},
            verify=_trusted(),
            follow_redirects=False,
            timeout=None,  # Its limits are on each read, so an answer that trickles would never meet them.
            trust_env=not is_loopback(urlsplit(self.settings.url).hostname or ""),  # No proxy can reach our loopback.
        )

    async def _post(self, client: httpx.AsyncClient, salt: str, entry: Entry) -> None:
        whole, now = event_json(entry.event), datetime.now(UTC)
        body = whole if self.settings.attrs else encode(without_attributes(entry.event))
        # After a restore the same number is another event, so the id depends on the event too.
        id = f"msg_{sha256(b'%b %d %b' % (salt.encode(), entry.seq, whole)).hexdigest()[:32]}"
        headers = {
            "content-type": "application/json",
            "webhook-id": id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": standardwebhooks.Webhook(secret(self.settings.secret_env).strip()).sign(
                id, now, body.decode()
            ),
        }
        if not 200 <= (status := await self._ask(client, "POST", headers, body)) < 300:
            redirect = " (a redirect, which is never followed)" if 300 <= status < 400 else ""
            raise ConnectorError(f"the endpoint answered {status}{redirect}")

    async def _ask(
        self, client: httpx.AsyncClient, method: str, headers: dict[str, str] | None = None, body: bytes | None = None
    ) -> int:
        """The answer's status. No message has the URL, whose path may be a secret."""
        status = None
        try:
            async with (
                asyncio.timeout(self.settings.timeout),
                client.stream(method, self.settings.url, headers=headers, content=body) as answer,
            ):
                status = answer.status_code
                async for _ in answer.aiter_raw():  # Read to its end, the connection can be used again.
                    if answer.num_bytes_downloaded > _MOST_ANSWER_BYTES:
                        break
        except (TimeoutError, httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
            if status is None:
                raise ConnectorError(self._why(error)) from error
        assert status is not None
        return status

    def _why(self, error: BaseException) -> str:
        if isinstance(error, TimeoutError):
            return f"the endpoint did not answer within {self.settings.timeout:g} s"
        cause: BaseException | None = error
        while cause is not None:
            if isinstance(cause, ssl.SSLCertVerificationError):
                return f"the endpoint's certificate is not trusted ({cause.verify_message})"
            if isinstance(cause, ssl.SSLError) and cause.reason:
                return f"the endpoint does not speak TLS as it should ({cause.reason})"
            if isinstance(cause, OSError) and cause.errno and not isinstance(cause, ssl.SSLError):
                return f"cannot reach the endpoint ({os.strerror(cause.errno) if cause.errno > 0 else cause.strerror})"
            cause = cause.exceptions[0] if isinstance(cause, ExceptionGroup) else cause.__cause__ or cause.__context__
        return f"the endpoint gave no proper answer ({type(error).__name__})"


@cache
def _trusted() -> ssl.SSLContext:
    """The system's certificates, or those that SSL_CERT_FILE names. Loading them is slow."""
    return ssl.create_default_context()
