import pytest

from floorwalker.data.rules import review

RULES = "# Ours\n[queues.calls]\npriority = 10 # first\n[queues.chats]\npriority = 20\n"
BUCKET = '[[queues.calls.prioritize]]\nname="Gold"\nwhen="item.gold"\n'
ROOMY = (160, 48)


async def go(desk):
    await desk.press("6")
    await desk.sees("Rulebook version 1, in force")


@pytest.mark.parametrize("most_in_thread", [500, 0], ids=["thread", "process"])
async def test_edit_preview_and_apply(open_desk, item, monkeypatch, most_in_thread):
    monkeypatch.setattr(review, "MOST_RECORDS_IN_THREAD", most_in_thread)
    async with open_desk(item("c1"), item("c2", attrs={"gold": True}), rules=RULES, size=ROOMY) as desk:
        await go(desk)
        await desk.press("e", "pagedown")
        desk.app.screen.editor.insert(BUCKET)
        await desk.sees("c2 ▲ 2 → 1 in calls", "preview")
        await desk.happens(item("c3", attrs={"gold": True}))
        await desk.sees("2 items would change bucket", "preview")
        assert desk.floor.view.rules_version == 1
        await desk.press("ctrl+s")
        await desk.sees("version 2, in force")
        assert [place[-1] for place in desk.floor.view.queues["calls"].line] == ["c2", "c3", "c1"]


async def test_errors_are_marked_as_you_type_and_block_applying(open_desk):
    async with open_desk(rules=RULES) as desk:
        await go(desk)
        await desk.sees("2! [queues.calls]", "editor")
        await desk.press("e", "pagedown", *"q=1")
        await desk.sees("6✗ q=1", "editor")
        await desk.sees("1 error", "preview")
        await desk.sees("Esc Stop editing")
        await desk.press("ctrl+s")
        await desk.sees("Not applied")
        assert desk.floor.view.rules_version == 1


async def test_a_draft_survives_leaving_and_quitting_asks(open_desk):
    async with open_desk(rules=RULES) as desk:
        await go(desk)
        await desk.press("e", *"#12", "backspace", "enter", "escape", "1")
        await desk.sees("Offers")
        for key in ("q", "ctrl+c", "ctrl+q"):
            await desk.press(key)
            await desk.sees("Quit all the same?")
            await desk.press("n")
        await desk.press("6")
        await desk.sees("draft, not applied")
        assert desk.app.screen.editor.text == "#1\n" + RULES
        await desk.press("x", "y")
        await desk.sees("version 1, in force")
        await desk.press("q")
        await desk.until(lambda: desk.app.return_code == 0)


async def test_applying_over_a_newer_version_asks_first(open_desk):
    async with open_desk(rules=RULES) as desk:
        await go(desk)
        await desk.press("L", "5")
        await desk.sees("draft, not applied")
        await desk.happens({"do": "set_rules", "toml": RULES + "target = 9\n", "actor": "kim"})
        await desk.press("ctrl+s")
        await desk.sees("kim applied version 2")
        await desk.press("n")
        assert desk.floor.view.rules_version == 2
        await desk.press("ctrl+s")
        await desk.sees("kim applied version 2")
        await desk.press("y")
        await desk.sees("version 3, in force")
        assert desk.floor.view.rules.decline_limit == 5


async def test_pickers_then_versions_and_rollback(open_desk):
    async with open_desk(rules=RULES) as desk:
        await go(desk)
        for key, queue, choice in (("M", "2", "round robin"), ("O", "1", "last of all")):
            await desk.press(key, queue)
            await desk.click(choice)
        await desk.sees("priority = 30 # first", "editor")
        await desk.press("ctrl+s")
        await desk.sees("version 2, in force")
        assert [(q.name, q.method) for q in desk.floor.view.rules.queues.values()][:1] == [("chats", "round_robin")]
        await desk.press("v")
        await desk.sees("+ priority = 30 # first", "diff")
        await desk.sees("2 in force 2031-03-03 10:40:00")
        await desk.press("down", "d")
        await desk.sees("- priority = 30 # first", "diff")
        await desk.press("r")
        await desk.sees("The queues would be served in this order", "effects")
        await desk.press("y")
        await desk.sees("version 3, in force")
        assert desk.floor.view.rules.toml == desk.app.screen.editor.text == RULES


async def test_read_only_shows_but_changes_nothing(open_desk):
    async with open_desk(rules=RULES + "# [b]x\u202e\x9b31m\n", read_only=True) as desk:
        await go(desk)
        await desk.press("e", "w", "M")
        await desk.sees("# [b]x\ufffd\ufffd31m", "editor")
        assert not desk.app.screen.has_draft
        await desk.press("v")
        await desk.sees("the first rules")


async def roll_back_one(desk):
    await desk.press("v")
    await desk.sees("Versions kept")
    await desk.press("down", "r")
    await desk.sees("in force?")


async def test_a_rollback_says_who_loses_a_queue_and_undoing_it_offers_them_back(open_desk, agent):
    members = [agent(name, queues=["calls", "vip"]) for name in ("Ana", "Ben")]
    async with open_desk({"do": "set_rules", "toml": RULES + "[queues.vip]\n"}, *members, rules=RULES) as desk:
        await desk.press("6")
        await roll_back_one(desk)
        await desk.sees("Ana loses vip", "effects")
        await desk.press("n")
        assert desk.floor.view.rules_version == 2
        await roll_back_one(desk)
        await desk.press("y")
        await desk.sees("version 3, in force")
        await desk.happens(
            {"do": "remove_agent", "agent": "ben"},
            agent("Bea", queues=["calls"]) | {"agent": "ben"},
            {"do": "update_agent", "agent": "ana", "queues": ["chats"]},
        )
        await roll_back_one(desk)
        await desk.press("y")
        await desk.sees("vip is back. It lost 1 member")
        await desk.press("y")
        await desk.sees("Restored the memberships of 1 agent")
        assert [list(each.turns) for each in desk.floor.view.agents.values()] == [["chats", "vip"], ["calls"]]


async def test_a_draft_outlasts_the_dashboard_until_it_is_dropped(open_desk):
    async with open_desk(rules=RULES) as desk:
        await go(desk)
        await desk.press("e", *"#1", "enter")
    async with open_desk({"do": "set_rules", "toml": RULES + "target = 9\n"}) as desk:
        await desk.press("6")
        await desk.sees("Version 2 came after")
        assert desk.app.screen.editor.text == "#1\n" + RULES
        await desk.press("x", "y")
        await desk.sees("version 2, in force")
    async with open_desk() as desk:
        await desk.press("6")
        await desk.sees("version 2, in force")
