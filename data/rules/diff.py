"""How two rulebooks differ."""

from difflib import SequenceMatcher, unified_diff
from typing import Literal, NamedTuple


class DiffLine(NamedTuple):
    sign: Literal["+", "-", " ", "@"]
    """`@` heads a run of changes, and names its table."""
    text: str


def changes(old: str, new: str, context: int = 1) -> list[DiffLine]:
    before, after = _lines(old), _lines(new)
    found: list[DiffLine] = []
    for run in SequenceMatcher(None, before, after).get_grouped_opcodes(context):
        start = next(first for kind, _, _, first, _ in run if kind != "equal")
        table = next((line for line in reversed(after[:start]) if line.startswith("[")), "")
        found.append(DiffLine("@", f"line {start + 1} {table}".rstrip()))
        for kind, old_from, old_to, new_from, new_to in run:
            found += (DiffLine(" " if kind == "equal" else "-", line) for line in before[old_from:old_to])
            found += (DiffLine("+", line) for line in after[new_from:new_to] if kind != "equal")
    return found


def unified(old: str, new: str, old_name: str, new_name: str) -> list[str]:
    return list(unified_diff(_lines(old), _lines(new), old_name, new_name, lineterm=""))


def _lines(toml: str) -> list[str]:
    return toml.replace("\r\n", "\n").removesuffix("\n").split("\n") if toml else []
