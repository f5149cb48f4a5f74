"""The record of why an agent was chosen, in a few plain words."""

from collections.abc import Mapping
from typing import Any

from ..wording import quote

_KEYS = {
    "free_units desc": "most free capacity, {}",
    "free_slots desc": "most free slots, {}",
    "load_ratio": "lightest load",
    "available_since": "idle longest",
    "last_released_at": "longest since a call",
    "on_call": "not on a call",
    "shortfall": "closest skills",
    "surplus": "least overqualified",
    "proficiency desc": "most skilled, {}",
    "skill_count desc": "most of the skills, {}",
}
_LEADS = {
    "declines": "fewest declines of it",
    "transfer": "not the one who transferred it",
    "affinity": "had it before",
    "turn": "next in turn",
    "score": "best score, {}",
}


def reason(why: Mapping[str, Any]) -> str:
    """Such as "most free capacity, 3"."""
    if "ahead_on" not in why:
        return "the only candidate"
    if why["ahead_on"] == "rule":
        return f"meets {quote(why['rule'])}"
    value = figure(why.get("values", [None])[0])
    if why["ahead_on"] != "key":
        return _LEADS[why["ahead_on"]].format(value)
    key = why["key"]
    if key in _KEYS:
        return _KEYS[key].format(value)
    return f"highest {key.removesuffix(' desc')}, {value}" if key.endswith(" desc") else f"lowest {key}, {value}"


def figure(value: Any) -> str:
    if value is None:
        return "no data"
    return f"{value:.3f}".rstrip("0").rstrip(".") if isinstance(value, float) else quote(value)
