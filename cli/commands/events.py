"""`floorwalker events`: a floor's history, as it was first printed."""

from argparse import ArgumentParser, Namespace

from ...data.store.store import Store
from ..render.terminal import print_json_lines


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("floor", metavar="FLOOR", help="a live or simulated floor")


async def run(args: Namespace) -> None:
    async with await Store.open(args.floor, read_only=True) as store:
        async for page in store.pages():
            print_json_lines(body.encode() for body in page)
