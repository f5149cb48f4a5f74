from math import log2

import pytest

from floorwalker.engine.model.tally import Tally
from floorwalker.engine.simulation.calibrate import GAPS_MS, Calibration, Guess, misses


def centre(guess):
    """A made-up centre, in which wrap-up and the gap tell on the measures differently, and not linearly."""
    strain, thin = (guess.wrap_up_ms / 60_000) ** 1.2, log2(2_400_000 / guess.gap_ms)
    return Tally(
        answered=100_000,
        within_target=round(90_000 / (1 + strain / 2 + thin / 10)),
        abandoned=round(2000 + 9000 * strain + 200 * thin),
        wait_ms=round(1e9 * (1 + strain + thin)),
    )


def finished(calibration, model=centre):
    while guesses := calibration.next_guesses():
        for guess in guesses:
            assert guess not in calibration.tried
            calibration.record(guess, model(guess))
    return calibration


@pytest.mark.parametrize("gap_ms", GAPS_MS)
@pytest.mark.parametrize("wrap_up_ms", [0, 12_000, 47_000, 200_000])
def test_it_finds_the_figures_that_made_the_log(wrap_up_ms, gap_ms):
    found = finished(Calibration(centre(Guess(wrap_up_ms, gap_ms)))).best
    assert found == (pytest.approx(wrap_up_ms, rel=0.02), gap_ms)


def test_a_usual_centre_takes_few_runs():
    assert len(finished(Calibration(centre(Guess(24_000, 300_000)))).tried) <= 13


def test_a_figure_that_is_given_is_held_still():
    observed = centre(Guess(20_000, 600_000))
    assert {guess.gap_ms for guess in finished(Calibration(observed, [90_000])).tried} == {90_000}
    held = finished(Calibration(observed, wrap_up_ms=20_000))
    assert {guess.wrap_up_ms for guess in held.tried} == {20_000}
    assert held.best.gap_ms == 600_000


def test_where_nothing_tells_guesses_apart_the_defaults_stay():
    calm = Tally(answered=5, within_target=5)
    assert finished(Calibration(calm), lambda guess: calm).best == Guess(0, 300_000)


def test_a_miss_of_one_is_the_aim():
    observed = Tally(answered=900, within_target=450, abandoned=100, wait_ms=36_000_000)
    replayed = Tally(answered=2200, within_target=1012, abandoned=300, wait_ms=101_200_000)
    assert misses(observed, replayed) == pytest.approx((-1, 1, 1))
