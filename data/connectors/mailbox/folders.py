"""Where the mail is. UIDs are trusted only within one connection and one UIDVALIDITY: a mail is known by its key."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time

import msgspec

from ....engine.model import count
from ..base import ConnectorError, Link
from .headers import Mail, digest
from .server import RefusedError, Server, Status
from .settings import INBOX, START_CHOICES, MailboxSettings

MOST_NAME_BYTES = 60
MOST_SENT_SEARCHES = 5


class Start(msgspec.Struct):
    """Which mail was in the inbox before we came, and is left alone."""

    validity: int = 0
    first_uid: int = 1
    before_ms: int | None = None
    """Under any other UIDVALIDITY, the time of arrival has to tell."""
    also: list[str] = []
    """The keys of the old mail that did not arrive before that time."""


@dataclass
class Contents:
    status: Status
    mails: dict[int, Mail] = field(default_factory=dict)


def folder_name(agent: str) -> str:
    """One level, and different for each id. Any character that a server might read into is `=` and its hex."""
    unsafe = r"[^\w @-]|^ | $"
    name = re.sub(unsafe, lambda match: "".join(f"={byte:02X}" for byte in match[0].encode()), agent)
    if len(name.encode()) > MOST_NAME_BYTES:
        return f"{name.encode()[: MOST_NAME_BYTES - 22].decode(errors='ignore')}=={digest(agent)}"
    return name


class Folders:
    def __init__(self, server: Server, settings: MailboxSettings, link: Link) -> None:
        self._server, self._settings, self._link = server, settings, link
        self.done, self.aside = server.path(settings.done_folder), server.path(settings.aside_folder)
        self._agents = server.path(settings.agents_folder) + server.separator
        self._existing: dict[str, bool] = {}
        self._contents: dict[str, Contents] = {}
        self.mails: dict[str, Mail] = {}
        """By key, what was in the inbox and the agents' folders at the last `look`."""
        self.in_agents_folder: dict[str, str] = {}
        """For those of them that were in an agent's folder, which."""

    def of_agent(self, agent: str) -> str:
        return self._agents + folder_name(agent)

    async def attach(self) -> None:
        stored = await self._link.recall(["start", "done", "agents_folders"])
        self._start = msgspec.convert(stored["start"], Start) if "start" in stored else await self._first_start()
        self._existing = await self._server.folders()
        await self._make(self.done)
        self._done_read = stored.get("done") or list((await self._server.status(self.done))[:2])
        # Mail under an earlier `agents_folder` would otherwise seem to have been deleted.
        self._watched = tuple({*stored.get("agents_folders", ()), self._agents})
        start = msgspec.to_builtins(self._start)
        await self._link.remember({"start": start, "done": self._done_read, "agents_folders": list(self._watched)})

    async def look(self) -> None:
        self._existing = await self._server.folders()
        names = [INBOX, *(name for name in self._existing if name.startswith(self._watched))]
        self._contents = {name: await self._read(name) for name in names}
        self.mails, self.in_agents_folder = {}, {}
        for name, contents in self._contents.items():
            self.mails |= {mail.key: mail for mail in contents.mails.values()}
            self.in_agents_folder |= {mail.key: name for mail in contents.mails.values() if name != INBOX}

    def is_old(self, mail: Mail) -> bool:
        start = self._start
        if start.before_ms is None or mail.key in self.in_agents_folder:
            return False
        is_renumbered = self._contents[INBOX].status.validity != start.validity
        return is_renumbered and (mail.arrived_ms < start.before_ms or mail.key in start.also)

    async def newly_done(self) -> tuple[list[Mail], dict[str, list[int]]]:
        """What has come into Done since the last call; and what to remember, with the effects, to go on from there."""
        await self._make(self.done)
        status = await self._server.status(self.done)
        validity, first = self._done_read
        if (validity, first) == status[:2]:
            return [], {}
        uids = await self._server.uids(self.done, status.validity, first if validity == status.validity else 1)
        mails = await self._server.mails(self.done, status.validity, [uid for uid in uids if uid < status.next_uid])
        self._done_read = list(status[:2])
        return list(mails.values()), {"done": self._done_read}

    async def answered_by_sent(self, mail: Mail) -> list[str]:
        """The ids that our own sent mail answered, where this mail answers that."""
        named = self._settings.sent_folder
        marked = next((name for name, is_sent in self._existing.items() if is_sent), None)
        sent = self._server.path(named) if named else marked or self._server.path("Sent")
        ids = list(mail.references)
        for searches, message_id in enumerate(ids if sent in self._existing else ()):
            if searches == MOST_SENT_SEARCHES:
                break
            for ours in await self._server.find(sent, message_id):
                ids += [each for each in ours.references if each not in ids]
        return ids[len(mail.references) :]

    async def move(self, wanted: Mapping[str, str]) -> tuple[set[str], list[str]]:
        """Put each key's mail in its folder. Gives the keys for which the server refused, and its reasons."""
        moves: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
        for name, contents in self._contents.items():
            for uid, mail in contents.mails.items():
                if wanted.get(mail.key, name) != name:
                    moves[name, wanted[mail.key]][uid] = mail.key
        stuck, reasons = set[str](), []
        for (name, to), keys in moves.items():
            try:
                await self._make(to)
                await self._server.move(name, self._contents[name].status.validity, sorted(keys), to)
            except RefusedError as error:
                stuck.update(keys.values())
                reasons.append(str(error))
        return stuck, reasons

    async def _make(self, folder: str) -> None:
        if folder != INBOX and folder not in self._existing:
            await self._server.create(folder)
            self._existing[folder] = False

    async def _read(self, folder: str) -> Contents:
        status, last = await self._server.status(folder), self._contents.get(folder)
        if not status.size:
            return Contents(status)
        if last and last.status == status and status.change:
            return last
        known = last.mails if last and last.status.validity == status.validity else {}
        first = self._start.first_uid if (folder, status.validity) == (INBOX, self._start.validity) else 1
        uids = await self._server.uids(folder, status.validity, first)
        mails = known | await self._server.mails(folder, status.validity, [uid for uid in uids if uid not in known])
        return Contents(status, {uid: mails[uid] for uid in uids if uid in mails})

    async def _first_start(self) -> Start:
        start, status = self._settings.start, await self._server.status(INBOX)
        if isinstance(start, date):
            return Start(before_ms=round(datetime.combine(start, time(), UTC).timestamp() * 1000))
        if start == "all" or not (uids := await self._server.uids(INBOX, status.validity)):
            return Start()
        if start is None:
            holds = count(len(uids), "mail")
            raise ConnectorError(f"the inbox already holds {holds}. Say where to start, with `start`: {START_CHOICES}")
        # The last to come are enough to tell the time by, and an old inbox may be huge.
        last = (await self._server.mails(INBOX, status.validity, uids[-1000:])).values()
        before_ms = min(max((mail.arrived_ms for mail in last), default=0), self._link.floor.now_ms())
        return Start(
            status.validity, uids[-1] + 1, before_ms, [mail.key for mail in last if mail.arrived_ms >= before_ms]
        )
