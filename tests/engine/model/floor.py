"""Which item goes first, which agent gets it, and what the clock does. Times are milliseconds."""

import math
from collections import defaultdict
from datetime import UTC
from types import SimpleNamespace

from .facts import Facts, local, ms, on_shift
from .rulebook import read_rulebook

FIVE_MINUTES = 300_000


class Floor:
    def __init__(self, toml):
        self.rules = read_rulebook(toml)
        self.now = self.offers = 0
        self.agents = {}
        self.items = {}  # in the order in which they were added or reopened
        self.rotations = defaultdict(list)
        self.paused = set()
        self.events = []

    def emit(self, event, **fields):
        self.events.append({"at": local(self.now, UTC).isoformat(), "event": event, **fields})

    def held_by(self, agent):
        return [item for item in self.items.values() if item.holder is agent]

    def waiting(self):
        return [item for item in self.items.values() if item.state == "waiting"]

    def stream(self, item):
        return self.rules.queues[item.queue].stream

    def cost(self, item):
        stream = self.stream(item)
        units = stream.units if item.units is None else item.units
        return SimpleNamespace(units=units, profiles=stream.profiles, channel=stream.channel)

    def order(self):
        def key(item):
            queue = self.rules.queues[item.queue]
            group = (item.queue.casefold(), item.queue) if queue.prioritize else ()
            bucket = (-1, []) if item.affinity is not None else Facts(self, item).first_rule(queue.prioritize)
            return queue.priority, group, bucket, item.queued_at

        return sorted(self.waiting(), key=key)

    def left_to_people(self, item):
        return len(item.declines) >= self.rules.max_decliners

    def has_refused(self, item, agent_id):
        return self.left_to_people(item) or item.declines[agent_id] >= self.rules.decline_limit

    def candidates(self, item, emptied=False):
        """Each candidate's id, best first, with the name of the rule that admits it."""
        rules, ranked = self.rules.queues[item.queue].assign, []
        for turn, who in enumerate(self.rotations[item.queue]):
            if not self.has_refused(item, who):
                number, keys = Facts(self, item, self.agents[who], emptied).first_rule(rules)
                if number < len(rules):
                    declines = item.declines[who] + (who == item.transferred_from)
                    ranked.append((declines, who != item.affinity, number, keys, turn, (who, rules[number].name)))
        return [each[-1] for each in sorted(ranked)]

    def in_sight(self, records_only):
        items = [item for item in self.order() if item.queue not in self.paused and not self.left_to_people(item)]
        if self.rules.cycles == "eager":
            return items
        seen = set()
        for name, queue in self.rules.queues.items():
            if queue.stream.channel == "record" or not records_only:
                own = [item for item in self.waiting() if item.queue == name and not self.left_to_people(item)]
                oldest = {item.id for item in sorted(own, key=lambda item: item.queued_at)[: queue.prioritize_limit]}
                seen.update([item.id for item in items if item.id in oldest][: queue.block_size])
        return [item for item in items if item.id in seen]

    def run_cycle(self, records_only=False):
        while self.match_one(records_only):
            pass
        for item in self.waiting():
            limit_reached = any(count >= self.rules.decline_limit for count in item.declines.values())
            exhausted = self.left_to_people(item) or (limit_reached and not self.candidates(item, emptied=True))
            if exhausted and not item.exhausted:
                self.emit("exhausted", item=item.id)
            item.exhausted = exhausted

    def match_one(self, records_only):
        for item in self.in_sight(records_only):
            for who, rule in self.candidates(item):
                self.take(item, self.agents[who])
                if self.stream(item).auto_accept:
                    self.settle(item, "auto")
                else:
                    self.offers += 1
                    item.state, item.offer = "offered", self.offers
                    item.due = self.now + ms(self.stream(item).offer_timeout)
                    self.emit("offered", item=item.id, agent=who, rule=rule, offer=item.offer)
                return True
        return False

    def take(self, item, agent):
        item.holder, item.hold, item.exhausted = agent, self.cost(item), False
        rotation = self.rotations[item.queue]
        if agent.id in rotation:
            rotation.remove(agent.id)
            rotation.append(agent.id)

    def settle(self, item, by):
        item.state, item.due = "assigned", None
        item.holder.assignments.append((self.now, item.hold.profiles))
        self.emit("assigned", item=item.id, agent=item.holder.id, by=by)

    def release(self, item):
        """Takes an item from whoever holds it, and leaves it waiting."""
        if item.state == "offered":
            self.emit("withdrawn", item=item.id, agent=item.holder.id)
        elif item.holder:
            item.holder.available_since = self.now
            if item.hold.channel == "voice":
                item.holder.last_released_at = self.now
        item.state, item.holder, item.due = "waiting", None, None

    def decline(self, item, reason):
        who = item.holder.id
        item.declines[who] += 1
        item.state, item.holder, item.due = "waiting", None, None
        self.emit("declined", item=item.id, agent=who, reason=reason, count=item.declines[who])

    def close(self, item, outcome="completed"):
        self.release(item)
        del self.items[item.id]
        self.emit("closed", item=item.id, outcome=outcome)

    def choose_presence(self, agent, presence):
        if presence in ("available", "busy") and agent.presence not in ("available", "busy"):
            agent.available_since = self.now
        agent.presence, agent.missed = presence, 0
        for item in self.held_by(agent):
            if item.state == "offered" and presence not in self.stream(item).presences:
                self.release(item)

    def advance(self, until):
        while (instant := self.next_instant(until)) is not None:
            self.now = instant
            due = [item for item in self.items.values() if item.due == instant]
            silent = [item.holder for item in due if item.state == "offered"]
            for item in due:
                if item.state == "offered":
                    item.holder.missed += 1
                    self.decline(item, "timeout")
                else:
                    self.close(item)
            for agent in silent:
                if 0 < self.rules.away_after_missed <= agent.missed:
                    self.choose_presence(agent, "away")
            self.run_cycle(records_only=self.rules.cycles == "classic" and not due)
        self.now = until

    def next_instant(self, until):
        instants = [item.due for item in self.items.values() if item.due is not None]
        if self.rules.cycles == "eager":
            for item in self.waiting():
                queue = self.rules.queues[item.queue]
                delays = [rule.after for rule in queue.prioritize + queue.assign]
                delays += [each["expires"] for each in item.selectors if "expires" in each]
                instants += [item.entered_at + ms(delay) for delay in delays]
            if self.waiting():
                instants += self.calendar_change(min([until, *(at for at in instants if at > self.now)]))
        elif self.waiting() and any(queue.stream.channel == "record" for queue in self.rules.queues.values()):
            instants.append((self.now // FIVE_MINUTES + 1) * FIVE_MINUTES)
        return min((at for at in instants if self.now < at <= until), default=None)

    def calendar_change(self, until):
        """The next midnight or edge of a shift, if any, found by watching the clock go round."""
        zone = self.rules.zone
        schedules = [agent.schedule for agent in self.agents.values() if agent.schedule]
        minutes = [int(shift[edge][3:]) for each in schedules for shift in each["shifts"] for edge in ("from", "to")]
        step = math.gcd(15, *minutes) * 60_000

        def reading(at):
            return local(at, zone).date(), [on_shift(each, at, zone) for each in schedules]

        for at in range((self.now // step + 1) * step, until + 1, step):
            if reading(at) != reading(self.now):
                return [at]
        return []
