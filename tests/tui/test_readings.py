"""Forms say how they read each entry, and lists keep long names apart."""

import pytest
from rich.cells import cell_len

from floorwalker.tui.dialogs import fields
from floorwalker.tui.dialogs.table_field import attribute_table, skill_table
from floorwalker.tui.widgets.spans import shorten_name

TICKETS = ["TICKET-2026-12-25-000123", "TICKET-2026-12-25-000124"]


@pytest.mark.parametrize(
    ("read", "text", "told"),
    [
        (fields.skills({}), "legal expert", "expert is not a level: give a number. .* write legal expert 1"),
        (fields.skills({"expert": 5}), "legal exprt", "one of expert"),
        (fields.skills({}), "billing 2 french 3", "put a comma"),
        (fields.skills({"expert": 5}), "legal expert french", "put a comma"),
        (fields.skills({}), "billing, 2", "give a skill"),
        (fields.skills({}), "tax 2, Tax 3", "given twice"),
        (fields.slots(["cases"]), "cases 2, cases 3", "given twice"),
        (fields.attributes, "tier=gold urgent=no", "put a comma"),
        (fields.attributes, "urgent=off", "write no if you mean no"),
        (fields.attributes, "country=NO", '"NO" in quotes'),
    ],
)
def test_a_doubtful_entry_is_not_guessed_at(read, text, told):
    with pytest.raises(ValueError, match=told):
        read(text)


def test_stored_values_that_look_like_slips_can_still_be_edited():
    assert skill_table({"tax law": 1, "tier 2": 3}, {}).text == "tax law 1, tier 2=3"
    assert attribute_table({"language": "no", "country": "NO"}).text == 'language="no", country="NO"'


async def test_an_item_s_entries_are_read_back_and_no_is_not_urgent(open_desk):
    async with open_desk() as desk:
        await desk.press("G", "i", "tab", "tab", *"tax law 2, fr", "tab", *"urgent=no, n=7")
        await desk.sees('Read as: "tax law" at level 2 · "fr" at level 1')
        await desk.sees("Read as: urgent is no (false) · n is the number 7")
        await desk.press("enter")
        await desk.sees("item-1", "line")
        assert "Urgent" not in desk.text("line")
        assert desk.floor.view.items["item-1"].attrs == {"urgent": False, "n": 7}


async def test_the_agent_form_warns_of_a_day_that_ends_a_minute_early(open_desk):
    async with open_desk() as desk:
        await desk.press("A", "k", *["shift+tab"] * 3, *"mon 0:00-23:59")
        await desk.sees("Read as: mon 00:00 to 23:59")
        await desk.sees("Shifts △")
        assert "24:00" in desk.text("footnote")
        await desk.press("enter")
        await desk.until(lambda: "k" in desk.floor.view.agents)


@pytest.mark.parametrize("width", [8, 11, 16])
@pytest.mark.parametrize(
    "shape", ["TICKET-2026-12-25-00012{}", "{}-TICKET-2026-12-25-EU", "客户支持工单-{}-欧洲西部地区队列"]
)
def test_shortened_names_differ_wherever_the_names_do(shape, width):
    names = [shape.format(n) for n in range(4)]
    short = {shorten_name(name, width, names) for name in names}
    assert len(short) == 4
    assert all(cell_len(name) <= width for name in short)


@pytest.mark.parametrize(("size", "shown"), [((80, 24), ["00123", "00124"]), ((160, 48), TICKETS)])
async def test_long_ids_and_names_can_be_told_apart(open_desk, agent, item, size, shown):
    team = [agent(f"Maria Fernanda Rodriguez {last}", presence="away") for last in ("Lopez", "Gomez")]
    async with open_desk(*team, *map(item, TICKETS), size=size) as desk:
        for text in shown:
            await desk.sees(text, "line")
        await desk.press("tab", "a")
        await desk.sees("Lopez", "assignees")
        await desk.sees("Gomez", "assignees")
