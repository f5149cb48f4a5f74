"""`floorwalker run`: play a script on its own times."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable

from ..data.errors import FloorError
from ..data.scorers import SCORERS
from ..engine.machine import Machine
from .inputs import Line, load_rules, open_script
from .transcript import EXIT_STATUS, note_refusals, print_steps


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("rules", metavar="RULES", help="a rulebook (TOML); with --floor, used only if the floor is new")
    parser.add_argument("script", metavar="SCRIPT", help="commands as JSON Lines, or - for standard input")
    parser.add_argument("--floor", metavar="FLOOR", help="play into this simulated floor, making it if need be")
    parser.epilog = EXIT_STATUS


def run(args: Namespace) -> int:
    with open_script(args.script) as batches:
        if args.floor is None:
            return _play_in_memory(args.rules, batches)
        import asyncio

        return asyncio.run(_play_into(args.floor, args.rules, batches))


def _play_in_memory(rules_path: str, batches: Iterable[list[Line]]) -> int:
    machine = Machine(load_rules(rules_path), SCORERS)
    refused = False
    for lines in batches:
        steps = [machine.step(line.text) for line in lines]
        print_steps(steps)
        refused |= note_refusals(lines, steps)
    return int(refused)


async def _play_into(location: str, rules_path: str, batches: Iterable[list[Line]]) -> int:
    # The store's libraries take longer to import than most scripts take to play in memory.
    from ..data.live.floor import Floor
    from .feed import Feed

    if not await Floor.exists(location):
        try:
            await Floor.create(location, load_rules(rules_path), "simulated")
        except FloorError:
            if not await Floor.exists(location):  # Otherwise another process made it first.
                raise
    feed = Feed()
    async with await Floor.open(location, kind="simulated", shown=False, echo=feed.echo) as floor:
        return await feed.play(floor, batches)
