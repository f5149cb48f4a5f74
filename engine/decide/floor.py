"""Commands about queues and rules."""

from collections import Counter

from ..commands import Refusal
from ..commands.models import Pause, SetRules
from ..core import Core
from ..rules.problems import RulebookError
from ..rules.read import read_rules
from ..wording import clip, count, quote

_MESSAGE_CHARS = 4000


def pause(core: Core, command: Pause) -> None:
    queue, pausing = core.queue(command.queue), command.do == "pause"
    if core.state.is_paused(queue.name) != pausing:
        core.emit("paused" if pausing else "resumed", queue=queue.name)


def set_rules(core: Core, command: SetRules) -> None:
    try:
        rules = read_rules(command.toml, core.scorers)
    except RulebookError as error:
        raise Refusal("invalid", clip(f"toml: {error}", _MESSAGE_CHARS)) from None
    version = core.state.header.rules_version
    if command.replaces not in (None, version):
        raise Refusal("conflict", f"the rules in force are version {version}, not version {command.replaces}")
    dropped = [name for name in core.rules.queues if name not in rules.queues]
    in_use = Counter(item.queue for item in core.state.items.values()) if dropped else Counter()
    for name in dropped:
        if in_use[name]:
            raise Refusal("conflict", f"the new rules drop {quote(name)}, which has {count(in_use[name], 'open item')}")
    for agent in list(core.state.agents.values()):
        kept = [name for name in agent.turns if name in rules.queues]
        if len(kept) < len(agent.turns):
            core.emit("agent_updated", agent=agent.id, queues=kept)
    core.emit("rules_set", version=version + 1, timezone=rules.zone.key, dropped=dropped, toml=command.toml)
