"""Rebuilds the pictures in this folder from the seeded demo: `.venv/bin/python screenshots/take.py`."""

import asyncio
from pathlib import Path

from picture import save_png

from floorwalker.data.samples.demo import demo
from floorwalker.tui.app import FRAME_S, FloorwalkerApp

SIZES = {"floor.png": (160, 48), "floor-80x24.png": (80, 24)}
PLAYED_MS = 60_000


async def take(path: Path, size: tuple[int, int]) -> None:
    async with demo(paused=True) as player:
        await player.advance(PLAYED_MS)
        for _ in range(600):  # On to a moment with something in every panel.
            if sum(item.state == "offered" for item in player.floor.view.items.values()) >= 2:
                break
            await player.advance(1000)
        app = FloorwalkerApp(player.floor, player)
        async with app.run_test(size=size) as pilot:
            await pilot.pause(3 * FRAME_S)
            save_png(app, path)
    print(path)


if __name__ == "__main__":
    for name, size in SIZES.items():
        asyncio.run(take(Path(__file__).with_name(name), size))
