"""Which thread each mail is in, and what has become of each thread. It holds digests, and no word of any mail."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from typing import Any, Literal

import msgspec

from ..base import Link
from .headers import Mail, digest


class Thread(msgspec.Struct, omit_defaults=True):
    """Mails are named by their keys."""

    id: str
    items: int = 0
    """How many it has had. The rest is about the last of them."""
    state: Literal["adding", "open", "closed"] = "closed"
    """`adding` is stored before the command is sent, so the floor may or may not have the item."""
    refusals: int = 0
    agent: str | None = None
    """The last who held one of its items."""
    mails: list[str] = []
    """The item's, in the order in which they came."""
    done: int = 0
    """The place in `mails`, from 1, of the latest that a person has moved to Done."""
    replies: list[str] = []
    """Those that are not yet with the item. If it closes first, nobody has seen them, and they start the next."""
    extras: list[str] = []
    """Automatic mail and our own, which goes where the item's goes and changes nothing."""
    leaving: dict[str, Literal["done", "aside"]] = {}
    """Those that are finished with, until they have been moved."""

    def start_item(self, mails: list[str]) -> None:
        self.items, self.state, self.refusals, self.mails, self.replies = self.items + 1, "adding", 0, mails, []

    def take_replies(self, keys: Sequence[str]) -> None:
        self.mails, self.replies = [*self.mails, *keys], [key for key in self.replies if key not in keys]

    def close(self, to: Literal["done", "aside"]) -> None:
        self.leaving |= dict.fromkeys([*self.mails, *self.extras], to)
        self.state, self.mails, self.extras, self.done = "closed", [], [], 0
        if self.replies:
            self.start_item(self.replies)


class Threads:
    """In the connector's memory, under these keys:

    - `active:THREAD` or `thread:THREAD`: a thread with something left to do, or with nothing;
    - `mail:KEY`: a mail's thread;
    - `named:ID`: the thread of the first mail that had or answered a Message-ID;
    - `had:ID`: true once a mail has had it;
    - `from:ID`: the same as `named`, for the id and one sender, since senders' ids may clash.
    """

    def __init__(self, link: Link) -> None:
        self._link = link
        self.active: dict[str, Thread] = {}
        self._stored: dict[str, Any] = {}
        self._recalled: dict[str, Any] = {}
        self._unsaved: dict[str, Any] = {}

    async def load(self) -> None:
        for stored in (await self._link.scan("active:")).values():
            thread = msgspec.convert(stored, Thread)
            self.active[thread.id], self._stored[thread.id] = thread, msgspec.to_builtins(thread)

    async def save(self, also: Mapping[str, Any] | None = None) -> None:
        """Everything that has changed, in one commit."""
        values, self._unsaved, self._recalled = {**self._unsaved, **(also or {})}, {}, {}
        for thread in list(self.active.values()):
            record = msgspec.to_builtins(thread)
            if thread.state == "closed" and not thread.leaving:
                values |= {f"active:{thread.id}": None, f"thread:{thread.id}": record}
                del self.active[thread.id]
                self._stored.pop(thread.id, None)
            elif record != self._stored.get(thread.id):
                values[f"active:{thread.id}"] = self._stored[thread.id] = record
        if values:
            await self._link.remember(values)

    async def prepare(self, mails: Sequence[Mail]) -> None:
        """Read at once what `is_known` and `thread_of` will need."""
        await self._recall([key for mail in mails for key in _keys(mail, mail.references)])

    def is_known(self, mail: Mail) -> bool:
        return self._recalled[f"mail:{mail.key}"] is not None

    async def thread_of(self, mail: Mail, through_sent: Callable[[Mail], Awaitable[list[str]]]) -> Thread:
        """It is active until the next `save`, at least."""
        ids = list(mail.references)
        found = self._recalled[f"mail:{mail.key}"] or self._find(mail, ids)
        if not found and ids:
            ids += await through_sent(mail)
            await self._recall(_keys(mail, ids))
            found = self._find(mail, ids)
        name = found or mail.key
        news: dict[str, Any] = {f"mail:{mail.key}": name, **{_named(each): name for each in ids}}
        if own := mail.message_id:
            news |= {_named(own): name, _from(own, mail): name, _had(own): True}
        news = {key: value for key, value in news.items() if self._recalled[key] is None}
        self._recalled |= news
        self._unsaved |= news
        if name not in self.active:
            stored = (await self._link.recall([f"thread:{name}"])).get(f"thread:{name}") if found else None
            self.active[name] = msgspec.convert(stored, Thread) if stored else Thread(name)
        return self.active[name]

    def _find(self, mail: Mail, ids: Sequence[str]) -> str | None:
        keys = [_from(each, mail) for each in ids] + [_named(each) for each in ids]
        # A reply may have come before this mail. But to share an id with an earlier mail is not to answer it.
        if mail.message_id and not self._recalled[_had(mail.message_id)]:
            keys.append(_named(mail.message_id))
        return next(filter(None, map(self._recalled.get, keys)), None)

    async def _recall(self, keys: Sequence[str]) -> None:
        if wanted := set(keys) - self._recalled.keys():
            self._recalled |= dict.fromkeys(wanted) | await self._link.recall(wanted)


def _keys(mail: Mail, ids: Sequence[str]) -> list[str]:
    own = [mail.message_id] if mail.message_id else []
    by_id = [key for each in (*own, *ids) for key in (_named(each), _from(each, mail))]
    return [f"mail:{mail.key}", *map(_had, own), *by_id]


def _named(message_id: str) -> str:
    return f"named:{digest(message_id)}"


def _had(message_id: str) -> str:
    return f"had:{digest(message_id)}"


def _from(message_id: str, mail: Mail) -> str:
    return f"from:{digest(message_id, mail.sender)}"
