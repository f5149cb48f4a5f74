"""Runs a calibration's replays in worker processes, on all cores."""

import asyncio
from collections.abc import Callable

from ...engine.simulation.calibrate import Calibration, Guess
from ...engine.simulation.replay import Replay, play
from ...engine.tally import Tally
from ..live.worker import in_process
from ..scorers import SCORERS
from .trial import cores


async def finish(search: Calibration, guessed: Callable[[Guess], Replay], progress: Callable[[int], object]) -> None:
    """`progress` is told how many runs are done."""
    free_cores = asyncio.Semaphore(cores())

    async def attempt(guess: Guess) -> None:
        async with free_cores:
            search.record(guess, await in_process(_tally, guessed(guess), polite=False))
        progress(len(search.tried))

    while guesses := search.next_guesses():
        await asyncio.gather(*map(attempt, guesses))


def _tally(replay: Replay) -> Tally:
    return play(replay, SCORERS).overall.tally
