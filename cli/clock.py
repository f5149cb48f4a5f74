"""`floorwalker clock`: a live floor's clock beside this computer's, and the way to put it back."""

import asyncio
from argparse import ArgumentParser, Namespace

from ..data.errors import UserError
from ..data.live.clock import Clock, gap_words
from ..data.live.floor import Floor
from ..engine.times import SECOND_MS, format_time, parse_time
from .inputs import user_name
from .output import print_text


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("floor", metavar="FLOOR", help="a live floor")
    parser.add_argument(
        "--reset", action="store_true", help="put the floor's clock back to this computer's; check that one first"
    )


def run(args: Namespace) -> int:
    print_text(asyncio.run(_clock(args.floor, reset=args.reset)))
    return 0


async def _clock(location: str, *, reset: bool) -> list[str]:
    clock = Clock()
    async with await Floor.open(location, read_only=not reset, actor=user_name(), clock=clock, shown=False) as floor:
        if floor.kind != "live":
            raise UserError(f"{floor.name} is a simulated floor, which keeps its script's time and not this computer's")
        if reset:
            event = await floor.reset_clock()
            floor_ms, wall_ms = parse_time(event["was"]), parse_time(event["at"])
        else:
            floor_ms, wall_ms = floor.now_ms(), clock.stamp().wall_ms
    gap = gap_words(floor_ms - wall_ms)
    if floor_ms - wall_ms < SECOND_MS:
        verdict = "They agree, and so does every process that has the floor open." if reset else "They agree."
    elif reset:
        verdict = f"The floor's clock has been put back by {gap}."
    else:
        verdict = f"The floor's clock is {gap} ahead. If this computer's is right, add --reset to put it back."
    return [f"The floor:      {_to_the_second(floor_ms)}", f"This computer:  {_to_the_second(wall_ms)}", verdict]


def _to_the_second(at_ms: int) -> str:
    return format_time(at_ms - at_ms % SECOND_MS)
