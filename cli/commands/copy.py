"""`floorwalker copy`: move a floor to another file or database."""

from argparse import ArgumentParser, Namespace

from ...data.locations import shown
from ...data.store.store import copy_floor
from ..render.terminal import print_text


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("source", metavar="FROM", help="a floor, as a path or a postgresql:// URL; it may be in use")
    parser.add_argument("target", metavar="TO", help="a new file, or a database with no floor; never overwritten")


async def run(args: Namespace) -> None:
    last_event = await copy_floor(args.source, args.target)
    print_text([f"Copied {shown(args.source)} to {shown(args.target)}, as it stood after event {last_event}."])
