import pytest

from floorwalker.data.store import records


@pytest.fixture
async def worked_site(simulated_site, monkeypatch):
    """Three days, a change of rules and several checkpoints. One item waits throughout, and the last is held."""
    monkeypatch.setattr(records, "_LEAST_EVENTS_A_CHECKPOINT", 25)
    async with await simulated_site.open() as floor:
        await floor.send(
            {"at": "2026-03-02T08:00Z", "do": "add_agent", "agent": "ann", "queues": ["help"], "key": "ann"}
        )
        await floor.send({"do": "add_item", "item": "stuck", "queue": "sales"})
        for day in (2, 3, 4):
            for minute in range(5):
                item, at = f"c{day}-{minute}", f"2026-03-0{day}T09:0{minute}Z"
                await floor.send_many(
                    [
                        {"at": at, "do": "add_item", "item": item, "queue": "help", "key": item},
                        {"do": "accept", "item": item, "agent": "ann"},
                        {"do": "complete", "item": item},
                    ]
                )
            await floor.send({"do": "set_rules", "toml": f"# Day {day}\n{simulated_site.rules}"})
    return simulated_site
