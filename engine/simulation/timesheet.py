"""Each agent's time on duty and at work, from a floor's events."""

from msgspec.structs import replace

from ..state import AT_WORK, Event, State
from .measures import Work


class _Desk:
    __slots__ = ("held", "present", "since_ms", "work")

    def __init__(self, work: Work, since_ms: int) -> None:
        self.work, self.since_ms, self.held, self.present = work, since_ms, 0, False

    def reach(self, now_ms: int) -> None:
        span_ms, self.since_ms = now_ms - self.since_ms, now_ms
        if self.held:
            self.work.busy_ms += span_ms
        if self.held or self.present:
            self.work.on_duty_ms += span_ms


class Timesheet:
    def __init__(self, state: State, since_ms: int) -> None:
        self._desks: dict[str, _Desk] = {}
        self._holders: dict[str, _Desk] = {}
        for agent in state.agents.values():
            desk = self._desks[agent.id] = _Desk(Work(name=agent.name, bot=agent.bot), since_ms)
            desk.present = agent.presence in AT_WORK
        for item in state.items.values():
            if item.agent is not None and item.state in ("assigned", "wrapping"):
                desk = self._holders[item.id] = self._desks[item.agent]
                desk.held += 1

    def work_of(self, agent: str) -> Work:
        return self._desks[agent].work

    def agent_changed(self, event: Event, now_ms: int) -> None:
        desk = self._desks.setdefault(event["agent"], _Desk(Work(name=event["agent"]), now_ms))
        desk.reach(now_ms)
        desk.work.name, desk.work.bot = event.get("name", desk.work.name), event.get("bot", desk.work.bot)
        if event["event"] != "agent_updated":
            desk.present = event.get("presence") in AT_WORK

    def give(self, item: str, agent: str, now_ms: int) -> None:
        self.release(item, now_ms)
        desk = self._holders[item] = self._desks[agent]
        desk.reach(now_ms)
        desk.held += 1
        desk.work.assigned += 1

    def release(self, item: str, now_ms: int) -> None:
        if (desk := self._holders.pop(item, None)) is not None:
            desk.reach(now_ms)
            desk.held -= 1

    def until(self, end_ms: int) -> dict[str, Work]:
        for desk in self._desks.values():
            desk.reach(end_ms)
        return {agent: replace(desk.work) for agent, desk in self._desks.items()}
