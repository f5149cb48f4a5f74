"""One queue's waiting items that an overflow rule could act on, grouped so that one item answers for many."""

from bisect import bisect_left, insort
from collections.abc import Callable, Iterator, Mapping

from ...model import ExitRule, Expression, Item, Place, State
from ...rules.language.evaluate import all_of, compiled
from ...rules.language.names import Reads
from ..order import applies
from .figures import QueueFigures
from .queue import QueueIndex
from .reads import probes, reads

Key = tuple[tuple[int, ...], tuple[object, ...]]
"""The rules that an item meets so far as the item alone decides, and all else that they read of it."""

_TIMES_OF_ENTRY = {"entered_at", "due_at"}


class OverflowIndex:
    """A group for which no rule holds is not asked again until something that the rules read of the floor changes."""

    def __init__(self, queue: QueueIndex, queues: Mapping[str, QueueIndex], state: State) -> None:
        self._queue, self._queues, self._state, self._rules = queue, queues, state, queue.rules.overflow
        self.facts = queue.facts.fresh()
        self.facts.floor = self._figures = QueueFigures(queues, state, of_overflow=True)
        zone = self.facts.rules.zone
        own = [[clause for clause in rule.when.clauses() if reads(clause) in Reads.ITEM] for rule in self._rules]
        rest = [[clause for clause in rule.when.clauses() if reads(clause) not in Reads.ITEM] for rule in self._rules]
        self._own, self._rest = ([all_of([compiled(c, zone) for c in each]) for each in part] for part in (own, rest))
        clauses = [clause for each in rest for clause in each]
        calls = {node.value for clause in clauses for node in clause.walk() if node.kind == "queue_call"}
        self.hours_read = [hours for name, read in calls if name == "is_open" and (hours := queues[read].rules.hours)]
        self._targets = [queues[read] for name, read in sorted(calls) if name == "agents_free"]
        self._asks_exhaustion = any("is_exhausted" in clause.names() for clause in clauses)
        # An item's candidates elsewhere then depend on the instant at which it is asked.
        self._by_clock = any(
            rule.when.names() & _TIMES_OF_ENTRY for each in self._targets for rule in each.rules.assign
        )
        self._item_probes = probes(clauses, zone)
        self._floor_probes = [probe for clause in clauses for probe in self._watch(clause)]
        self._key_of: dict[str, tuple[Key, Place]] = {}
        self._groups: dict[Key, list[Place]] = {}
        self._unasked: set[Key] = set()
        self._floor_seen: object = None

    def add(self, item: Item) -> None:
        place, group = self._queue.entries[item.id]
        facts = self.facts.of(item)
        met = tuple(
            number
            for number, rule in enumerate(self._rules)
            if not rule.skipped_for(item) and applies(rule, facts) and self._own[number](facts)
        )
        if not met or group.is_kept:
            return
        asked = [probe(facts) for probe in self._item_probes]
        for target in self._targets:
            asked.append(target.groups.key_of(target.facts.fresh().of(self._figures.entering(target.rules.name, item))))
        key = met, (*asked, self._asks_exhaustion and group.key, self._by_clock and item.id)
        self._key_of[item.id] = key, place
        if key not in self._groups:
            self._groups[key] = []
            self._unasked.add(key)
        insort(self._groups[key], place)

    def remove(self, item: Item) -> None:
        if (found := self._key_of.pop(item.id, None)) is not None:
            key, place = found
            places = self._groups[key]
            del places[bisect_left(places, place)]
            if not places:
                del self._groups[key]
                self._unasked.discard(key)

    def first(self) -> tuple[Place, ExitRule] | None:
        """The first item for which a rule holds, with the first such rule."""
        if not self._groups:
            return None
        seen = [probe() for probe in self._floor_probes], self._by_clock and self.facts.present.now_ms
        if seen != self._floor_seen:
            self._floor_seen, self._unasked = seen, set(self._groups)
        for key in sorted(self._unasked, key=lambda key: self._groups[key][0]):
            place = self._groups[key][0]
            if rule := self.rule_for(self._state.items[place[-1]]):
                return place, rule
            self._unasked.remove(key)
        return None

    def rule_for(self, item: Item, *, timed_only: bool = False) -> ExitRule | None:
        facts = self.facts.of(item)
        for number in self._key_of[item.id][0][0] if item.id in self._key_of else ():
            if (self._rules[number].is_timed or not timed_only) and self._rest[number](facts):
                return self._rules[number]
        return None

    def _watch(self, tree: Expression) -> Iterator[Callable[[], object]]:
        """Functions whose values stay the same while all that the expression reads of the floor does."""
        if reads(tree) == Reads.QUEUE:
            value = compiled(tree, self.facts.rules.zone)
            yield lambda: value(self.facts)
        elif tree.kind == "queue_call":
            target = self._queues[tree.value[1]]
            yield lambda: (self._state.is_paused(target.rules.name), target.readiness())
        elif tree.kind == "name" and tree.value == "is_exhausted":
            yield lambda: self._queue.member_changes
        else:
            for part in tree.parts:
                yield from self._watch(part)
