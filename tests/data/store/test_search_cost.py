"""A search reads an index, so a longer history makes it no dearer. The cost is SQLite's count of its own steps."""

from itertools import count

import pytest

from floorwalker.data.store.earlier import removals
from floorwalker.data.store.search import Search, find
from floorwalker.data.store.store import Store

QUESTIONS = {
    "item": lambda connection: find(connection, Search("c1"), None, 50),
    "agent": lambda connection: find(connection, Search(agent="ann"), None, 50),
    "former agents": lambda connection: removals(connection, 0, None),
}


def cost_of(connection, question):
    steps = count()
    connection.info["database"].set_progress_handler(lambda: next(steps) < 0, 1)
    return len(question(connection)), next(steps)


@pytest.mark.parametrize(("question", "found"), [("item", 3), ("agent", 3), ("former agents", 1)])
async def test_ten_times_the_history_costs_the_same(simulated_site, question, found):
    floor, costs = await simulated_site.open(), []
    await floor.send_many([{"do": do, "agent": "ann"} for do in ("add_agent", "remove_agent", "remove_agent")])
    for numbers in (range(20), range(20, 200)):
        for_each = ({"do": "add_item", "queue": "help"}, {"do": "cancel"}, {"do": "cancel"})
        await floor.send_many([{**command, "item": f"c{number}"} for number in numbers for command in for_each])
        async with await Store.open(simulated_site.location, read_only=True) as store, store.reading():
            costs.append(await store.run(cost_of, QUESTIONS[question]))
    (short_found, short), (long_found, long) = costs
    assert short_found == long_found == found
    assert long < 1.1 * short
