"""The few things that we ask of an IMAP server. None of them deletes a mail or sets a flag."""

import asyncio
import socket
import ssl
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from typing import Any, NamedTuple, TypeVar

from imapclient import IMAPClient  # type: ignore[import-untyped]
from imapclient.exceptions import IMAPClientAbortError, IMAPClientError, LoginError  # type: ignore[import-untyped]

from ....engine.model import quote
from ..base import ConnectorError, secret
from .headers import Mail, read_mail
from .settings import INBOX, MailboxSettings

T = TypeVar("T")

BATCH = 200
BODY_START_BYTES = 4096


class RefusedError(ConnectorError):
    """The server said no to one request, and the connection is still good."""


class Status(NamedTuple):
    validity: int
    next_uid: int
    size: int
    change: int | None
    """Rises with any change, even of a flag. None where the server lacks CONDSTORE."""


class Server:
    """One connection. imapclient blocks, so it has a thread of its own."""

    def __init__(self, settings: MailboxSettings) -> None:
        self._settings = settings
        self._thread = ThreadPoolExecutor(1, "imap")
        self._client: Any = None
        self._prefix, self.separator = "", "/"

    def path(self, name: str) -> str:
        """The server's name for a folder of the file, in which `/` parts the levels."""
        return self._prefix + name.replace("/", self.separator).removeprefix(self._prefix)

    async def folders(self) -> dict[str, bool]:
        """Those that can hold mail, and whether each is marked as the one for sent mail."""
        listed = await self._ask("list its folders", self._client.list_folders)
        flags = {name: {flag.lower() for flag in flags} for flags, _, name in listed}
        return {name: b"\\sent" in each for name, each in flags.items() if not each & {b"\\noselect", b"\\nonexistent"}}

    async def create(self, folder: str) -> None:
        def create() -> None:
            self._client.create_folder(folder)
            # Many mail programs show only the folders that are subscribed.
            self._client.subscribe_folder(folder)

        await self._ask(f"make the folder {quote(folder)}", create)

    async def status(self, folder: str) -> Status:
        def status() -> Status:
            if not self._client.has_capability("UNSELECT"):
                self._client.noop()  # This folder may still be selected, and then only a NOOP brings its news.
            wanted = [b"UIDVALIDITY", b"UIDNEXT", b"MESSAGES"]
            wanted += [b"HIGHESTMODSEQ"] if self._client.has_capability("CONDSTORE") else []
            told = self._client.folder_status(folder, wanted)
            return Status(told[b"UIDVALIDITY"], told[b"UIDNEXT"], told[b"MESSAGES"], told.get(b"HIGHESTMODSEQ") or None)

        return await self._ask(f"look at {quote(folder)}", status)

    async def uids(self, folder: str, validity: int, first: int = 1) -> list[int]:
        """From `first` on. A mail that is marked as deleted is left out: mail programs hide it."""
        found = await self._in(folder, validity, lambda: self._client.search(["UID", f"{first}:*", "UNDELETED"]))
        # A range that ends in * always takes in the last mail, even if that is before its start.
        return sorted(uid for uid in found if uid >= first)

    async def mails(self, folder: str, validity: int, uids: Sequence[int]) -> dict[int, Mail]:
        mails: dict[int, Mail] = {}
        for batch in _batches(uids):
            mails |= await self._in(folder, validity, self._fetch, batch)
        return mails

    async def find(self, folder: str, message_id: str) -> list[Mail]:
        def find() -> list[Mail]:
            found = self._fetch(self._client.search(["HEADER", "Message-ID", message_id])[:BATCH])
            return [mail for mail in found.values() if mail.message_id == message_id]

        # Anything else would need quoting that servers disagree on, and no mail program writes such an id.
        is_plain = len(message_id) < 250 and all("!" <= char <= "~" and char not in '"\\(){' for char in message_id)
        return await self._in(folder, None, find) if is_plain else []

    async def move(self, folder: str, validity: int, uids: Sequence[int], to: str) -> None:
        for batch in _batches(uids):
            await self._in(folder, validity, self._client.move, batch, to, doing=f"move mail to {quote(to)} from")

    def _fetch(self, uids: Sequence[int]) -> dict[int, Mail]:
        parts = ["BODY.PEEK[HEADER]", f"BODY.PEEK[TEXT]<0.{BODY_START_BYTES}>", "RFC822.SIZE", "INTERNALDATE"]
        return {
            uid: read_mail(
                told[b"BODY[HEADER]"],
                told.get(b"BODY[TEXT]<0>") or b"",
                told[b"RFC822.SIZE"],
                round(told[b"INTERNALDATE"].timestamp() * 1000) if told.get(b"INTERNALDATE") else 0,
            )
            for uid, told in self._client.fetch(uids, parts).items()
            # A mail that somebody has just moved away comes without its header.
            if told.get(b"BODY[HEADER]") is not None
        }

    async def _in(self, folder: str, validity: int | None, job: Callable[..., T], *given: Any, doing: str = "") -> T:
        def work() -> T:
            selected = self._client.select_folder(folder, readonly=not doing)
            if validity not in (None, selected[b"UIDVALIDITY"]):
                raise ConnectorError(f"the server has just renumbered the mail in {quote(folder)}")
            result = job(*given)
            # STATUS may be out of date for the selected folder. CLOSE is no way out, since it would expunge.
            if self._client.has_capability("UNSELECT"):
                self._client.unselect_folder()
            return result

        return await self._ask(f"{doing or 'read'} {quote(folder)}", work)

    async def _ask(self, doing: str, job: Callable[[], T]) -> T:
        host = self._settings.host
        try:
            return await asyncio.get_running_loop().run_in_executor(self._thread, job)
        except ssl.SSLCertVerificationError as error:
            advice = "If your own authority signed it, name that authority's certificate in `ca_file`"
            raise ConnectorError(
                f"the certificate of {host} is not trusted: {error.verify_message}. {advice}"
            ) from None
        except TimeoutError:
            raise ConnectorError(f"{host} did not answer within {self._settings.timeout:g} s") from None
        except (OSError, IMAPClientAbortError) as error:
            raise ConnectorError(f"the connection to {host} failed: {error}") from None
        except IMAPClientError as error:
            raise RefusedError(f"{host} would not {doing}: {error}") from None

    def _connect(self) -> None:
        settings = self._settings
        try:
            context = ssl.create_default_context(cafile=settings.ca_file) if settings.tls else None
        except OSError as error:
            raise ConnectorError(f"ca_file: cannot read a certificate from {settings.ca_file}: {error}") from None
        self._client = client = IMAPClient(
            settings.host, settings.port, ssl=settings.tls, ssl_context=context, timeout=settings.timeout
        )
        client.normalise_times = False
        password = secret(settings.password_env)
        try:
            # LOGIN can carry only ASCII.
            (client.login if (settings.user + password).isascii() else client.plain_login)(settings.user, password)
        except LoginError as error:
            raise ConnectorError(f"{settings.host} would not let {quote(settings.user)} log in: {error}") from None
        if not client.has_capability("MOVE"):
            raise ConnectorError(f"{settings.host} lacks IMAP's MOVE, without which mail cannot be moved safely")
        if client.has_capability("NAMESPACE") and (personal := client.namespace().personal):
            self._prefix, separator = personal[0]
        else:
            separator = (client.list_folders("", INBOX)[0][1] or b"").decode()
        self.separator = separator or "/"

    def _close(self) -> None:
        def close() -> None:
            if self._client:
                with suppress(OSError):
                    self._client.shutdown()

        if self._client:
            # Ends a request that is under way, so that nothing is moved once the lease has gone.
            with suppress(OSError):
                socket.socket.shutdown(self._client.socket(), socket.SHUT_RDWR)
        self._thread.submit(close)
        self._thread.shutdown(wait=False)


@asynccontextmanager
async def connect(settings: MailboxSettings) -> AsyncIterator[Server]:
    server = Server(settings)
    try:
        await server._ask("let us in", server._connect)
        yield server
    finally:
        server._close()


def _batches(uids: Sequence[int]) -> Iterator[Sequence[int]]:
    return (uids[at : at + BATCH] for at in range(0, len(uids), BATCH))
