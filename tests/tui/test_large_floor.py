"""What the dashboard does differently so as to stay quick on a large floor."""

import gc

from floorwalker.tui import source


async def test_a_large_floor_moves_on_the_beat_and_at_once_for_our_own_commands(open_desk, item, monkeypatch):
    wall_s = 0
    monkeypatch.setattr(source, "LARGE_RECORDS", 0)
    monkeypatch.setattr(source, "time", lambda: wall_s)
    async with open_desk(item("first"), size=(160, 48)) as desk:
        await desk.happens(item("second"))
        assert "second" not in desk.text()
        wall_s += source.LARGE_INTERVAL_S
        await desk.sees("second", "line")
        await desk.sees("second", "feed")
        await desk.press("H")
        await desk.sees("paused", "queues")


async def test_the_garbage_collector_is_left_as_it_was_found(open_desk):
    before = gc.get_threshold()
    async with open_desk():
        assert gc.get_freeze_count()
    assert (gc.get_threshold(), gc.get_freeze_count()) == (before, 0)
