"""A classic block fills with work that nobody can take, and hides the work behind it."""

from ..scene import Cue, Scene, arrives

_RULES = """\
[settings]
cycles = "{cycles}"

[workstreams.chat]
skill_match = "exact"
auto_accept = true

[queues.support]
workstream = "chat"
target = 600
block_size = 2
"""

SCENE = Scene(
    title="Classic blocks",
    summary="classic blocks starve work that eager cycles serve",
    rules=_RULES.format(cycles="classic"),
    agents=[{"queues": ["support"]}] * 2,
    customers=[
        arrives(-300, "tax-1", "support", skills={"tax": 3}),
        arrives(-280, "tax-2", "support", skills={"tax": 3}),
        arrives(-240, "easy-1", "support"),
        arrives(20, "easy-2", "support"),
    ],
    script=[(40, {"do": "set_rules", "toml": _RULES.format(cycles="eager")})],
    cues=[
        Cue(
            "Two agents are free, and either could take easy-1. Why does it wait? "
            "Press [c] to force a cycle, then [.] for one more easy chat."
        ),
        Cue(
            "A classic cycle sees only a block of 2, and nobody knows tax, so all behind it starves. "
            "Press [.] to switch the rules to eager cycles.",
            {"event": "item_added", "item": "easy-2"},
        ),
        Cue(
            "An eager cycle sees every item, so both easy chats were served at once. "
            "The tax chats still need someone: press [2] to see them flagged.",
            {"event": "assigned", "item": "easy-2"},
        ),
    ],
)
