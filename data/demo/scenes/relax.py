"""A call holds out for the right agent, and then takes anyone."""

from ..scene import Cue, Scene, arrives

# The two rules come first, so that a small screen shows them without scrolling.
_RULES = """\
[[queues.support.assign]]
name = "Same product"
when = 'presence == "available" and agent.product == item.product'

[[queues.support.assign]]
name = "Anyone, after 30 s"
after = 30
when = 'presence == "available"'

[workstreams.voice]
channel = "voice"
auto_accept = true

[queues.support]
workstream = "voice"
target = 60
method = "custom"
"""

_ROUTER, _MOBILE = {"product": "router"}, {"product": "mobile"}

SCENE = Scene(
    title="Rules that relax",
    summary="rules that relax: the specialist if possible, anyone after 30 s",
    rules=_RULES,
    agents=[{"queues": ["support"], "attrs": product} for product in (_ROUTER, _MOBILE, _MOBILE)],
    customers=[
        arrives(-120, "router-1", "support", handle_s=160, attrs=_ROUTER),
        arrives(-5, "router-2", "support", attrs=_ROUTER),
        arrives(40, "router-3", "support", attrs=_ROUTER),
    ],
    cues=[
        Cue(
            "Two agents are free, yet router-2 waits: only Agent 1 knows routers. "
            "Press [Tab] [Enter] to read why, [Esc] to come back, then [.] to let time pass."
        ),
        Cue(
            "After 30 s a second rule let anyone take it, so Agent 2 did. "
            "Press [.] and another router call comes, just as Agent 1 is free.",
            {"event": "assigned", "item": "router-2"},
        ),
        Cue(
            "router-3 went at once to the specialist, though Agent 3 was idle for longer. "
            "Press [6] to read the two rules, or to change the 30 s.",
            {"event": "assigned", "item": "router-3"},
        ),
    ],
)
