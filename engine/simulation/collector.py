"""Builds a report from a stream of events: a replay's, or a stored floor's."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from copy import deepcopy

from msgspec.structs import replace

from ..apply import apply
from ..order import Placer, bucket_name
from ..rules.read import read_rules
from ..rules.scene import Present, Scene
from ..state import Event, State
from ..tally import Tally
from ..times import parse_time
from .measures import Count, Group, Hours, Report, attribute_of
from .timesheet import Timesheet

_OF_AGENTS = frozenset({"agent_added", "agent_updated", "agent_removed", "presence_set"})


class Collector:
    """Follows every event after a state, which it leaves alone. A wait counts in the span in which it ends.

    The span begins at `since_ms`, or else at the state's clock. `target_ms` overrides every queue's own, and `by` names
    an item attribute to break the measures down by.
    """

    def __init__(
        self, state: State, *, since_ms: int | None = None, target_ms: int | None = None, by: str | None = None
    ) -> None:
        self._start_ms = self._last_ms = state.header.clock_ms if since_ms is None else since_ms
        self._target_ms, self._by = target_ms, by
        self._counts: defaultdict[Group, Count] = defaultdict(Count)
        self._timesheet = Timesheet(state, self._start_ms)
        self._comings_and_goings: list[Event] = []
        """Held back until an item next moves, so that shifts after the last work do not count as idle time."""
        self._waits_from_ms = {item.id: item.wait_from_ms for item in state.items.values() if not item.answered}
        # Events name no bucket, so the items are kept as rules see them. Who holds them is left out, to save time.
        self._items = State(replace(state.header))
        self._items.items = {name: replace(item, hold=None, agent=None) for name, item in state.items.items()}
        self._read_rules(state.header.rules_toml)
        self._handlers: dict[str, Callable[[Event, int], None]] = {
            "assigned": self._assigned,
            "declined": self._declined,
            "closed": self._closed,
            "item_updated": lambda event, _: apply(self._items, event),
            "rules_set": lambda event, _: self._read_rules(event["toml"]),
            **dict.fromkeys(("item_added", "reopened", "transferred"), self._entered),
            **dict.fromkeys(("parked", "requeued"), lambda event, at_ms: self._timesheet.release(event["item"], at_ms)),
        }

    def follow(self, events: Iterable[Event], at_ms: int | None = None) -> None:
        """`at_ms` is the time of them all, if the caller knows it."""
        for event in events:
            if (handle := self._handlers.get(event["event"])) is not None:
                if self._comings_and_goings:
                    self._settle_agents()
                self._last_ms = parse_time(event["at"]) if at_ms is None else at_ms
                handle(event, self._last_ms)
            elif event["event"] in _OF_AGENTS:
                self._comings_and_goings.append(event)

    def report(self, until_ms: int | None = None) -> Report:
        """The span ends at `until_ms`, or else when an item last moved. Items still waiting then are unfinished."""
        end_ms = self._last_ms if until_ms is None else until_ms
        self._settle_agents(end_ms)
        counts = deepcopy(self._counts) if self._waits_from_ms else self._counts
        for item in self._waits_from_ms:
            counts[self._group(item, end_ms)].add(Tally(unfinished=1))
        return Report.of(
            counts,
            by_agent=self._timesheet.until(end_ms),
            start_ms=self._start_ms,
            end_ms=end_ms,
            timezone=self._rules.zone.key,
            attribute=self._by,
        )

    def _read_rules(self, toml: str) -> None:
        rules = self._rules = read_rules(toml)
        self._hours, self._present = Hours(rules.zone), Present(rules, self._last_ms)
        scenes = [Scene(rules, queue, self._present, lambda _: 0) for queue in rules.queues.values()]
        self._placers = {scene.queue.name: (scene, Placer(scene)) for scene in scenes}

    def _settle_agents(self, until_ms: int | None = None) -> None:
        events, self._comings_and_goings = self._comings_and_goings, []
        for event in events:
            at_ms = parse_time(event["at"])
            if until_ms is None or at_ms <= until_ms:
                self._timesheet.agent_changed(event, at_ms)
            else:
                self._comings_and_goings.append(event)

    def _group(self, name: str, now_ms: int) -> Group:
        item = self._items.items[name]
        scene, placer = self._placers[item.queue]
        place = 0
        if scene.queue.prioritize or item.affinity:
            self._present.move(now_ms)
            place = placer.place(scene.of(item))[1]
        bucket = bucket_name(scene.queue, place)
        hour = self._hours.of(self._waits_from_ms.get(name, item.entered_ms))
        return Group(item.queue, bucket, hour, attribute_of(item.attrs, self._by))

    def _entered(self, event: Event, now_ms: int) -> None:
        name = event["item"]
        apply(self._items, event, now_ms)
        self._timesheet.release(name, now_ms)
        self._waits_from_ms.setdefault(name, self._items.items[name].entered_ms)

    def _end_wait(self, event: Event, now_ms: int) -> None:
        if (tally := Tally.of_event(event, self._target_ms)) is not None:
            self._counts[self._group(event["item"], now_ms)].add(tally)
        self._waits_from_ms.pop(event["item"], None)

    def _assigned(self, event: Event, now_ms: int) -> None:
        self._end_wait(event, now_ms)
        self._timesheet.give(event["item"], event["agent"], now_ms)

    def _closed(self, event: Event, now_ms: int) -> None:
        if event["item"] in self._waits_from_ms:
            self._end_wait(event, now_ms)
        self._timesheet.release(event["item"], now_ms)
        del self._items.items[event["item"]]

    def _declined(self, event: Event, now_ms: int) -> None:
        work, missed = self._timesheet.work_of(event["agent"]), event["reason"] == "timeout"
        work.missed += missed
        work.rejected += not missed
        if not work.bot:
            count = self._counts[self._group(event["item"], now_ms)]
            count.missed += missed
            count.rejected += not missed
