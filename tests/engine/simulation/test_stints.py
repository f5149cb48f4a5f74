from floorwalker.engine.simulation.defaults import plain_rules
from floorwalker.engine.simulation.replay import Replay, play
from floorwalker.engine.simulation.shifts_worked import staff_from_log, stints
from floorwalker.engine.simulation.traffic import Contact


def row(arrival_s, handle_s, agent="ann", wait_s=0, **more):
    return Contact(
        f"c{arrival_s}", arrival_s * 1000, handle_ms=handle_s * 1000, wait_ms=wait_s * 1000, agent=agent, **more
    )


def test_a_stint_runs_from_the_first_answer_to_the_last_end_and_only_a_longer_gap_ends_it():
    work = [row(461, 9), row(0, 50, wait_s=10), row(160, 200), row(170, 5)]
    assert list(stints(work, 100_000)) == [(10_000, 360_000), (461_000, 470_000)]


def test_agents_come_and_go_in_order_of_time():
    staff = staff_from_log([row(0, 10), row(5, 10, "bob"), row(500, 10)], ["q"], "q", 60_000)
    assert [(at_ms // 1000, c["agent"], c.get("presence", c["do"])) for at_ms, c in staff] == [
        (0, "ann", "add_agent"),
        (5, "bob", "add_agent"),
        (10, "ann", "offline"),
        (15, "bob", "offline"),
        (500, "ann", "available"),
        (510, "ann", "offline"),
    ]


def test_an_agent_is_in_the_queues_it_answered_and_in_those_that_name_nobody():
    log = [row(0, 9), row(1, 9, "bob", queue="sales"), row(2, 9, None, queue="night")]
    staff = staff_from_log(log, ["help", "sales", "night"], "help")
    queues = {command["agent"]: command["queues"] for _, command in staff if command["do"] == "add_agent"}
    assert queues == {"ann": ["help", "night"], "bob": ["sales", "night"]}


def test_a_call_that_only_rang_an_agent_is_no_sign_of_work():
    assert staff_from_log([row(0, 9, outcome="abandoned"), row(1, 9, None)], ["q"], "q") == []


def test_a_lone_call_of_no_length_is_still_answered():
    log = [row(7, 0)]
    replay = Replay(contacts=log, rules=plain_rules(["q"]), queue="q", staff=staff_from_log(log, ["q"], "q"))
    assert play(replay).overall.tally.answered == 1
