"""A view is made only when it is wanted, and only of what is committed."""

import asyncio

from floorwalker.engine import queries


def chat(name):
    return {"do": "add_item", "item": name, "queue": "help"}


async def follow(ours, theirs, name):
    heard = asyncio.Event()
    unsubscribe = ours.subscribe(lambda entries: heard.set())
    await theirs.send(chat(name))
    await asyncio.wait_for(heard.wait(), 20)
    unsubscribe()


async def test_another_process_costs_no_view_until_one_is_asked_for(live_site, monkeypatch):
    ours, theirs = await live_site.open(), await live_site.open(shown=False)
    made, make = [], queries.view
    monkeypatch.setattr(queries, "view", lambda machine: made.append(machine) or make(machine))
    for name in ("c1", "c2"):
        await follow(ours, theirs, name)
    assert made == []
    assert list(ours.view.items) == ["c1", "c2"]
    assert ours.view is ours.view
    assert len(made) == 1


async def test_a_view_asked_for_during_a_write_shows_nothing_uncommitted(live_site):
    ours, theirs, during = await live_site.open(), await live_site.open(shown=False), []
    await follow(ours, theirs, "c1")

    def job(step):
        step(chat("c2"))
        during.append(ours.view)

    await ours.run(job)
    assert "c2" not in during[0].items
    assert list(ours.view.items) == ["c1", "c2"]
