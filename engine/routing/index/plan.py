"""An assign rule, split by what each of its parts reads."""

from ...model import Rule
from ...model.values import SortKey, sort_key
from ...rules.language.evaluate import all_of, compiled
from ...rules.language.facts import Facts
from ...rules.language.names import Evaluator, Reads
from ..rank import TURN, stamp
from . import tuning
from .filters import filter_for
from .reads import facets, probes, reads
from .seating import Seating

_FIXED = Reads.ITEM | Reads.FIXED
_OWN = Reads.FIXED | Reads.LIVE


class RulePlan:
    """Each clause of `when` is one of three kinds:

    - *fixed* reads nothing live, so it is asked once for a whole group of items;
    - *live* reads nothing of the item, so it is asked once when an agent changes (see `RuleIndex`);
    - any other is *scanned*: asked of each agent whom the first two kinds let through.

    Likewise the first keys of `order_by`, if fixed, cut the members into tiers, and the last ones, if they read
    nothing of the item, keep each tier in order (see `SortedAgents`). Any other order is evaluated for each candidate.
    """

    def __init__(self, place: int, rule: Rule, keys: list[tuple[Evaluator, bool]], facts: Facts) -> None:
        zone = facts.rules.zone
        self.place, self.rule = place, rule
        clauses = [(clause, reads(clause)) for clause in rule.when.clauses()]
        fixed = [clause for clause, kind in clauses if kind in _FIXED]
        live = [compiled(clause, zone) for clause, kind in clauses if kind in _OWN and kind not in _FIXED]
        scanned = [compiled(clause, zone) for clause, kind in clauses if kind not in _OWN and kind not in _FIXED]
        self.filters = [filter_for(clause, zone) for clause in fixed]
        self.fits = all_of([compiled(clause, zone) for clause in fixed])
        self.live = all_of(live)
        self.scanned = all_of(scanned) if scanned else None

        trees = [key.expression for key in rule.order_by]
        split = len(trees)
        while split and (trees[split - 1] == TURN or reads(trees[split - 1]) in _OWN):
            split -= 1
        self._tier_trees, self._tier_keys, self._own_keys = trees[:split], keys[:split], keys[split:]
        self._indexed = all(reads(tree) in _FIXED for tree in self._tier_trees)
        self._probes = probes(self._tier_trees, zone)
        self._tiers: dict[tuple[object, ...], list[int] | None] = {}
        self._cached = 0

    def key(self, facts: Facts, seat: int) -> tuple[object, ...]:
        """What orders the agents within a tier. It is flat, since flat tuples compare several times faster."""
        key: tuple[object, ...] = ()
        for value, descending in self._own_keys:
            key += sort_key(value(facts), descending)
        return *key, stamp(facts), seat

    def tiers(self, facts: Facts, seating: Seating, members: int) -> list[int] | None:
        """The members for the item in hand, best tier first; None if the order must be evaluated for each."""
        if not self._indexed:
            return None
        if not self._tier_keys:
            return [members]
        asked = tuple([probe(facts) for probe in self._probes])
        if asked not in self._tiers:
            if self._cached >= tuning.CACHED_TIERS:
                self.forget_tiers()
            tiers = self._tiers[asked] = self._cut(facts, seating, members)
            self._cached += len(tiers or [None])
        return self._tiers[asked]

    def forget_tiers(self) -> None:
        self._tiers.clear()
        self._cached = 0

    def _cut(self, facts: Facts, seating: Seating, members: int) -> list[int] | None:
        tiers: dict[tuple[SortKey, ...], int] = {}
        read = [facet for tree in self._tier_trees for facet in facets(tree, facts)]
        for facts.agent, part in seating.alike(members, read):
            key = tuple([sort_key(value(facts), descending) for value, descending in self._tier_keys])
            tiers[key] = tiers.get(key, 0) | part
            if len(tiers) > tuning.TIERS:
                return None
        return [tiers[key] for key in sorted(tiers)]
