"""The versions of a floor's rules, as people read them."""

from collections import Counter
from collections.abc import Sequence
from datetime import tzinfo
from typing import NamedTuple

from ...engine.times import to_datetime
from ..store.versions import Version
from .diff import changes


class Told(NamedTuple):
    version: Version
    when: str
    who: str
    what: str


def tell_versions(versions: Sequence[Version], zone: tzinfo) -> list[Told]:
    """Of versions that follow each other, newest first."""
    told: list[Told] = []
    seen: dict[str, int] = {}
    for version in versions:
        if version.toml in seen:
            what = f"same as version {seen[version.toml]}"
        else:
            what = _summary(told[-1].version.toml, version.toml) if told else "the first rules"
        seen.setdefault(version.toml, version.number)
        # A simulated floor has no time until its script gives one.
        when = f"{to_datetime(version.at_ms, zone):%Y-%m-%d %H:%M:%S}" if version.at_ms else "before it began"
        told.append(Told(version, when, version.actor or "unknown", what))
    return told[::-1]


def _summary(old: str, new: str) -> str:
    lines = changes(old, new, context=0)
    signs = Counter(line.sign for line in lines)
    first = next((line.text for sign in "+-" for line in lines if line.sign == sign and line.text.strip()), "")
    return f"+{signs['+']} -{signs['-']} {' '.join(first.split())[:60]}".rstrip()
