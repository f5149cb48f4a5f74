"""`floorwalker events`: a floor's history, as it was first printed."""

import asyncio
from argparse import ArgumentParser, Namespace
from contextlib import aclosing

from ..data.store.store import Store
from .output import print_json_lines


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("floor", metavar="FLOOR", help="a live or simulated floor")


def run(args: Namespace) -> int:
    asyncio.run(_print_events(args.floor))
    return 0


async def _print_events(location: str) -> None:
    async with aclosing(await Store.open(location, read_only=True)) as store:
        async for page in store.pages():
            print_json_lines(body.encode() for body in page)
