"""`floorwalker send`: commands for a live floor, on the wall clock."""

import asyncio
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable

from ..data.live.floor import Floor
from .feed import Feed
from .inputs import Line, open_script, user_name
from .output import tell
from .transcript import EXIT_STATUS


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("floor", metavar="FLOOR", help="a live floor")
    parser.add_argument(
        "script", metavar="SCRIPT", nargs="?", default="-", help="commands as JSON Lines (default: standard input)"
    )
    parser.epilog = f"An event is printed only once it is safely stored. {EXIT_STATUS}"


def run(args: Namespace) -> int:
    with open_script(args.script) as batches:
        return asyncio.run(_send(args.floor, batches))


async def _send(location: str, batches: Iterable[list[Line]]) -> int:
    feed = Feed()
    async with await Floor.open(location, kind="live", actor=user_name(), shown=False, echo=feed.echo) as floor:
        if floor.warning:
            tell(f"warning: {floor.warning}")
        if floor.has_overdue_offers:  # One that is overdue a second time passes for a timeout among the events.
            feed.warn_of_overdue_offers()
        return await feed.play(floor, batches)
