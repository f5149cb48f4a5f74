"""Gold customers go first, but nobody waits for ever."""

from ..scene import Cue, Scene, arrives

_RULES = """\
[workstreams.voice]
channel = "voice"
auto_accept = true

[queues.support]
workstream = "voice"
target = 300

[[queues.support.prioritize]]
name = "Waiting over 5 minutes"
after = 300

[[queues.support.prioritize]]
name = "Gold customers"
when = 'item.tier == "gold"'
"""

SCENE = Scene(
    title="Priority buckets",
    summary="priority buckets: gold customers first, but nobody waits for ever",
    rules=_RULES,
    agents=[{"queues": ["support"]}],
    customers=[
        arrives(-250, "call-1", "support", handle_s=270),
        arrives(-240, "basic-1", "support", handle_s=60),
        arrives(10, "gold-1", "support", handle_s=70, attrs={"tier": "gold"}),
        arrives(70, "gold-2", "support", handle_s=60, attrs={"tier": "gold"}),
    ],
    cues=[
        Cue("The one agent is on a call, and basic-1 has waited 4 minutes. Press [.] and a gold customer calls."),
        Cue(
            "gold-1 came last but stands first, because its bucket is higher. Press [.] to see who is answered next.",
            {"event": "item_added", "item": "gold-1"},
        ),
        Cue(
            "gold-1 was answered first. Will basic-1 wait for ever? Press [.] and another gold customer calls.",
            {"event": "assigned", "item": "gold-1"},
        ),
        Cue(
            "basic-1 has passed 5 minutes, which lifts it to a bucket above gold. Press [.] to see who is next.",
            {"event": "item_added", "item": "gold-2"},
        ),
        Cue(
            "basic-1 went ahead of gold-2: the first bucket that fits an item wins. Press [6] to read the two rules.",
            {"event": "assigned", "item": "basic-1"},
        ),
    ],
)
