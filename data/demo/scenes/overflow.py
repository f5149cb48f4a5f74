"""A call that nobody can take moves on, and its queue gets no credit for that."""

from ..scene import Cue, Scene, arrives

_RULES = """\
[workstreams.voice]
channel = "voice"
auto_accept = true

[queues.sales]
workstream = "voice"
priority = 10

[[queues.sales.overflow]]
name = "Backup is free"
after = 45
when = 'agents_free("backup") > 0'
to = "backup"

[[queues.sales.overflow]]
name = "Two minutes"
after = 120
close = "voicemail"

[queues.backup]
workstream = "voice"
priority = 20
"""

SCENE = Scene(
    title="Overflow",
    summary="a call that nobody can take goes to backup, or else to voicemail",
    rules=_RULES,
    agents=[{"queues": ["sales"]}, {"queues": ["backup"]}],
    customers=[arrives(-60, "call-1", "sales"), arrives(-3, "call-2", "sales"), arrives(-2, "call-3", "sales")],
    cues=[
        Cue(
            "Agent 1 is busy, so two calls wait in sales. "
            "Press [Tab] [Enter] to read what comes next, [Esc] to come back, then [.] to let time pass."
        ),
        Cue(
            "After 45 s call-2 overflowed to backup, where Agent 2 took it. "
            "Nobody is free there for call-3, so it stays. Press [.] again.",
            {"event": "overflowed", "item": "call-2"},
        ),
        Cue(
            "After two minutes call-3 was closed, to voicemail. Both count against sales, "
            "which answered one call of three. Press [6] to read the rules.",
            {"event": "overflowed", "item": "call-3"},
        ),
    ],
)
