from collections import Counter
from random import Random
from statistics import mean

import pytest

from floorwalker.engine.simulation import customers_from, what_is_drawn
from floorwalker.engine.simulation.missing_data import Patience
from floorwalker.engine.simulation.traffic import Contact


def answered(wait_ms, handle_ms=1000, **more):
    return Contact("a", 0, wait_ms=wait_ms, handle_ms=handle_ms, outcome="answered", **more)


def abandoned(wait_ms, **more):
    return Contact("b", 0, wait_ms=wait_ms, outcome="abandoned", **more)


def filled(contacts, seed=1):
    return list(customers_from(contacts, "calls", seed))


@pytest.mark.parametrize(
    ("wait_ms", "per_thousand"),
    [(0, {10: 200, 30: 400, None: 400}), (10, {30: 500, None: 500}), (30, {None: 1000})],
)
def test_the_estimate_agrees_with_one_worked_by_hand(wait_ms, per_thousand):
    # 1 of 5 leaves at 10, and 1 of the 2 still waiting leaves at 30: survival is 0.8, then 0.4.
    patience = Patience([abandoned(10), answered(10), answered(20), abandoned(30), answered(40)])
    assert Counter(patience.beyond(wait_ms, (n + 0.5) / 1000) for n in range(1000)) == per_thousand


def test_patience_hidden_by_answers_is_recovered():
    chance = Random(1)
    pairs = [(round(chance.expovariate(1 / 60_000)), round(chance.expovariate(1 / 60_000))) for _ in range(4000)]
    contacts = [abandoned(patience) if patience < wait else answered(wait) for patience, wait in pairs]
    patiences = [customer.patience_ms for customer in filled(contacts)]
    assert mean(p is not None and p <= 60_000 for p in patiences) == pytest.approx(0.632, abs=0.03)
    assert all(p is None or p > c.wait_ms for p, c in zip(patiences, contacts, strict=True) if c.outcome == "answered")


def test_an_abandoned_row_keeps_its_wait_and_borrows_a_handle_time_from_its_own_queue():
    contacts = [answered(0, 7, queue="chat"), answered(0, 9), *[abandoned(5, queue="chat", handle_ms=0)] * 20]
    assert {(customer.patience_ms, customer.handle_ms) for customer in filled(contacts)[2:]} == {(5, 7)}


def test_a_queue_that_answered_nobody_borrows_from_the_others():
    assert filled([answered(0, 9), abandoned(5, queue="lost")])[1].handle_ms == 9


def test_without_patience_or_outcomes_nobody_leaves():
    contacts = [Contact("a", 0, handle_ms=0, wait_ms=4), Contact("b", 1, handle_ms=5, patience_ms=3)]
    assert [(customer.handle_ms, customer.patience_ms) for customer in filled(contacts)] == [(0, None), (5, 3)]
    assert what_is_drawn(contacts) == ["patience of 1 row: unknown, so taken as endless"]


def test_the_seed_settles_the_draws():
    contacts = [answered(n, handle_ms=n) for n in range(30)] + [abandoned(n) for n in range(30)]
    assert filled(contacts) == filled(contacts) != filled(contacts, seed=2)


def test_skills_and_attributes_reach_the_item():
    (customer,) = filled([answered(0, skills={"welsh": 2}, attrs={"tier": "gold"})])
    assert customer.item == {"item": "a", "queue": "calls", "skills": {"welsh": 2}, "attrs": {"tier": "gold"}}


def test_the_report_says_when_nobody_leaves_and_is_silent_when_nothing_is_drawn():
    assert what_is_drawn([answered(5)]) == ["patience of 1 row: unknown, so taken as endless"]
    assert what_is_drawn([answered(5, patience_ms=9)]) == []


def test_the_report_says_when_patience_is_estimated():
    assert "Kaplan-Meier" in what_is_drawn([answered(5), abandoned(9)])[-1]
