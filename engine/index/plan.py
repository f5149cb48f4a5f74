"""An assign rule, split by what each of its parts reads."""

from ..ranking import TURN, stamp
from ..rules.evaluate import all_of, compiled
from ..rules.facts import Evaluator
from ..rules.rulebook import Rule
from ..rules.scene import Scene
from ..rules.values import SortKey, sort_key
from . import tuning
from .fit import filter_for
from .reads import Reads, facets, probes, reads
from .roster import Roster

_FIXED = Reads.ITEM | Reads.FIXED
_OWN = Reads.FIXED | Reads.LIVE


class Plan:
    """Each clause of `when` is one of three kinds:

    - *fixed* reads nothing live, so it is asked once for a whole group of items;
    - *live* reads nothing of the item, so it is asked once when an agent changes (see `Gate`);
    - any other is *scanned*: asked of each agent whom the first two kinds let through.

    Likewise the first keys of `order_by`, if fixed, cut the members into tiers, and the last ones, if they read
    nothing of the item, keep them sorted on a `Ladder`. Any other order is evaluated for each candidate.
    """

    def __init__(self, place: int, rule: Rule, keys: list[tuple[Evaluator, bool]], scene: Scene) -> None:
        zone = scene.rules.zone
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

    def rung(self, scene: Scene, seat: int) -> tuple[object, ...]:
        """What orders the agents within a tier. It is flat, since flat tuples compare several times faster."""
        rung: tuple[object, ...] = ()
        for value, descending in self._own_keys:
            rung += sort_key(value(scene), descending)
        return *rung, stamp(scene), seat

    def tiers(self, scene: Scene, roster: Roster, members: int) -> list[int] | None:
        """The members for the scene's item, best tier first; None if the order must be evaluated for each."""
        if not self._indexed:
            return None
        if not self._tier_keys:
            return [members]
        asked = tuple([probe(scene) for probe in self._probes])
        if asked not in self._tiers:
            if self._cached >= tuning.CACHED_TIERS:
                self.forget_tiers()
            tiers = self._tiers[asked] = self._cut(scene, roster, members)
            self._cached += len(tiers or [None])
        return self._tiers[asked]

    def forget_tiers(self) -> None:
        self._tiers.clear()
        self._cached = 0

    def _cut(self, scene: Scene, roster: Roster, members: int) -> list[int] | None:
        tiers: dict[tuple[SortKey, ...], int] = {}
        read = [facet for tree in self._tier_trees for facet in facets(tree, scene)]
        for scene.agent, part in roster.alike(members, read):
            key = tuple([sort_key(value(scene), descending) for value, descending in self._tier_keys])
            tiers[key] = tiers.get(key, 0) | part
            if len(tiers) > tuning.TIERS:
                return None
        return [tiers[key] for key in sorted(tiers)]
