"""Several supervisors on one floor, each with an engine and a connection of their own."""

import asyncio
import json
import subprocess
import sys

from floorwalker.tui.context import about

TEAM = [{"do": "add_agent", "agent": name, "queues": ["sales"], "capacity": 100} for name in ("ann", "ben")]


def chat(name):
    return {"do": "add_item", "item": name, "queue": "help", "key": name}


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.005)


async def test_two_who_assign_one_item_at_once_get_one_success_and_one_clear_refusal(place):
    await place.create("live")
    floors = {"ann": await place.open(), "ben": await place.open()}
    await floors["ann"].send_many(TEAM)
    for name in "abcde":
        await floors["ann"].send(chat(name))
        seen = about(floors["ann"].view.items[name])
        sending = [floor.send({"do": "assign", "agent": who, "force": True, **seen}) for who, floor in floors.items()]
        (won,), (lost,) = sorted(await asyncio.gather(*sending), key=lambda events: events[0].kind)
        assert (won.kind, lost.code) == ("assigned", "conflict")
        assert "has changed since you looked: it is assigned to" in lost.message
        assert won.agent in lost.message
        assert [(await floor.snapshot()).items[name].agent for floor in floors.values()] == [won.agent] * 2


async def test_each_timer_fires_once_as_the_processes_leave_one_by_one(place):
    await place.create("live")
    floors, reader, heard = [await place.open() for _ in range(4)], await place.open(read_only=True), []
    reader.subscribe(heard.extend)
    for name, floor in zip("abcd", floors, strict=True):
        await floor.send_many([{"do": "add_agent", "agent": name, "queues": ["help"]}, chat(name)])
        if floor is not floors[-1]:
            await floor.close()  # So the timer is fired by one of those who did not set it.
        place.time.run(31)
        await until(lambda name=name: name in reader.view.items and reader.view.items[name].declines)
        await floors[-1].send_many([{"do": "cancel", "item": name}, {"do": "remove_agent", "agent": name}])
    await reader.snapshot()
    assert [entry.event.item for entry in heard if entry.event.kind == "declined"] == list("abcd")


async def test_a_key_sent_by_two_at_once_and_after_a_restart_has_one_answer(place):
    await place.create("live")
    async with await place.open() as one, await place.open() as other:
        first, second = await asyncio.gather(one.send(chat("c1")), other.send(chat("c1")))
        await one.send({"do": "cancel", "item": "c1"})
    place.time.run(3600)
    floor = await place.open()
    assert first[0].kind == "item_added"
    assert first == second == await floor.send(chat("c1"))
    assert not floor.view.items


async def test_a_bulk_send_does_not_starve_a_supervisor(place, tmp_path):
    """Starved, the supervisor would get in only when the script ran out, however fast the machine."""
    await place.create("live")
    floor, script, lines = await place.open(), tmp_path / "script.jsonl", 200_000
    script.write_text("".join(json.dumps(chat(f"c{n}")) + "\n" for n in range(lines)))
    command = [sys.executable, "-m", "floorwalker", "send", place.location, script]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as bulk:
        try:
            for _ in range(10):
                # Each time, the script must have the lock back before the supervisor asks for it.
                before = len(floor.view.items)
                await until(lambda before=before: len(floor.view.items) > before)
                await floor.send({"do": "tick"})
            assert len(floor.view.items) < lines / 4
        finally:
            bulk.kill()
