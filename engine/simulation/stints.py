"""Who worked when, for a log that names the agent of each item but records no shifts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ..times import MINUTE_MS
from .defaults import alike_agents
from .traffic import Contact

DEFAULT_GAP_MS = 5 * MINUTE_MS


def staff_from_log(
    contacts: Sequence[Contact], queues: Iterable[str], default_queue: str, gap_ms: int = DEFAULT_GAP_MS
) -> list[tuple[int, Mapping[str, Any]]]:
    """Timed commands, in order, that bring in each agent for its stints. Empty if no answered row names an agent.

    An agent has capacity 1 and every skill. It is in the queues in which it answered, and in those in which no named
    agent did, since the log cannot say whose they are.
    """
    work: defaultdict[str, list[Contact]] = defaultdict(list)
    for contact in contacts:
        if contact.agent is not None and contact.outcome != "abandoned":
            work[contact.agent].append(contact)
    served = {agent: {row.queue or default_queue for row in rows} for agent, rows in work.items()}
    anyones: set[str] = set().union(*served.values())
    (alike,) = alike_agents(1, queues, contacts)
    staff: list[tuple[int, Mapping[str, Any]]] = []
    for agent, rows in work.items():
        own = [queue for queue in alike["queues"] if queue in served[agent] or queue not in anyones]
        joining = {**alike, "agent": agent, "name": agent, "queues": own}
        returning = {"do": "set_presence", "agent": agent, "presence": "available"}
        leaving = {**returning, "presence": "offline"}
        for number, (start_ms, end_ms) in enumerate(stints(rows, gap_ms)):
            staff += [(start_ms, returning if number else joining), (end_ms, leaving)]
    return sorted(staff, key=lambda timed: timed[0])


def stints(work: Iterable[Contact], gap_ms: int) -> Iterator[tuple[int, int]]:
    """The start and end of each run of one agent's items, of which there is at least one. A longer gap ends a run."""
    (start_ms, end_ms), *later = sorted(map(_worked_ms, work))
    for from_ms, to_ms in later:
        if from_ms - end_ms > gap_ms:
            yield start_ms, end_ms
            start_ms = from_ms
        end_ms = max(end_ms, to_ms)
    yield start_ms, end_ms


def _worked_ms(contact: Contact) -> tuple[int, int]:
    answered_ms = contact.arrival_ms + (contact.wait_ms or 0)
    # Never of no length: the agent would have left again before the item arrived.
    return answered_ms, answered_ms + (contact.handle_ms or 1)
