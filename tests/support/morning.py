"""A made-up morning in New York, small enough for its reports to be worked out by hand."""

RULES = """
settings.timezone = "America/New_York"
reasons.Lunch.length = 600
workstreams.desk.wrap_up = 30
queues.help = {workstream = "desk", target = 20, codes = ["Solved", "=1+1"]}
queues.sales = {workstream = "desk", target = 20}
"""


def person(name, team, until=None, **others):
    schedule = until and {"shifts": [{"days": ["mon"], "from": "09:00", "to": until}]}
    return {"agent": name.lower(), "name": name, "capacity": 3, "attrs": {"team": team}, "schedule": schedule, **others}


MORNING = [
    ("08:50:00", "add_agent", person("Ana", "Red", "11:00")),
    ("08:50:00", "add_agent", person("Ben", "Blue")),
    ("08:50:00", "add_agent", person("Cy", "Red", "10:00", presence="offline")),
    ("09:00:00", "add_item", {"item": "a", "queue": "help"}),
    ("09:00:10", "assign", {"item": "a", "agent": "ana"}),
    ("09:05:10", "complete", {"item": "a", "code": "solved"}),
    ("09:10:00", "add_item", {"item": "b", "queue": "sales"}),
    ("09:11:00", "cancel", {"item": "b"}),
    ("09:20:00", "set_presence", {"agent": "cy", "presence": "available"}),
    ("09:29:50", "add_item", {"item": "c", "queue": "help"}),
    ("09:30:30", "assign", {"item": "c", "agent": "ben"}),
    ("09:32:30", "complete", {"item": "c"}),
    ("09:32:40", "end_wrap_up", {"item": "c"}),
    ("09:40:00", "set_presence", {"agent": "ana", "presence": "away", "reason": "lunch"}),
    ("09:45:00", "set_presence", {"agent": "ana", "presence": "away", "reason": "lunch"}),
    ("09:55:00", "set_presence", {"agent": "ana", "presence": "available"}),
    ("10:00:00", "update_agent", {"agent": "ana", "attrs": {"team": "Blue"}}),
    ("10:05:00", "add_item", {"item": "d", "queue": "sales"}),
    ("10:05:05", "transfer", {"item": "d", "queue": "help"}),
    ("10:05:20", "assign", {"item": "d", "agent": "ana"}),
    ("10:07:20", "assign", {"item": "d", "agent": "cy"}),
    ("10:08:20", "complete", {"item": "d", "code": "=1+1"}),
    ("10:15:00", "set_presence", {"agent": "cy", "presence": "offline"}),
    ("10:20:00", "set_presence", {"agent": "ben", "presence": "dnd", "reason": "@coaching"}),
    ("10:30:00", "set_presence", {"agent": "ben", "presence": "available"}),
    ("10:50:00", "add_item", {"item": "e", "queue": "sales"}),
    ("11:00:00", "tick", {}),
]
COMMANDS = [{"at": f"2026-03-02T{at}-05:00", "do": do, **fields} for at, do, fields in MORNING]
