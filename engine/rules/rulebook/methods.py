"""The built-in methods, written in the rule language. Any of them can be copied into a custom rule and edited."""

import json

from ...model import Method, Workstream


def when(workstream: Workstream, bypass_selectors: bool) -> str:
    """In the order in which an explanation gives the reasons for leaving an agent out."""
    clauses = ["has_skills"] if workstream.skill_match == "exact" else []
    if not bypass_selectors:
        clauses.append("meets_selectors")
    if workstream.follow_shifts:
        clauses.append("is_working")
    return " and ".join([*clauses, f"presence in {json.dumps(workstream.presences)}", "has_capacity"])


def order_by(method: Method, workstream: Workstream, score: str) -> list[str]:
    closeness = ["shortfall", "surplus"] if workstream.skill_match == "closest" else []
    own = {
        "highest_capacity": ["free_slots desc" if workstream.profiles else "free_units desc"],
        "round_robin": ["turn"],
        "least_active": ["on_call", "last_released_at"],
        "longest_idle": ["load_ratio", "available_since"],
        "best_worker": [f"{score} desc", "available_since"],
    }
    return closeness + own[method]
