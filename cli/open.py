"""`floorwalker open`: the dashboard."""

import asyncio
from argparse import ArgumentParser, Namespace

from ..data.live.floor import Floor
from ..data.locations import short_name
from .inputs import need_terminal, user_name
from .web import add_web_options, check_web_options, serve_in_browser


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("floor", metavar="FLOOR", help="a live floor, or a simulated one, whose clock stands still")
    parser.add_argument("--read-only", action="store_true", help="watch, but change nothing and fire no timers")
    add_web_options(parser)


def run(args: Namespace) -> int:
    check_web_options(args)
    if args.web:
        asyncio.run(_check(args.floor))
        return serve_in_browser("open", args, short_name(args.floor))
    return asyncio.run(_show(args.floor, args.read_only))


async def _check(location: str) -> None:
    floor = await Floor.open(location, read_only=True, shown=False)
    await floor.close()


async def _show(location: str, read_only: bool) -> int:
    async with await Floor.open(location, read_only=read_only, actor=user_name()) as floor:
        need_terminal()
        # Imported late, so that a wrong floor is reported at once.
        from ..tui.app import FloorwalkerApp

        app = FloorwalkerApp(floor)
        await app.run_async()
        return app.return_code or 0
