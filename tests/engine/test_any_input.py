"""Whatever is thrown at a parser, the outcome is a result or a clear error."""

import json

import tomlkit
from hypothesis import given, settings
from hypothesis import strategies as st

from floorwalker.data.rules import starter_rules
from floorwalker.engine import RulebookError
from floorwalker.engine.decide.commands import COMMANDS
from floorwalker.engine.machine import Machine
from floorwalker.engine.model import event_dict
from floorwalker.engine.model.commands import envelope
from floorwalker.engine.model.values import sort_key
from floorwalker.engine.rules.language.clauses import with_values
from floorwalker.engine.rules.language.evaluate import evaluate
from floorwalker.engine.rules.language.names import FUNCTIONS, NAMES
from floorwalker.engine.rules.language.parse import parse
from floorwalker.engine.rules.rulebook import schema
from floorwalker.engine.rules.rulebook.read import read_rules
from floorwalker.engine.rules.rulebook.warnings import warnings

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

ATOMS = [
    *sorted(NAMES.keys() - {"is_exhausted"}),
    "agent.x",
    "item.x",
    "item.y.z",
    "0",
    "1e308",
    "'a'",
    "'2026-03-02'",
    "[]",
    "true",
]
SIGNS = ["and", "or", "==", "!=", "<", ">=", "in", "not in", "+", "-", "*", "/"]
TOKENS = [*ATOMS, *SIGNS, *FUNCTIONS, "not", "if", "else", "(", ")", "[", "]", ",", ".", "'", "\\"]

sound_expressions = st.recursive(
    st.sampled_from(ATOMS),
    lambda part: (
        st.builds("({} {} {})".format, part, st.sampled_from(SIGNS), part)
        | st.builds("{}({}, {})".format, st.sampled_from(["min", "max", "has_skill"]), part, part)
        | st.builds("({}({}))".format, st.sampled_from(["abs", "skill", "has", "not", "-"]), part)
        | st.builds("[{} if {} else {}]".format, part, part, part)
    ),
    max_leaves=8,
)


def values(names, words, null=True):
    scalars = st.booleans() | st.integers() | st.floats() | st.text(max_size=5) | st.sampled_from(words)
    keys = st.sampled_from(sorted(names)) | st.text(max_size=2)
    return st.recursive(
        scalars | st.none() if null else scalars,
        lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=4),
        max_leaves=8,
    )


def busy_floor(attribute=None):
    machine = Machine(read_rules("[queues.q]"))
    machine.handle({"do": "add_agent", "agent": "a", "queues": ["q"], "attrs": {"x": [1, {"y": "z"}]}})
    machine.handle({"do": "add_item", "item": "i", "queue": "q"})
    machine.handle({"do": "update_item", "item": "i", "attrs": {"x": attribute}, "labels": {"x": attribute}})
    return machine


def read_or_explain(toml):
    try:
        warnings(read_rules(toml))
    except RulebookError as error:
        assert error.problems
        assert all(problem.message and (problem.line or 0) <= toml.count("\n") + 1 for problem in error.problems)


@seeded
@given(st.text() | st.lists(st.sampled_from(TOKENS), max_size=12).map(" ".join))
def test_any_text_as_an_expression(text):
    tree, errors = parse(text)
    assert (tree is None) == bool(errors)
    assert all(str(error) and 0 <= error.start <= len(text) for error in errors)


@seeded
@given(sound_expressions, values(["x"], ["2026-03-02", "9999-12-31T23:59:59-23:00", "0001-01-01"]))
def test_any_expression_has_a_value_that_sorts_and_can_be_shown(text, attribute):
    machine = busy_floor(attribute)
    scene = machine.facts(machine.state.items["i"], machine.state.agents["a"])
    tree, _ = parse(text)
    assert sort_key(evaluate(tree, scene), False) <= sort_key(None, False)
    assert len(with_values(tree, scene)) >= len(tree.text)


@seeded
@given(st.integers(0, len(starter_rules())), st.integers(0, 30), st.text(max_size=4) | st.sampled_from("[]{}'\"=.,#\n"))
def test_any_slip_in_a_rulebook(start, length, text):
    read_or_explain(starter_rules()[:start] + text + starter_rules()[start + length :])


TABLES = [schema.SettingsTable, schema.ProfileTable, schema.WorkstreamTable, schema.QueueTable, schema.RuleTable]
KEYS = {name for table in TABLES for name in table.model_fields}
toml_values = values(KEYS, ["custom", "voice", "available", "item.x desc", "n"], null=False)
rules = st.lists(st.dictionaries(st.sampled_from(sorted(schema.RuleTable.model_fields)), toml_values), max_size=2)
tables = st.dictionaries(st.sampled_from(sorted(KEYS)), toml_values | rules, max_size=3)
named_tables = st.dictionaries(st.sampled_from(["n", " ", "a.b", "[key]", "name"]), tables | toml_values, max_size=2)


@seeded
@given(st.dictionaries(st.sampled_from(sorted(schema.RulebookFile.model_fields)), named_tables | tables | toml_values))
def test_any_tables_as_a_rulebook(data):
    inline = tomlkit.document()
    for key, value in data.items():
        inline[key] = value
    read_or_explain(inline.as_string())


FIELDS = {name for each in COMMANDS.values() for name in each.model.model_fields} | {
    "op",
    "value",
    "shifts",
    "from",
    "to",
}
json_values = values(FIELDS, ["a", "i", "q", "away", "==", "2026-03-02T09:00:00Z", "[queues.q]"])


@st.composite
def commands(draw):
    name = draw(st.sampled_from(sorted(COMMANDS)))
    fields = COMMANDS[name].model.model_fields
    sound = {"item": "i", "agent": "a", "queue": "q", "presence": "away", "toml": "[queues.q]"}
    command = {field: value for field, value in sound.items() if field in fields} | {"do": name}
    return command | draw(st.dictionaries(st.sampled_from(sorted(fields)), json_values, max_size=2))


@settings(seeded, max_examples=400)
@given(commands() | commands().map(json.dumps) | st.text() | st.binary())
def test_anything_as_a_command(command):
    machine = busy_floor()
    step = machine.step(command)
    json.dumps([event_dict(event) for event in step.own], allow_nan=False, ensure_ascii=False).encode()
    assert json.loads(envelope(command).body) is not None
    assert step.command is not None or (step.own[0].code == "invalid" and step.own[0].message)
