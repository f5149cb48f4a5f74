"""The commands. Each checks for `invalid`, then `unknown` and `duplicate`, then `conflict`, and only then acts."""

import inspect
import json
from collections import Counter
from types import SimpleNamespace

from .facts import Facts, ms
from .floor import Floor
from .language import fold, folded, is_number, seconds
from .rulebook import read_rulebook

PRESENCES = ("available", "busy", "dnd", "away", "offline")
QUERIES = ("explain", "order")
NO_CLASSIC_CYCLE = ("accept", "pause", "update_item", "set_rules", "reset_declines", "tick")
AGENT_FIELDS = {"name", "queues", "capacity", "profiles", "skills", "attrs", "bot", "schedule"}
ITEM_FIELDS = {"skills", "attrs", "labels", "selectors"}


class Refused(Exception):
    pass


def require(condition, code):
    if not condition:
        raise Refused(code)


def find(table, name):
    require(name in table, "unknown")
    return table[name]


class Model(Floor):
    def handle(self, command):
        """Takes a dict or a line of JSON, and gives the fixed events and `closed`."""
        self.events = []
        try:
            self.obey(json.loads(command) if isinstance(command, str) else dict(command))
        except json.JSONDecodeError:
            self.emit("refused", code="invalid")
        except Refused as refusal:
            self.emit("refused", code=refusal.args[0])
        return self.events

    def obey(self, fields):
        at = self.time(fields.pop("at")) if "at" in fields else self.now
        require(at >= self.now and not (self.items and at - self.now > ms(400 * 86400)), "invalid")
        self.advance(at)
        verb = fields.pop("do", None)
        fields = {name: value for name, value in fields.items() if name not in ("actor", "note", "key")}
        try:
            action = getattr(self, f"do_{verb}")
            inspect.signature(action).bind(**fields)
        except (AttributeError, TypeError):
            raise Refused("invalid") from None
        joined = action(**fields)
        quiet = verb in NO_CLASSIC_CYCLE or (verb == "update_agent" and not joined)
        if verb not in QUERIES and not (quiet and self.rules.cycles == "classic"):
            self.run_cycle()

    def time(self, at):
        return ms(seconds(at, self.rules.zone) if isinstance(at, str) else at)

    def checked(self, fields, allowed):
        require(fields.keys() <= allowed and fields.get("capacity", 0) >= 0, "invalid")
        if "skills" in fields:
            skills = dict.fromkeys(fields["skills"], 1) if isinstance(fields["skills"], list) else fields["skills"]
            scale = folded(self.rules.levels)
            skills = {name: level if is_number(level) else scale.get(fold(level), 0) for name, level in skills.items()}
            require(all(level > 0 for level in skills.values()), "invalid")
            fields["skills"] = folded(skills)
        require(all(name in self.rules.queues for name in fields.get("queues", [])), "unknown")
        require(all(name in self.rules.profiles for name in fields.get("profiles", [])), "unknown")
        return fields

    def edit(self, record, fields):
        attrs = record.attrs | folded(fields.get("attrs", {}))
        vars(record).update(fields, attrs={name: value for name, value in attrs.items() if value is not None})

    def item_in(self, item, *states):
        item = find(self.items, item)
        require(item.state in states, "conflict")
        return item

    def do_add_agent(self, agent, presence="available", **fields):
        require(fold(presence) in PRESENCES, "invalid")
        fields = self.checked(fields, AGENT_FIELDS)
        require(agent not in self.agents, "duplicate")
        self.agents[agent] = SimpleNamespace(
            id=agent, presence=fold(presence), capacity=1, profiles={}, skills={}, attrs={}, bot=False, schedule=None,
            available_since=self.now, last_released_at=self.now, missed=0, assignments=[],
        )  # fmt: skip
        self.do_update_agent(agent, **fields)

    def do_update_agent(self, agent, **fields):
        fields = self.checked(fields, AGENT_FIELDS)
        agent = find(self.agents, agent)
        before = {name for name, rotation in self.rotations.items() if agent.id in rotation}
        after = set(fields.pop("queues", before))
        self.edit(agent, fields)
        for name in after - before:
            self.rotations[name].append(agent.id)
        for name in before - after:
            self.rotations[name].remove(agent.id)
        for item in self.held_by(agent):
            if item.state == "offered" and item.queue not in after:
                self.release(item)
        return after - before

    def do_remove_agent(self, agent):
        self.do_update_agent(agent, queues=[])
        for item in self.held_by(self.agents.pop(agent)):
            (self.close if item.state == "wrapping" else self.release)(item)

    def do_set_presence(self, agent, presence, reason=None):
        require(fold(presence) in PRESENCES, "invalid")
        self.choose_presence(find(self.agents, agent), fold(presence))

    def do_add_item(self, item, queue, units=None, affinity=None, queued_at=None, **fields):
        queued_at = self.now if queued_at is None else self.time(queued_at)
        require(queued_at <= self.now and (units or 0) >= 0, "invalid")
        fields = self.checked(fields, ITEM_FIELDS)
        find(self.rules.queues, queue)
        require(item not in self.items, "duplicate")
        self.items[item] = SimpleNamespace(
            id=item, queue=queue, units=units, affinity=affinity, queued_at=queued_at, entered_at=queued_at,
            skills={}, attrs={}, labels={}, selectors=[], state="waiting", holder=None, due=None, declines=Counter(),
            exhausted=False, transferred_from=None,
        )  # fmt: skip
        self.edit(self.items[item], fields)

    def do_update_item(self, item, **fields):
        fields = self.checked(fields, ITEM_FIELDS)
        self.edit(find(self.items, item), fields)

    def answered(self, item, agent, offer):
        agent, item = find(self.agents, agent), self.item_in(item, "offered")
        require(item.holder is agent and offer in (None, item.offer), "conflict")
        agent.missed = 0
        return item

    def do_accept(self, item, agent, offer=None):
        self.settle(self.answered(item, agent, offer), "offer")

    def do_reject(self, item, agent, offer=None):
        self.decline(self.answered(item, agent, offer), "rejected")

    def owned(self, item, agent, *states):
        require(agent is None or agent in self.agents, "unknown")
        item = self.item_in(item, *states)
        require(agent in (None, item.holder.id if item.holder else item.parked_by), "conflict")
        return item

    def do_complete(self, item, agent=None):
        item = self.owned(item, agent, "assigned", "parked")
        if item.state == "assigned" and (wrap_up := ms(self.stream(item).wrap_up)):
            item.state, item.due = "wrapping", self.now + wrap_up
        else:
            self.close(item)

    def do_end_wrap_up(self, item):
        self.close(self.item_in(item, "wrapping"))

    def do_cancel(self, item, reason="abandoned"):
        require(reason in ("abandoned", "removed"), "invalid")
        self.close(find(self.items, item), reason)

    def do_park(self, item, agent=None):
        item = self.owned(item, agent, "assigned")
        item.parked_by = item.holder.id
        self.release(item)
        item.state = "parked"

    def do_reopen(self, item):
        item = self.item_in(item, "parked")
        item.state, item.declines, item.transferred_from = "waiting", Counter(), None
        item.queued_at = item.entered_at = self.now
        item.affinity = item.parked_by if self.stream(item).affinity else None
        self.items[item.id] = self.items.pop(item.id)

    def do_transfer(self, item, queue):
        find(self.rules.queues, queue)
        item = self.item_in(item, "waiting", "offered", "assigned")
        if item.state == "assigned":
            item.transferred_from = item.holder.id
        self.release(item)
        item.queue, item.entered_at, item.affinity = queue, self.now, None

    def can_take(self, item, agent):
        return agent.presence != "offline" and Facts(self, item, agent, ignoring=item).has_capacity()

    def do_assign(self, item, agent, force=False):
        agent, item = find(self.agents, agent), self.item_in(item, "waiting", "offered", "assigned")
        require(not (item.state == "assigned" and item.holder is agent), "conflict")
        require(force or self.can_take(item, agent), "conflict")
        self.release(item)
        self.take(item, agent)
        self.settle(item, "supervisor")

    def do_pick(self, item, agent):
        agent, item = find(self.agents, agent), self.item_in(item, "waiting")
        require(agent.id in self.rotations[item.queue] and self.can_take(item, agent), "conflict")
        self.take(item, agent)
        self.settle(item, "agent")

    def do_reset_declines(self, item):
        find(self.items, item).declines.clear()

    def do_pause(self, queue):
        find(self.rules.queues, queue)
        self.paused.add(queue)

    def do_resume(self, queue):
        find(self.rules.queues, queue)
        self.paused.discard(queue)

    def do_set_rules(self, toml):
        try:
            rules = read_rulebook(toml)
        except ValueError:
            raise Refused("invalid") from None
        require(all(item.queue in rules.queues for item in self.items.values()), "conflict")
        for name in self.rules.queues.keys() - rules.queues.keys():
            self.rotations.pop(name, None)
            self.paused.discard(name)
        self.rules = rules

    def do_cycle(self):
        pass

    do_tick = do_cycle

    def do_order(self, queue=None):
        require(queue is None or queue in self.rules.queues, "unknown")
        self.emit("ordered", items=[item.id for item in self.order() if queue in (None, item.queue)])

    def do_explain(self, item):
        item = find(self.items, item)
        if item.state != "waiting":
            self.emit("explained", item=item.id)
            return
        queue = self.rules.queues[item.queue]
        facts = {who: Facts(self, item, self.agents[who]) for who in self.rotations[item.queue]}
        candidates = [who for who, _ in self.candidates(item)]
        excluded = {who: self.obstacle(item, queue, facts[who]) for who in facts if who not in candidates}
        self.emit("explained", item=item.id, candidates=candidates, excluded=excluded)
        if queue.method == "best_worker":
            scores = {who: facts[who].value(queue.score) for who in candidates}
            self.events[-1]["scores"] = {who: score if is_number(score) else None for who, score in scores.items()}

    def obstacle(self, item, queue, facts):
        reasons = {
            "declined": self.has_refused(item, facts.person.id),
            "rule": queue.method == "custom",
            "skills": queue.stream.skill_match == "exact" and not facts.has_skills(),
            "selectors": not queue.bypass_selectors and not facts.meets_selectors(),
            "presence": facts.person.presence not in queue.stream.presences,
            "capacity": True,
        }
        return next(reason for reason, applies in reasons.items() if applies)
