"""The versions of a floor's rules as people read them, and how two rulebooks differ."""

from collections import Counter
from collections.abc import Sequence
from datetime import tzinfo
from difflib import SequenceMatcher, unified_diff
from typing import Literal, NamedTuple

from ...engine.model import to_datetime
from ..store.journal import Version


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


class VersionSummary(NamedTuple):
    version: Version
    when: str
    who: str
    what: str


def summarise_versions(versions: Sequence[Version], zone: tzinfo) -> list[VersionSummary]:
    """Of versions that follow each other, newest first."""
    summaries: list[VersionSummary] = []
    seen: dict[str, int] = {}
    for version in versions:
        if version.toml in seen:
            what = f"same as version {seen[version.toml]}"
        else:
            what = _summary(summaries[-1].version.toml, version.toml) if summaries else "the first rules"
        seen.setdefault(version.toml, version.number)
        # A simulated floor has no time until its script gives one.
        when = f"{to_datetime(version.at_ms, zone):%Y-%m-%d %H:%M:%S}" if version.at_ms else "before it began"
        summaries.append(VersionSummary(version, when, version.actor or "unknown", what))
    return summaries[::-1]


def _summary(old: str, new: str) -> str:
    lines = changes(old, new, context=0)
    signs = Counter(line.sign for line in lines)
    first = next((line.text for sign in "+-" for line in lines if line.sign == sign and line.text.strip()), "")
    return f"+{signs['+']} -{signs['-']} {' '.join(first.split())[:60]}".rstrip()
