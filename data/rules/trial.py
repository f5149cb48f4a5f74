"""Runs the replays of a comparison or a calibration in worker processes, several at a time."""

import asyncio
import os
from collections.abc import Callable, Mapping
from datetime import timedelta

from msgspec.structs import replace

from ...engine.rules.rulebook import Rulebook
from ...engine.simulation.calibrate import Calibration, Guess
from ...engine.simulation.compare import Cell, Comparison, Played, cells_of, compare, tally_run
from ...engine.simulation.intervals import cut
from ...engine.simulation.replay import Replay, play
from ...engine.tally import Tally
from ...engine.times import to_datetime
from ..scorers import SCORERS
from ..worker import in_process

SEEDS = 5


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


async def compare_aside(
    a: Replay,
    b: Replay,
    judge: Rulebook,
    *,
    seeds: int = SEEDS,
    spare_the_floor: bool = False,
    progress: Callable[[int, int], object] = lambda done, total: None,
) -> Comparison:
    """Cancelling ends every process. Both sides are held to `judge`'s targets, since a laxer one speeds nobody up."""
    offset = to_datetime(a.contacts[0].arrival_ms, judge.zone).utcoffset() or timedelta()
    blocks = await asyncio.to_thread(cut, a.contacts, offset // timedelta(milliseconds=1))
    cell_of = await asyncio.to_thread(cells_of, a, blocks)
    targets_ms = {name: rules.target_ms if a.target_ms is None else a.target_ms for name, rules in judge.queues.items()}
    runs = [replace(side, seed=a.seed + nth) for nth in range(seeds) for side in (a, b)]
    results: dict[int, Played] = {}
    to_do = iter(enumerate(runs))

    async def work() -> None:
        for nth, run in to_do:
            results[nth] = await in_process(_tally, run, cell_of, targets_ms, polite=spare_the_floor)
            progress(len(results), len(runs))

    progress(0, len(runs))
    workers = [asyncio.create_task(work()) for _ in range(max(cores() - spare_the_floor, 1))]
    try:
        await asyncio.gather(*workers)
    finally:
        for worker in workers:
            worker.cancel()
    in_order = [results[nth] for nth in range(len(runs))]
    return await asyncio.to_thread(compare, in_order[::2], in_order[1::2], blocks, a.by)


def _tally(replay: Replay, cell_of: Mapping[str, Cell], targets_ms: Mapping[str, int]) -> Played:
    return tally_run(replay, cell_of, targets_ms, SCORERS)


async def calibrate_aside(
    search: Calibration, guessed: Callable[[Guess], Replay], progress: Callable[[int], object]
) -> None:
    """`progress` is told how many runs are done."""
    free_cores = asyncio.Semaphore(cores())

    async def attempt(guess: Guess) -> None:
        async with free_cores:
            search.record(guess, await in_process(_overall, guessed(guess), polite=False))
        progress(len(search.tried))

    while guesses := search.next_guesses():
        await asyncio.gather(*map(attempt, guesses))


def _overall(replay: Replay) -> Tally:
    return play(replay, SCORERS).overall.tally
