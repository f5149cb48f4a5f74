"""`floorwalker open`: the dashboard."""

import asyncio
from argparse import ArgumentParser, Namespace

from ..data.live.floor import Floor
from .inputs import user_name


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("floor", metavar="FLOOR", help="a live floor, or a simulated one, whose clock stands still")
    parser.add_argument("--read-only", action="store_true", help="watch, but change nothing and fire no timers")


def run(args: Namespace) -> int:
    return asyncio.run(_show(args.floor, args.read_only))


async def _show(location: str, read_only: bool) -> int:
    async with await Floor.open(location, read_only=read_only, actor=user_name()) as floor:
        # Imported late, so that a wrong floor is reported at once.
        from ..tui.app import FloorwalkerApp

        app = FloorwalkerApp(floor)
        await app.run_async()
        return app.return_code or 0
