"""Five methods look at the same free agents, and each chooses another."""

from collections.abc import Iterator

from ..scene import Cue, Scene, Timed, arrives

_METHODS = {
    "best-fit": "best_worker",
    "roomiest": "highest_capacity",
    "idlest": "longest_idle",
    "rested": "least_active",
    "turns": "round_robin",
}
_RULES = '[workstreams.voice]\nchannel = "voice"\nauto_accept = true\n' + "".join(
    f'\n[queues.{queue}]\nworkstream = "voice"\npriority = {10 * n}\nmethod = "{method}"\n'
    for n, (queue, method) in enumerate(_METHODS.items(), start=1)
)
_FRENCH = {"language": "French"}


def _morning() -> Iterator[Timed]:
    """Everyone has had a call. Agent 4's was the first, but a break has since restarted their idle time."""
    for minute, n in enumerate((4, 3, 1, 2, 6, 5), start=-15):
        item = f"early-{n}"
        yield minute * 60, {"do": "add_item", "item": item, "queue": "rested", "affinity": f"agent-{n}"}
        yield minute * 60 + 50, {"do": "complete", "item": item}
    yield -300, {"do": "set_presence", "agent": "agent-4", "presence": "away", "reason": "coffee"}
    yield -60, {"do": "set_presence", "agent": "agent-4", "presence": "available"}


def _answered(n: int, text: str) -> Cue:
    return Cue(text, {"event": "assigned", "item": f"call-{n}"})


SCENE = Scene(
    title="Methods side by side",
    summary="five methods on one floor, and each chooses another agent",
    rules=_RULES,
    agents=[{"queues": list(_METHODS), **own} for own in ({"attrs": _FRENCH}, {"capacity": 3}, {}, {}, {}, {})],
    script=list(_morning()),
    customers=[arrives(5 * n, f"call-{n}", queue, labels=_FRENCH) for n, queue in enumerate(_METHODS, start=1)],
    cues=[
        Cue("Five queues share the same free agents, and differ only in method. Press [.] to send the first a call."),
        _answered(1, "Best worker chose Agent 1, who speaks the caller's French. Press [.] to try the next queue."),
        _answered(2, "Highest capacity chose Agent 2, who had room for 3. Press [.] for longest idle."),
        _answered(3, "Longest idle chose Agent 3, as Agent 4 is just back from a break. Press [.] for least active."),
        _answered(4, "Least active chose Agent 4, whose last call was the longest ago. Press [.] for round robin."),
        _answered(
            5,
            "Round robin chose Agent 5, the next in turn. Five like calls, five different reasons. "
            "Press [6] to change a queue's method.",
        ),
    ],
)
