"""A key or a click acts only on what the person has had time to see."""

import pytest
from textual.command import CommandList

from .test_desk import accepted, location, sit  # noqa: F401 - Fixtures.

GONE = "The row that you had chosen has just gone"


@pytest.fixture
def two_cases(agent, item):
    cases = [item(f"case-{n}", "cases") for n in (1, 2)]
    return [agent("Ann"), *cases, accepted("case-1"), accepted("case-2")]


@pytest.fixture
def two_offers(agent, item):
    return [agent("Ann", capacity=2), item("chat-1", "chats"), item("chat-2", "chats")]


def states(desk):
    return {name: item.state for name, item in desk.floor.view.items.items()}


async def told(desk, words):
    await desk.until(lambda: any(words in notice.message for notice in desk.app._notifications))


async def go_to_work(desk):
    await desk.press("4")
    await desk.sees("case-2", "in-progress")


@pytest.mark.parametrize("marked", [False, True])
@pytest.mark.parametrize("then", ["waits", "moves"])
async def test_a_key_is_refused_until_the_new_choice_has_been_seen(open_desk, two_cases, pace, then, marked):
    async with open_desk(*two_cases) as desk:
        await go_to_work(desk)
        await desk.press(*["space"] * marked)
        pace.hurry()
        await desk.happens({"do": "complete", "item": "case-1"})
        pace.now_s += 0.4
        await desk.press("f")
        await told(desk, GONE)
        assert not desk.app.screen.is_modal
        if then == "waits":
            pace.now_s += 0.7
        else:
            await desk.press("up")
        await desk.press("f")
        await desk.sees("This completes case-2 (with Ann) for good")
        await desk.press("n")
        assert states(desk) == {"case-2": "assigned"}
        await desk.press("f", "y")
        await desk.until(lambda: not states(desk))


@pytest.mark.parametrize(("tabs", "warning"), [(3, GONE), (2, "Their offer has just changed")])
async def test_the_next_offer_is_not_rejected_in_place_of_one_that_left(open_desk, two_offers, pace, tabs, warning):
    async with open_desk(*two_offers) as desk:
        await desk.press(*["tab"] * tabs)
        pace.hurry()
        await desk.happens(accepted("chat-1"))
        await desk.press("n")
        await told(desk, warning)
        assert not desk.floor.view.items["chat-2"].declines


@pytest.mark.parametrize("by_mouse", [False, True])
async def test_a_double_tap_or_click_accepts_one_offer(open_desk, two_offers, pace, by_mouse):
    async with open_desk(*two_offers) as desk:
        await desk.press("tab", "tab", "tab")
        pace.hurry()
        await (desk.click("Accept", times=2) if by_mouse else desk.press("y", "y"))
        await told(desk, "counted once")
        await desk.sees("Ann accepted chat-1", "feed")
        assert states(desk) == {"chat-1": "assigned", "chat-2": "offered"}
        await desk.press("down", "y")
        await desk.until(lambda: states(desk)["chat-2"] == "assigned")


async def test_a_double_click_on_finish_leaves_its_question_open(open_desk, two_cases, pace):
    async with open_desk(*two_cases) as desk:
        await go_to_work(desk)
        pace.hurry()
        await desk.click("f Finish", times=2)
        await desk.sees("Finish case-1?")
        assert set(states(desk).values()) == {"assigned"}


async def test_the_desk_guards_a_list_that_has_not_the_focus(sit, item, pace):  # noqa: F811
    async with sit(item("chat-1", "chats"), item("chat-2", "chats")) as desk:
        pace.hurry()
        await desk.press("y")
        await desk.sees("chat-2 is ringing")
        await desk.press("y")
        await told(desk, "counted once")
        pace.now_s += 0.6
        await desk.press("y")
        await told(desk, GONE)
        assert states(desk) == {"chat-1": "assigned", "chat-2": "offered"}
        pace.now_s += 0.6
        await desk.press("y")
        await desk.sees("chat-2 chats working", "work")


@pytest.mark.parametrize("pointing", [True, False])
async def test_a_click_never_lands_on_a_key_that_has_just_moved_there(open_desk, two_offers, pace, pointing):
    async with open_desk(*two_offers[:2]) as desk:
        await desk.press("tab", "tab", "tab")
        pace.hurry()
        bar = desk.lines()[-1]
        place = (bar.index("Accept"), 23)
        if pointing:
            await desk.pilot.hover(offset=place)
        await desk.happens(accepted("chat-1"))
        assert (desk.lines()[-1] == bar) == pointing
        await desk.pilot.click(offset=place)
        await told(desk, "Choose an offer first" if pointing else "The keys moved")


async def search_palette(desk, words):
    await desk.press(":", *words)
    found = desk.app.screen.query_one(CommandList)
    await desk.until(lambda: 0 < found.option_count < 15 and found.highlighted == 0)
    await desk.until(
        lambda: not any(worker.is_running for worker in desk.app.workers if worker.node is desk.app.screen)
    )
    return [option.hit.text for option in found.options]


async def test_the_palette_puts_the_named_action_first_and_keeps_to_the_row_that_it_opened_on(open_desk, two_cases):
    async with open_desk(*two_cases) as desk:
        await go_to_work(desk)
        assert (await search_palette(desk, "park"))[0].startswith("Park")
        await desk.happens({"do": "complete", "item": "case-1"})
        await desk.press("enter")
        await desk.sees("Not done")
        assert states(desk) == {"case-2": "assigned"}


async def test_the_palette_puts_what_cannot_run_last(open_desk, two_cases):
    async with open_desk(*two_cases) as desk:
        await go_to_work(desk)
        found = await search_palette(desk, "parke")
        assert found.index("Park an item while its customer is silent") < found.index("Reopen a parked item")


async def test_undo_makes_no_draft_in_a_read_only_view(open_desk):
    async with open_desk() as writer, open_desk(read_only=True) as desk:
        await desk.press("6")
        await desk.until(lambda: hasattr(desk.app.screen, "editor"))
        screen = desk.app.screen
        await writer.floor.send({"do": "set_rules", "toml": "[queues.sales]\n"})
        await desk.until(lambda: "sales" in screen.editor.text)
        await desk.press("ctrl+z")
        assert screen.editor.text == "[queues.sales]\n"
        assert not screen.has_draft


async def test_an_entry_is_not_acknowledged_in_place_of_one_that_left(open_desk, agent, pace):
    async with open_desk(agent("Ann", presence="away")) as desk:
        await desk.press("2")
        await desk.sees("Nobody on", "attention")
        chosen = desk.app.focused.selected.name
        pace.hurry()
        await desk.happens(agent("Ben", queues=[chosen]))
        await desk.sees("Attention △2")
        await desk.press("o")
        await told(desk, GONE)
        assert not desk.app.source.attention.acknowledged
        pace.now_s += 2
        await desk.press("o")
        await desk.sees("Attention △1")
