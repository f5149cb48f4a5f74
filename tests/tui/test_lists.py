"""The manners of a list, and what a long one costs."""

from textual.app import App

from floorwalker.tui.widgets.columns import Column, lay_out
from floorwalker.tui.widgets.rowlist import RowList
from floorwalker.tui.widgets.rows import Lazy, RowGroup, Rows
from floorwalker.tui.widgets.spans import width_of


def names(desk, panel):
    return [line[1:].split()[0] for line in desk.lines(panel)[2:] if line.strip()]


async def test_the_cursor_stays_on_its_item_while_rows_move(open_desk, item):
    async with open_desk(item("a"), item("b"), item("c")) as desk:
        await desk.press("tab", "down")
        await desk.happens(item("older", queued_at="2031-03-03T10:00:00Z"))
        assert names(desk, "line") == ["older", "a", "b", "c"]
        assert "▸b" in desk.text("line")
        await desk.happens({"do": "cancel", "item": "b"})
        assert "▸c" in desk.text("line")


async def test_filtering_takes_every_letter_and_escape_clears_it(open_desk, agent):
    async with open_desk(agent("Ana"), agent("Quip"), agent("Ben")) as desk:
        await desk.press("tab", "tab", "/", *"quip", "enter")
        assert names(desk, "agents") == ["Quip"]
        await desk.sees("Agents 1 of 3 /quip")
        await desk.press("/", "x")
        await desk.sees("Nothing matches")
        await desk.press("escape")
        assert names(desk, "agents") == ["Ana", "Quip", "Ben"]


async def test_sorting_by_mouse_and_by_keyboard(open_desk, agent):
    async with open_desk(agent("Ben"), agent("Cy"), agent("Ana")) as desk:
        for order in (["Ana", "Ben", "Cy"], ["Cy", "Ben", "Ana"], ["Ben", "Cy", "Ana"]):
            await desk.pilot.click("#agents", offset=(2, 1))
            assert names(desk, "agents") == order
        await desk.press("s", "1")
        await desk.sees("Agent▲")
        assert names(desk, "agents") == ["Ana", "Ben", "Cy"]


async def test_marked_items_are_assigned_together(open_desk, agent, item):
    items = [item(f"chat-{n}", "chats") for n in range(3)]
    async with open_desk(agent("Ana", queues=[], capacity=5), *items) as desk:
        await desk.press("down", "tab", "space", "down", "space", "a", "enter")
        await desk.sees("chat-0 chat-2", "agents")
        assert names(desk, "line") == ["chat-1"]


async def test_a_long_line_can_be_paged_filtered_and_zoomed(open_desk, item):
    async with open_desk(*(item(f"call-{n}") for n in range(600))) as desk:
        await desk.press("tab", "end")
        await desk.sees("▸call-599")
        await desk.press("/", *"l-59", "enter")
        await desk.sees("11 of 600")
        await desk.happens(item("call-59b"))
        await desk.press("z")
        await desk.sees("12 of 601")
        await desk.until(lambda: len(names(desk, "line")) == 12)
        await desk.press("escape", "escape")
        await desk.sees("Just now")


async def test_a_frame_reads_only_the_rows_on_show():
    read = set()

    class Numbers(RowList):
        first = 0

        def make_columns(self):
            return [Column("Number", str, 10)]

        def rows(self):
            return Rows(Lazy(range(self.first, 1_000_000), lambda n: read.add(n) or n))

        def key(self, record):
            return record

    async with App().run_test() as pilot:
        await pilot.app.mount(numbers := Numbers())
        await pilot.pause()
        numbers.move_to(500_000)
        numbers.first = 5
        numbers.redraw()
        assert numbers.selected == 500_000
        assert 20 < len(read) < 100


def test_headings_fall_between_the_records():
    groups = [RowGroup("x", 0, 2), RowGroup("y", 2, 1)]
    rows = Rows("abc", groups)
    assert [rows.at_line(line) for line in range(rows.height)] == [groups[0], 0, 1, groups[1], 2]
    assert [rows.line_of(index) for index in range(3)] == [1, 2, 4]


def test_columns_drop_by_priority_and_never_overflow():
    columns = [Column("a", str, 5, 20), Column("b", str, 5, drop=2), Column("c", str, 5, 9, drop=1)]
    assert [column.title for column, _ in lay_out(columns, 12).columns] == ["a", "c"]
    for width in range(1, 60):
        layout = lay_out(columns, width)
        assert width_of(layout.join(["x" * 30] * len(layout.columns))) == layout.width <= width
