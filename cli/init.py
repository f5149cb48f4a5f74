"""`floorwalker init`: make a live floor."""

import asyncio
import shlex
from argparse import ArgumentParser, Namespace

from ..data.live.floor import Floor
from ..data.samples import starter_rules
from ..engine.rules.read import read_rules
from .inputs import load_rules, user_name
from .output import printable


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("floor", metavar="FLOOR", help="the file to make; one that exists is never overwritten")
    parser.add_argument("--rules", metavar="FILE", help="its rulebook (default: a commented starter rulebook)")


def run(args: Namespace) -> int:
    rules = read_rules(starter_rules()) if args.rules is None else load_rules(args.rules)
    asyncio.run(Floor.create(args.floor, rules, "live", actor=user_name()))
    queues = ", ".join(rules.queues) or "none yet"
    print(
        printable(f"Made a live floor. Its queues: {queues}.\nOpen it with: floorwalker open {shlex.quote(args.floor)}")
    )
    return 0
