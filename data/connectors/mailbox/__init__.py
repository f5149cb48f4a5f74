"""A mailbox, through IMAP: each thread is an item, and its mail is kept in the folder of whoever has it."""

import asyncio

from ..base import Connector, Link, no_tls_warnings
from .folders import Folders
from .rounds import Rounds
from .server import connect
from .settings import INBOX, MailboxSettings


class Mailbox(Connector[MailboxSettings]):
    Settings = MailboxSettings

    def warnings(self) -> list[str]:
        return no_tls_warnings(self.settings.host, self.settings.tls)

    async def check(self) -> None:
        async with connect(self.settings) as server:
            await server.status(INBOX)

    async def run(self, link: Link) -> None:
        async with connect(self.settings) as server:
            folders = Folders(server, self.settings, link)
            await folders.attach()
            rounds = Rounds(link, self.settings, folders)
            tasks = [asyncio.create_task(rounds.follow()), asyncio.create_task(rounds.run())]
            try:
                await asyncio.gather(*tasks)
            finally:
                for task in tasks:
                    task.cancel()
