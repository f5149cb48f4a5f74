"""A rulebook as the engine uses it: checked, with defaults filled in and every expression parsed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from .expression import Expression
from .state import Channel, Presence

Method = Literal["highest_capacity", "round_robin", "least_active", "longest_idle", "best_worker", "custom"]


class OrderKey(NamedTuple):
    expression: Expression
    descending: bool

    @property
    def text(self) -> str:
        return self.expression.text + (" desc" if self.descending else "")


@dataclass(frozen=True, slots=True)
class Rule:
    name: str
    when: Expression
    order_by: tuple[OrderKey, ...]
    after_ms: int


@dataclass(frozen=True, slots=True)
class Profile:
    max: int
    blocking: bool
    daily: bool


@dataclass(frozen=True, slots=True)
class Workstream:
    name: str
    """Empty for the workstream of defaults."""
    channel: Channel
    units: int
    profiles: tuple[str, ...]
    presences: tuple[Presence, ...]
    skill_match: Literal["exact", "closest", "none"]
    offer_timeout_ms: int
    wrap_up_ms: int
    concurrent_calls: bool
    auto_accept: bool
    affinity: bool


@dataclass(frozen=True, slots=True)
class QueueRules:
    name: str
    workstream: Workstream
    priority: int
    rank: int
    """Lines 1 and 2 of the order of items. Queues whose items are merged share a rank."""
    target_ms: int
    method: Method
    bypass_selectors: bool
    score: Expression | None
    """Under best_worker alone."""
    scorer: str | None
    block_size: int
    prioritize_limit: int
    prioritize: tuple[Rule, ...]
    assign: tuple[Rule, ...]
    """Never empty: a built-in method is one rule, named after it."""


@dataclass(frozen=True, slots=True)
class Rulebook:
    """Make one with `read_rules`."""

    toml: str
    decline_limit: int
    max_decliners: int
    away_after_missed: int
    zone: ZoneInfo
    classic: bool
    levels: Mapping[str, float]
    profiles: Mapping[str, Profile]
    blocking: tuple[str, ...]
    """The names of the blocking profiles."""
    workstreams: Mapping[str, Workstream]
    queues: Mapping[str, QueueRules]
    """In the order in which they are served."""
