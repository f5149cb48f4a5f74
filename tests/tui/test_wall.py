"""The wall, read as somebody across the room would read it."""

import re
from contextlib import asynccontextmanager
from pathlib import Path

import pytest

from floorwalker.cli import main
from floorwalker.data.live.floor import Floor
from floorwalker.engine.rules.rulebook.read import read_rules
from floorwalker.tui.context import Context
from floorwalker.tui.registry import actions_for
from floorwalker.tui.wall import screen
from floorwalker.tui.wall.app import WallApp
from floorwalker.tui.wall.lettering import lettering

from .conftest import Desk

RULES = "[queues.calls]\ntarget = 20\ngoal = 0.9\n[queues.chats]\ntarget = 20\ngoal = 0.5\n"


@pytest.fixture
def watch(tmp_path, time):
    @asynccontextmanager
    async def watching(rules=RULES, size=(80, 24)):
        await Floor.create(path := str(tmp_path / "centre.floor"), read_rules(rules), "live")
        async with (
            await Floor.open(path, clock=time.clock()) as floor,
            await Floor.open(path, clock=time.clock(), read_only=True) as watched,
            WallApp(watched).run_test(size=size, notifications=True) as pilot,
        ):
            wall = Desk(pilot, floor)
            await wall.sees("Longest wait")
            yield wall

    return watching


def shows(wall, name, figures, scale):
    """Whether those figures stand side by side, in large lettering, under that name."""
    lines = wall.lines()
    top = next(y for y, line in enumerate(lines) if line.startswith(f"─ {name} ")) + (1 if scale == 1 else 4)
    drawn = zip(*(lettering(figure, scale) for figure in figures.split()), strict=True)
    return all(re.fullmatch(" *" + " +".join(parts) + " *", lines[top + y]) for y, parts in enumerate(drawn))


async def test_a_full_service_level_stands_clear_of_the_wait_beside_it(watch, item, time):
    async with watch(rules="[queues.calls]") as wall:
        taken = {"do": "accept", "item": "a", "agent": "ana"}
        await wall.happens({"do": "add_agent", "agent": "ana", "queues": ["calls"]}, item("a"), taken, item("b"))
        time.now_ms += 10_000
        wait, level = lettering("0:10", 1)[-1], lettering("100%", 1)[-1]
        await wall.until(lambda: re.search(f"{wait} {{4,}}{level}", "\n".join(wall.lines())))


@pytest.mark.parametrize(("size", "scale"), [((80, 24), 1), ((160, 48), 2)])
async def test_each_queue_is_set_against_its_own_goal_and_no_customer_is_named(watch, item, time, size, scale):
    async with watch(size=size) as wall:
        assert "with lost work counted as late" in wall.text()
        for queue in ("calls", "chats"):
            await wall.happens(
                {"do": "add_agent", "agent": queue, "queues": [queue]},
                item(f"secret-1-{queue}", queue),
                {"do": "accept", "item": f"secret-1-{queue}", "agent": queue},
                item(f"secret-2-{queue}", queue),
            )
        time.now_ms += 30_000
        await wall.happens(*({"do": "cancel", "item": f"secret-2-{queue}"} for queue in ("calls", "chats")))
        await wall.happens(
            item("secret-3", attrs={"name": "secret"}), {"do": "add_agent", "agent": "cy", "queues": ["chats"]}
        )
        time.now_ms += 754_000
        await wall.until(lambda: shows(wall, "calls", "1 12:34 50% 1 0", scale))
        assert shows(wall, "chats", "0 - 50% 1 1", scale)
        assert shows(wall, "All queues", "1 12:34 50% 2 1", scale)
        assert "calls goal 90% ▲ below goal ▲ wait past target" in wall.text()
        assert "chats goal 50% ─" in wall.text()
        assert "secret" not in wall.text()


async def test_many_queues_take_turns_and_no_key_changes_anything(watch, monkeypatch):
    async with watch("".join(f"[queues.q{n}]\n" for n in range(9))) as wall:
        await wall.sees("Page 1 of 3")
        await wall.press("left")
        assert re.findall(r"q\d", wall.text()) == ["q8"]
        homes = {action.run.__module__.removeprefix("floorwalker.tui.") for action in actions_for(Context(wall.app))}
        assert homes <= {"wall.screen", "actions.general", "actions.lists"}
        assert not any(action.changes for action in actions_for(Context(wall.app)))
        await wall.press(*"25iADXmHt/", "enter", "tab")
        assert isinstance(wall.app.screen, screen.WallScreen)


async def test_pages_turn_by_themselves(watch, monkeypatch):
    monkeypatch.setattr(screen, "PAGE_S", 0.2)
    async with watch("".join(f"[queues.q{n}]\n" for n in range(5))) as wall:
        await wall.sees("q4")
        await wall.sees("q0")


async def test_a_floor_that_cannot_be_followed_is_called_stale(watch):
    async with watch() as wall:
        Path(wall.floor.location).unlink()
        await wall.sees("Stale: these figures may be out of date")
        assert lettering("STALE", 1)[0] in wall.lines()[1]


def test_open_wall_opens_the_floor_read_only(tmp_path, monkeypatch):
    opened = []

    async def note(app):
        opened.append(app.source.floor.read_only)

    monkeypatch.setattr(WallApp, "run_async", note)
    monkeypatch.setattr("floorwalker.cli.commands.open.need_terminal", lambda: None)
    assert main(["init", path := str(tmp_path / "centre.floor")]) == 0
    assert main(["open", path, "--wall"]) == 0
    assert opened == [True]
