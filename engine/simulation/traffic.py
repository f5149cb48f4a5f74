"""Traffic: the calls, chats and cases of a log, and what the log says really happened to them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Literal

from msgspec import Struct

from ..measures import Report, Work, attribute_of
from ..measures.report import Count, Hours, RowKey
from ..model import Rulebook, Tally

Outcome = Literal["answered", "abandoned"]


class Contact(Struct, frozen=True, gc=False):
    """One row of a log. What the log does not say is None."""

    id: str
    arrival_ms: int
    queue: str | None = None
    skills: dict[str, float] = {}
    attrs: dict[str, Any] = {}
    handle_ms: int | None = None
    patience_ms: int | None = None
    """The customer leaves after waiting this long."""
    wait_ms: int | None = None
    """With `outcome` and `agent`, what really happened."""
    outcome: Outcome | None = None
    agent: str | None = None
    by_bot: bool = False
    extras: dict[str, Any] | None = None
    """The other fields of its `add_item`, which only a stored floor records: labels, selectors, units and affinity."""
    from_totals: bool = False
    """Its arrival and handle time were drawn, from a row that gave only a count and a mean."""


def observed(
    contacts: Sequence[Contact], rules: Rulebook, queue: str, *, target_ms: int | None = None, by: str | None = None
) -> Report | None:
    """None if no row has an outcome. `queue` is for rows that name none, and the rules must have every queue."""
    if not any(contact.outcome for contact in contacts):
        return None
    counts: defaultdict[RowKey, Count] = defaultdict(Count)
    agents: dict[str, Work] = {}
    hours = Hours(rules.zone)
    for contact in contacts:
        name = contact.queue or queue
        count = counts[RowKey(name, None, hours.of(contact.arrival_ms), attribute_of(contact.attrs, by))]
        if contact.outcome != "answered":
            count.add(Tally(abandoned=1) if contact.outcome else Tally(unfinished=1))
            continue
        if contact.by_bot:
            count.add(Tally(by_bots=1))
        elif contact.wait_ms is None:
            count.tally += Tally(answered=1)
        else:
            count.add(
                Tally.of_answer(contact.wait_ms, rules.queues[name].target_ms if target_ms is None else target_ms)
            )
        if contact.agent is not None:
            work = agents.setdefault(contact.agent, Work(name=contact.agent, bot=contact.by_bot))
            work.assigned += 1
            work.busy_ms += contact.handle_ms or 0
    return Report.of(
        counts,
        by_agent=dict(sorted(agents.items())),
        start_ms=contacts[0].arrival_ms,
        end_ms=max(c.arrival_ms + (c.wait_ms or 0) + (c.handle_ms or 0) for c in contacts),
        timezone=rules.zone.key,
        attribute=by,
    )
