from floorwalker.engine.text import LABEL_CELLS, Axis, Series, plot, round_top


def test_marks_stand_at_their_values_and_an_unknown_one_leaves_a_gap():
    series = Series([(0, 0), (1, None), (2, 10)], "o")
    lines = plot([series], Axis(0, 2, {0: "start"}), Axis(0, 10, {0: "low", 10: "high"}), 30, 8)

    top, bottom = (line for line in lines if "o" in line[LABEL_CELLS:])
    assert top.startswith("high".rjust(LABEL_CELLS)) and bottom.startswith("low".rjust(LABEL_CELLS))
    assert top.rindex("o") > bottom.rindex("o")
    assert len(lines) == 8 and "start" in lines[-1]


def test_the_top_of_a_scale_is_round_and_has_a_whole_half():
    assert [round_top(value) for value in (0, 3, 7, 25, 101)] == [2, 4, 8, 30, 200]
