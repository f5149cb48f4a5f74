import pytest

from floorwalker.data.rules import starter_rules
from floorwalker.data.rules.edits import set_decline_limit, set_method, set_priority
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
