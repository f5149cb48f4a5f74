from bisect import bisect_right
from heapq import heapreplace
from operator import attrgetter
from random import Random

import pytest

from floorwalker.engine.model.tally import Tally
from floorwalker.engine.model.times import DAY_MS
from floorwalker.engine.simulation.erlang import erlang_c
from floorwalker.engine.simulation.intervals import cut, difference, student_t
from floorwalker.engine.simulation.traffic import Contact


def waits(*blocks_s):
    return [Tally() if wait_s is None else Tally.of_answer(wait_s * 1000, 20_000) for wait_s in blocks_s]


def of_waits(a, b):
    return difference(attrgetter("mean_wait_s"), waits(*a), waits(*b), more_is_better=False)


def test_with_equal_blocks_it_is_the_paired_t_interval():
    found = of_waits((10, 50, 90, 30, 70), (12, 53, 94, 35, 76))
    assert (found.change, found.low, found.high) == pytest.approx((4, 2.037, 5.963), abs=0.001)


@pytest.mark.parametrize(
    ("a", "b", "verdict"),
    [
        ((10, 50, 90, 30), (12, 53, 93, 32), "worse"),
        ((12, 53, 93, 32), (10, 50, 90, 30), "better"),
        ((10, 10, 10, 10), (10, 10, 10, 900), "noise"),
        ((10, 20, 10, 20), (20, 10, 20, 10), "noise"),
        ((10, 20), (10, 20), "same"),
        ((None,), (None,), "same"),
        ((10, 20, 30, None, None), (90, 95, 99, None, None), "unknown"),
        ((10, 20, 30, 40), (5, None, None, None), "unknown"),
        ((10,), (None,), "unknown"),
    ],
)
def test_verdicts(a, b, verdict):
    assert of_waits(a, b).verdict == verdict


@pytest.mark.parametrize(("freedom", "t"), [(3, 3.182), (7, 2.365), (9, 2.262), (27, 2.052), (1000, 1.962)])
def test_student_t(freedom, t):
    assert student_t(freedom) == pytest.approx(t, abs=0.001)


@pytest.mark.parametrize(
    ("items", "gap_ms", "handle_ms", "kind", "blocks"),
    [
        (280, DAY_MS // 10, 60_000, "day", 28),
        (280, DAY_MS // 10, DAY_MS, "stretch", 4),
        (1000, 60_000, 60_000, "stretch", 10),
        (45, 60_000, 60_000, "stretch", 4),
        (150, 60_000, 60_000, "stretch", 7),
        (1000, 0, 0, "stretch", 1),
    ],
)
def test_blocks(items, gap_ms, handle_ms, kind, blocks):
    found = cut([Contact(str(n), n * gap_ms, handle_ms=handle_ms) for n in range(items)])
    assert (found.kind, len(found.starts_ms)) == (kind, blocks)


def test_days_begin_at_local_midnight():
    assert cut([Contact(str(n), n * DAY_MS) for n in range(1, 20)], 3_600_000).starts_ms[0] == DAY_MS - 3_600_000


def covered(logs, calls):
    """Of generated logs, the share whose interval for a 14th agent holds Erlang C's gain in service level."""
    truth = erlang_c(14, 10, 180, 20).service_level - erlang_c(13, 10, 180, 20).service_level
    chance, hits = Random(1), 0
    for _ in range(logs):
        at_ms, contacts = 0, []
        for _ in range(calls):
            at_ms += round(chance.expovariate(1 / 18_000))
            contacts.append(Contact("", at_ms, handle_ms=round(chance.expovariate(1 / 180_000))))
        starts_ms, sides = cut(contacts).starts_ms, []
        for agents in (13, 14):
            free_ms, blocks = [0] * agents, [[] for _ in starts_ms]
            for call in contacts:
                start_ms = max(free_ms[0], call.arrival_ms)
                heapreplace(free_ms, start_ms + call.handle_ms)
                blocks[bisect_right(starts_ms, call.arrival_ms) - 1].append(start_ms - call.arrival_ms <= 20_000)
            sides.append([Tally(len(block), sum(block)) for block in blocks])
        found = difference(attrgetter("service_level"), *sides, more_is_better=True)
        hits += found.low <= truth <= found.high
    return hits / logs


def test_the_interval_holds_the_truth_nearly_as_often_as_it_claims():
    assert 0.87 <= covered(200, 2000) <= 0.99
