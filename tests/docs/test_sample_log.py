import runpy
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_made_up_log_is_what_its_script_writes(tmp_path):
    runpy.run_path(str(EXAMPLES / "make_calls.py"))["write"](tmp_path / "calls.csv")
    assert (tmp_path / "calls.csv").read_text() == (EXAMPLES / "made-up-calls.csv").read_text()
