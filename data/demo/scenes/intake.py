"""Mail comes with only a subject, and rules find its skills and its queue."""

from ..scene import Cue, Scene, arrives

_RULES = """\
[settings]
fallback_queue = "general"

[[classify]]
name = "In Spanish"
when = 'contains(item.subject, ["factura", "reembolso"])'
set = { language = "es" }
skills = { spanish = 1 }

[[route]]
name = "Gold, while they are in"
when = 'item.tier == "gold" and is_open("vip")'
queue = "vip"

[[route]]
name = "About money"
when = 'contains(item.subject, ["refund", "invoice", "factura", "reembolso"])'
queue = "billing"

[hours.late]
shifts = [{ days = ["mon", "tue", "wed", "thu", "fri"], from = "10:31", to = "18:00" }]

[workstreams.mail]
auto_accept = true

[queues.billing]
workstream = "mail"
target = 600

[queues.general]
workstream = "mail"
target = 600

[queues.vip]
workstream = "mail"
target = 600
hours = "late"
"""

SCENE = Scene(
    title="The front door",
    summary="mail names no queue: rules classify it, and then route it",
    rules=_RULES,
    agents=[
        {"queues": ["billing"]},
        {"queues": ["billing"], "skills": ["spanish"], "presence": "away"},
        {"queues": ["general"]},
        {"queues": ["vip"]},
    ],
    customers=[
        arrives(-5, "mail-1", attrs={"subject": "Mi factura"}),
        arrives(20, "mail-2", attrs={"subject": "New address", "tier": "gold"}),
        arrives(60, "mail-3", attrs={"subject": "New address", "tier": "gold"}),
    ],
    script=[(20, {"do": "set_presence", "agent": "agent-2", "presence": "available"})],
    cues=[
        Cue(
            "mail-1 had only a subject. Rules found its skill and its queue. "
            "Press [Tab] [Enter] to read how, [Esc] to come back, then [.] to go on."
        ),
        Cue(
            "mail-2 is gold, but vip is closed, so no route held and it fell back to general. "
            "Press [.] and the same mail comes as vip opens.",
            {"event": "routed", "item": "mail-2"},
        ),
        Cue(
            "vip is open, so mail-3 took the first route. Press [6] to read the rules, or to change them.",
            {"event": "routed", "item": "mail-3"},
        ),
    ],
)
