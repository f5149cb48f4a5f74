"""Brings a log and a rulebook together, or says why they do not fit."""

from argparse import Namespace
from collections.abc import Collection, Sequence

from msgspec.structs import replace

from ..data.errors import UserError
from ..data.importers.traffic.log import FloorTraffic, Traffic
from ..data.scorers import SCORERS
from ..engine.rules.problems import RulebookError
from ..engine.rules.read import read_rules
from ..engine.rules.rulebook import Rulebook
from ..engine.simulation.defaults import plain_rules
from ..engine.simulation.traffic import Contact
from ..engine.text.dates import plain_lower
from ..engine.wording import count
from .output import tell

_DEFAULT_QUEUE = "calls"


def fit_to_rules(
    args: Namespace,
    contacts: Sequence[Contact],
    rules: Rulebook | None,
    *,
    staffed: Sequence[str] = (),
    auto_accept: bool = True,
) -> tuple[list[Contact], Rulebook, str]:
    """The rows, with queues spelt as the rules do; the rules; and the queue for rows that name none.

    Without rules, plain ones are made for the log's queues and the `staffed` ones.
    """
    if contacts[0].arrival_ms < 0:
        raise UserError(f"{args.traffic}: item {contacts[0].id!r} arrives before 1970, where a floor's clock begins")
    queue = args.queue or _only_queue(staffed if rules is None else rules.queues, contacts)
    asked = sorted({contact.queue or queue for contact in contacts})
    if rules is None:
        others = [name for name in staffed if plain_lower(name) not in map(plain_lower, asked)]
        try:
            rules = read_rules(plain_rules([*asked, *others], auto_accept=auto_accept))
        except RulebookError as error:
            raise UserError(f"a queue's name cannot be used:\n{error}") from error
    spelt = {name: _spelt(name, rules, args.rules) for name in asked}
    rows = [
        row if not row.queue or row.queue in rules.queues else replace(row, queue=spelt[row.queue]) for row in contacts
    ]
    return rows, rules, spelt.get(queue, queue)


def with_own_rules(traffic: Traffic, rules: Rulebook | None) -> tuple[list[Contact], Rulebook | None]:
    """A floor that is given no rules is played by its latest, without the items of queues that it has dropped."""
    if rules is not None or not isinstance(traffic, FloorTraffic):
        return traffic.contacts, rules
    try:
        rules = read_rules(traffic.rules, SCORERS)
    except RulebookError as error:
        raise UserError(f"the floor's own rulebook cannot be used here, so give --rules:\n{error}") from error
    kept = [contact for contact in traffic.contacts if contact.queue in rules.queues]
    if all(contact.handle_ms is None for contact in kept):
        raise UserError(
            "all the floor's finished work was in queues that it no longer has: give --rules that have them"
        )
    if dropped := len(traffic.contacts) - len(kept):
        tell(f"left out: {count(dropped, 'item')} in queues that the floor no longer has")
    return kept, rules


def check_units(rules: Rulebook, contacts: Sequence[Contact], default_queue: str, path: str | None) -> None:
    """For agents of capacity 1."""
    for name in sorted({contact.queue or default_queue for contact in contacts}):
        queue = rules.queues[name]
        if queue.workstream.units > 1 and queue.method != "custom":
            raise UserError(
                f"{path or 'the rulebook'}: an item of {name!r} takes {queue.workstream.units} units, "
                "and --agents gives each agent 1"
            )


def _only_queue(queues: Collection[str], contacts: Sequence[Contact]) -> str:
    if len(queues) > 1 and not all(contact.queue for contact in contacts):
        raise UserError(f"the traffic has rows with no queue: choose one with --queue ({', '.join(queues)})")
    return next(iter(queues), _DEFAULT_QUEUE)


def _spelt(name: str, rules: Rulebook, path: str | None) -> str:
    alike = (
        [name] if name in rules.queues else [known for known in rules.queues if plain_lower(known) == plain_lower(name)]
    )
    if len(alike) != 1:
        known = ", ".join(rules.queues) or "none"
        raise UserError(f"{path or 'the rulebook'} has no queue {name!r} for the traffic; it has {known}")
    return alike[0]
