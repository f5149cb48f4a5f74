"""An item's or an agent's details, timeline and explanation, as paragraphs."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from ...data.live.floor import Entry
from ...engine.explain.text import sections, why_lines
from ...engine.state import Agent, Event, Item
from ...engine.times import parse_time, to_datetime
from ...engine.wording import clip, count, quote
from ..source import Source
from ..text import attributes, countdown, duration, skills
from ..widgets.page import Paragraph, Part
from ..widgets.spans import Span
from ..words import agent_name, declined_by, tell

_LABEL_CELLS = 12
_TIME_CELLS = 10
_MOST_CHARS = 2000
_MOST_AGENTS = 12
_STATES = {"offered": "offered to", "assigned": "assigned to", "wrapping": "in wrap-up with", "parked": "parked by"}
_AUTOMATIC = frozenset({"offered", "withdrawn", "exhausted", "revived", "requeued"})


def facts(record: Item | Agent, source: Source) -> list[Paragraph]:
    rows = _of_item(record, source) if isinstance(record, Item) else _of_agent(record, source)
    return [Paragraph(Span(clip(text, _MOST_CHARS)), label.ljust(_LABEL_CELLS)) for label, text in rows if text]


def _of_item(item: Item, source: Source) -> Iterator[tuple[str, str]]:
    view, now_ms = source.view, source.now_ms
    target = duration(view.rules.queues[item.queue].target_ms)
    if item.state == "waiting":
        stuck = ", and exhausted" * (item.exhausted_ms is not None)
        yield "Now", f"waiting for {duration(now_ms - item.wait_from_ms)}{stuck}"
    else:
        holder = agent_name(view.agents, item.agent)
        left = "" if item.due_ms is None else f", {countdown(item.due_ms - now_ms)} left"
        yield "Now", f"{_STATES[item.state]} {holder} for {duration(now_ms - item.since_ms)}{left}"
    yield "Queue", f"{item.queue}, target {target}"
    yield "Skills", skills(item.skills)
    yield "Attributes", attributes(item.attrs)
    yield "Labels", attributes(item.labels)
    yield "Selectors", ", ".join(f"{each.key} {each.op} {quote(each.value)}" for each in item.selectors)
    yield "Units", "" if item.units is None else str(item.units)
    yield "Prefers", agent_name(view.agents, item.affinity)
    yield "Declines", declined_by(item, view.agents)


def _of_agent(agent: Agent, source: Source) -> Iterator[tuple[str, str]]:
    note, now_ms = f" ({agent.reason})" if agent.reason else "", source.now_ms
    yield "Id", agent.id + ", a bot" * agent.bot
    yield "Now", f"{agent.presence}{note} for {duration(now_ms - agent.presence_since_ms)}"
    yield "Capacity", f"{agent.load.units} of {count(agent.capacity, 'unit')} in use"
    yield "Profiles", ", ".join(f"{name} {most}" for name, most in agent.profiles.items())
    yield "Holding", ", ".join(sorted(agent.load.items))
    yield "Queues", ", ".join(agent.turns) or "none"
    yield "Skills", skills(agent.skills)
    yield "Attributes", attributes(agent.attrs)
    if agent.schedule:
        yield "Shifts", "; ".join(f"{' '.join(s.days)} {s.start}-{s.end}" for s in agent.schedule.shifts)
    if agent.day == source.view.date(now_ms):
        yield "Today", f"{agent.day_assigned:,} assigned, {agent.day_declined:,} declined"


def explained_parts(explained: Mapping[str, Any], source: Source) -> list[Part]:
    found = sections(explained, partial(agent_name, source.view.agents), _MOST_AGENTS)
    is_working = bool(explained.get("holds"))
    return [
        Part("What else could this agent take?" if is_working else heading, [_indented(line) for line in lines])
        for heading, lines in found
    ]


def _indented(line: str) -> Paragraph:
    text = line.lstrip(" ")
    depth = len(line) - len(text)
    return Paragraph(Span(text), f"{'·':>{depth - 1}} " if depth else "")


def story(entries: Sequence[Entry], source: Source) -> list[Paragraph]:
    """The date is given wherever it changes, starting from the source's own."""
    agents, zone = source.view.agents, source.view.rules.zone
    day, told = to_datetime(source.now_ms, zone).date(), []
    for _, event, actor in entries:
        moment = to_datetime(parse_time(event["at"]), zone)
        if moment.date() != day:
            day = moment.date()
            told.append(Paragraph(Span(f"{day:%a} {day.day} {day:%b %Y}", "strong")))
        text, tone = tell({**event, "why": None}, agents)
        who = f" (by {actor})" if actor and _is_manual(event) else ""
        told.append(Paragraph(Span(text + who, tone), f"{moment:%H:%M:%S}".ljust(_TIME_CELLS)))
        if why := event.get("why"):
            told.append(
                Paragraph(Span(" ".join(why_lines(why, partial(agent_name, agents))), "dim"), " " * _TIME_CELLS)
            )
    return told


def _is_manual(event: Event) -> bool:
    """A cycle's events are filed under whoever sent the command before it, who did not choose them."""
    return event["event"] not in _AUTOMATIC and event.get("by") != "auto"
