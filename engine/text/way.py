"""An item's way in words: what intake made of it, each door and overflow, and what is to come."""

from collections.abc import Iterable, Iterator
from datetime import UTC, tzinfo

from ..model import EventRecord, countdown, events, quote, skill_list
from ..model.explanations import ComingOverflow
from ..queries import ItemTrial
from .section import Names, Section, local_time

BY_RULES = events.Classified | events.Routed | events.ExitEvent

_SKIPPED = {
    "loop": "it has been there already",
    "promise": "no rule closes work that was begun or promised",
    "never": "its `from` is no time for this item",
}


def way_section(history: Iterable[EventRecord], zone: tzinfo = UTC) -> Section | None:
    """From one item's events, oldest first. None if no rule has touched its way."""
    history = list(history)
    if not any(isinstance(event, BY_RULES) for event in history):
        return None
    return Section("How did it get here?", list(_way(history, zone)))


def trial_sections(trial: ItemTrial, name: Names = str, zone: tzinfo = UTC) -> list[Section]:
    way = Section("Where would it go?", list(_way(trial.way, zone)))
    if trial.queue is None:
        return [way]
    way.lines.extend(f"  not diverted by {quote(each.rule)}: {each.clause}" for each in trial.door_passed)
    first = (
        f"{name(trial.candidates[0])} is its best candidate now." if trial.candidates else "Nobody could take it now."
    )
    due = [f"It would be due at {local_time(trial.due_at, zone)}."] if trial.due_at else []
    return [way, Section(f"And in {quote(trial.queue)}?", [first, trial.tally, *due, *overflow_lines(trial.overflow)])]


def overflow_lines(coming: Iterable[ComingOverflow]) -> Iterator[str]:
    for each in coming:
        rule, act = quote(each.rule), f"overflows to {each.to}" if each.to else f"is closed ({each.close})"
        if each.skipped:
            yield f"{rule} is skipped: {_SKIPPED[each.skipped]}."
            continue
        when = f" in {countdown(round(each.applies_in * 1000))}" if each.applies_in else ""
        yield f"It {act}{when}, by {rule}{', if that rule holds' if each.unless else ''}."
        if each.unless:
            yield f"  at present, {each.unless}"


def _way(history: list[EventRecord] | list[events.ItemEvent], zone: tzinfo) -> Iterator[str]:
    for place, event in enumerate(history):
        match event:
            case events.ItemAdded():
                first = next((e for e in history[place + 1 :] if not isinstance(e, events.Classified)), None)
                if not (isinstance(first, events.Routed) and first.at == event.at):
                    door = first.from_queue if isinstance(first, events.Diverted) else event.queue
                    yield f"Added to {quote(door)} by name."
            case events.Classified():
                yield from map(_effect, event.rules)
            case events.Routed():
                share = ", as its share of a split" if event.split else ""
                by = f"by {quote(event.rule)}{share}" if event.rule else "as the fallback"
                yield f"Routed to {quote(event.queue)} {by}."
                yield from (f"  not {quote(each.rule)}: {each.clause}" for each in event.passed_over)
            case events.ExitEvent():
                how = "Diverted at the door of" if isinstance(event, events.Diverted) else "Overflowed from"
                end = f"to {quote(event.to)}" if event.to else f"and closed ({event.close})"
                yield f"{how} {quote(event.from_queue)} {end}, by {quote(event.rule)}."
            case events.Transferred(by=None) if not isinstance(history[place - 1], events.Routed):
                yield f"Transferred from {quote(event.from_queue)} to {quote(event.queue)}."
            case events.Parked(agent=None, until=str(until)):
                yield f"Parked until {local_time(until, zone)}."


def _effect(effect: events.RuleEffect) -> str:
    parts = [f"set {name} = {quote(value)}" for name, value in effect.set.items()]
    if effect.skills:
        parts.append(f"needs {skill_list(effect.skills)}")
    return f"Classified by {quote(effect.rule)}: {'; '.join(parts) or 'it added nothing'}."
