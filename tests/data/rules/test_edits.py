import pytest

from floorwalker.data.rules import starter_rules
from floorwalker.data.rules.edits import (
    common_rules,
    set_common_rule,
    set_decline_limit,
    set_hours,
    set_method,
    set_priority,
    use_hours,
)
from floorwalker.data.rules.toml_text import data_at
from floorwalker.engine.rules.rulebook.read import read_rules

LAYOUTS = {
    "starter": starter_rules(),
    "windows": "\ufeff" + starter_rules().replace("\n", "\r\n"),
    "bare": "# mine\n[queues.chats]",
    "dotted": "queues.chats.target = 5 # mine\nqueues.other.target = 6\n",
    "inline": "[queues]\nchats = { target = 5 } # mine\n",
    "scattered": '[queues.chats] # mine\n[queues.z]\n[[queues.chats.prioritize]]\nname = "x"\n',
    "implied": '# mine\n[[queues.chats.prioritize]]\nname = "x"\n[settings.levels]\ngood = 3\n',
}


def comments(toml):
    return {line.partition("#")[2].strip() for line in toml.splitlines()} - {""}


@pytest.mark.parametrize("toml", LAYOUTS.values(), ids=LAYOUTS)
def test_pickers_keep_comments_in_any_layout(toml):
    edited = set_decline_limit(set_priority(set_method(toml, "chats", "round_robin"), "chats", 7), 5)
    rules = read_rules(edited)
    assert (rules.queues["chats"].method, rules.queues["chats"].priority, rules.decline_limit) == ("round_robin", 7, 5)
    assert comments(edited) == comments(toml)


@pytest.mark.parametrize("toml", LAYOUTS.values(), ids=LAYOUTS)
def test_custom_starts_from_the_method_and_is_kept_as_comments(toml):
    custom = set_method(toml, "chats", "custom")
    (was,), (rule,) = (read_rules(each).queues["chats"].assign for each in (toml, custom))
    assert (rule.name, rule.when, rule.order_by) == ("Highest capacity", was.when, was.order_by)
    back = set_method(custom, "chats", "longest_idle")
    assert read_rules(back).queues["chats"].method == "longest_idle"
    assert comments(back) >= comments(toml)
    assert any("Highest capacity" in comment for comment in comments(back))


def test_only_the_value_changes():
    assert set_priority(starter_rules(), "calls", 15) == starter_rules().replace("priority = 10 ", "priority = 15 ")


def test_rules_of_several_lines_are_commented_out_where_they_stand():
    rule = '[[queues.q.assign]]\nname = "A" # why\nwhen = """\nhas_capacity\n"""\n'
    edited = set_method(f'[queues.q]\nmethod = "custom"\n{rule}\n# next\n[queues.r]\n', "q", "round_robin")
    kept = "".join(f"# {line}\n" for line in rule.splitlines())
    assert edited == f'[queues.q]\nmethod = "round_robin"\n{kept}\n# next\n[queues.r]\n'


WEEK = [{"days": ["mon", "fri"], "from": "08:00", "to": "18:00"}]
SATURDAY = {"days": ["sat"], "from": "09:00", "to": "12:00"}


@pytest.mark.parametrize("toml", LAYOUTS.values(), ids=LAYOUTS)
def test_hours_are_added_and_changed_in_any_layout(toml):
    added = use_hours(set_hours(toml, "late shift", WEEK, None, {"2031-12-25": "Christmas Day"}), "chats", "late shift")
    changed = set_hours(added, "late shift", [*WEEK, SATURDAY], "Asia/Tokyo", {"2031-12-25": "", "2031-01-02": ""})
    assert data_at(changed, ("hours", "late shift")) == {
        "shifts": [*WEEK, SATURDAY],
        "timezone": "Asia/Tokyo",
        "off": ["2031-01-02", "2031-12-25"],
    }
    assert data_at(changed, ("queues", "chats", "hours")) == "late shift"
    assert comments(changed) == comments(toml) | {"Christmas Day"}
    assert data_at(use_hours(changed, "chats", None), ("queues", "chats", "hours")) is None


@pytest.mark.parametrize("toml", LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.parametrize("kind", ["overflow", "divert"])
def test_a_common_rule_is_added_changed_and_removed_in_any_layout(toml, kind):
    wait = {"after": 30} if kind == "overflow" else {}
    added = set_common_rule(toml, "chats", kind, None, {**wait, "to": "other"})
    place = max(common_rules(added, "chats", kind))
    changed = set_common_rule(added, "chats", kind, place, {**wait, "close": 'say "bye"'})
    rule = common_rules(changed, "chats", kind)[place]
    assert (rule["close"], rule.get("to"), rule.get("after")) == ('say "bye"', None, wait.get("after"))
    removed = set_common_rule(changed, "chats", kind, place, None)
    assert data_at(removed) == data_at(toml)
    assert comments(changed) == comments(removed) == comments(toml)


def test_a_made_name_follows_the_wait_and_a_chosen_one_stays():
    toml = '[queues.a]\n[[queues.a.overflow]]\nname = "Mine"\nafter = 5\nto = "b"\n\n# About b\n[queues.b]\n'
    for place, after in ((0, 6), (None, 7), (None, 8), (2, 7)):
        toml = set_common_rule(toml, "a", "overflow", place, {"after": after, "to": "b"})
    names = [rule["name"] for rule in common_rules(toml, "a", "overflow").values()]
    assert names == ["Mine", "After 7 seconds", "After 7 seconds (2)"]
    assert toml.endswith('to = "b"\n\n# About b\n[queues.b]\n')


def test_a_new_key_goes_above_the_next_tables_comment():
    assert set_priority("[queues.a]\n\n# About b\n[queues.b]\n", "a", 1).startswith("[queues.a]\npriority = 1\n\n#")
