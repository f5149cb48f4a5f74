"""`floorwalker clock`: a live floor's clock beside this computer's, and the way to put it back."""

from argparse import ArgumentParser, Namespace

from ...data.errors import UserError
from ...data.live.clock import Clock, gap_words
from ...data.live.floor import Floor
from ...engine.model import SECOND_MS, parse_time
from ..options.files import user_name
from ..render.terminal import print_text, to_the_second


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("floor", metavar="FLOOR", help="a live floor")
    parser.add_argument(
        "--reset", action="store_true", help="put the floor's clock back to this computer's; check that one first"
    )


async def run(args: Namespace) -> None:
    clock, reset = Clock(), args.reset
    async with await Floor.open(args.floor, read_only=not reset, actor=user_name(), clock=clock, shown=False) as floor:
        if floor.kind != "live":
            raise UserError(f"{floor.name} is a simulated floor, which keeps its script's time and not this computer's")
        if reset:
            event = await floor.reset_clock()
            floor_ms, wall_ms = parse_time(event.was), event.at_ms
        else:
            floor_ms, wall_ms = floor.now_ms(), clock.stamp().wall_ms
    gap = gap_words(floor_ms - wall_ms)
    if floor_ms - wall_ms < SECOND_MS:
        verdict = "They agree, and so does every process that has the floor open." if reset else "They agree."
    elif reset:
        verdict = f"The floor's clock has been put back by {gap}."
    else:
        verdict = f"The floor's clock is {gap} ahead. If this computer's is right, add --reset to put it back."
    print_text([f"The floor:      {to_the_second(floor_ms)}", f"This computer:  {to_the_second(wall_ms)}", verdict])
