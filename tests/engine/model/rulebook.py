"""A rulebook with its defaults filled in."""

import tomllib
from types import SimpleNamespace
from zoneinfo import ZoneInfo

SETTINGS = {
    "decline_limit": 3, "max_decliners": 100, "away_after_missed": 0, "timezone": "UTC", "cycles": "eager",
    "levels": {},
}  # fmt: skip
PROFILE = {"max": 1, "blocking": False, "daily": False}
WORKSTREAM = {
    "channel": "messaging", "units": 1, "profiles": [], "presences": ["available", "busy"], "skill_match": "exact",
    "offer_timeout": 120, "wrap_up": 0, "concurrent_calls": False, "auto_accept": False, "affinity": False,
}  # fmt: skip
QUEUE = {
    "workstream": None, "priority": 100, "target": 20, "method": "highest_capacity", "bypass_selectors": False,
    "score": "match_score", "block_size": 100, "prioritize_limit": 10000, "prioritize": [], "assign": [],
}  # fmt: skip
RULE = {"name": None, "when": "true", "order_by": [], "after": 0}


def filled(given, defaults, **other_defaults):
    if given.keys() - defaults.keys():
        raise ValueError("unknown key")
    return SimpleNamespace(**defaults | other_defaults | given)


def read_rulebook(toml):
    given = vars(filled(tomllib.loads(toml), {"settings": {}, "profiles": {}, "workstreams": {}, "queues": {}}))
    book = filled(given["settings"], SETTINGS)
    book.zone = ZoneInfo(book.timezone)
    book.profiles = {name: filled(each, PROFILE) for name, each in given["profiles"].items()}
    book.queues = {name: read_queue(each, given) for name, each in given["queues"].items()}
    return book


def read_queue(given, book):
    stream = book["workstreams"][given["workstream"]] if "workstream" in given else {}
    stream = filled(stream, WORKSTREAM, units=0 if stream.get("profiles") else 1)
    stream.presences = [each.strip().casefold() for each in stream.presences]
    method = "custom" if given.get("assign") else "least_active" if stream.channel == "voice" else "highest_capacity"
    queue = filled(given, QUEUE, method=method, block_size=2000 if stream.channel == "record" else 100)
    queue.stream = stream
    queue.prioritize = [filled(rule, RULE) for rule in queue.prioritize]
    queue.assign = [filled(rule, RULE) for rule in queue.assign or [method_rule(queue, stream)]]
    return queue


def method_rule(queue, stream):
    when = f"presence in {stream.presences} and has_capacity"
    when += " and has_skills" if stream.skill_match == "exact" else ""
    when += "" if queue.bypass_selectors else " and meets_selectors"
    order = {
        "highest_capacity": ["free_slots desc" if stream.profiles else "free_units desc"],
        "round_robin": ["turn"],
        "least_active": ["on_call", "last_released_at"],
        "longest_idle": ["load_ratio", "available_since"],
        "best_worker": [f"max({queue.score}, {queue.score}) desc", "available_since"],  # No data unless a number.
    }[queue.method]
    closest = ["shortfall", "surplus"] if stream.skill_match == "closest" else []
    return {"name": queue.method, "when": when, "order_by": closest + order}
