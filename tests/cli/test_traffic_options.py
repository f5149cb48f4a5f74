from argparse import ArgumentParser

import pytest

from floorwalker.cli.options.traffic import add_traffic_options, load_traffic
from floorwalker.engine.model.times import parse_time


def parse(*arguments):
    parser = ArgumentParser()
    add_traffic_options(parser)
    return parser.parse_args(arguments)


def test_flags_settle_the_file_and_the_report_goes_to_standard_error(tmp_path, capsys):
    path = tmp_path / "calls.csv"
    path.write_text('Call began,handle,agent\n01/02/2024 09:00,"1,500",Ann\n,1\n,2\n\n,3\nsoon,4\nlater,5\n')
    args = parse("--column", "Arrival=Call began", "--column", "agent=", "--date-order", "mdy", "--decimal", "comma")
    args.traffic = str(path)
    (contact,) = load_traffic(args, None).contacts
    assert (contact.arrival_ms, contact.handle_ms, contact.agent) == (parse_time("2024-01-02T09:00"), 1500, None)
    out, err = capsys.readouterr()
    assert out == ""
    assert f"{path}: 1 item, 5 rows skipped" in err
    assert 'arrival: "Call began", as dates and times, month first' in err
    assert "skipped lines 3-4, 6: arrival is empty" in err
    assert 'skipped lines 7-8: arrival "soon" is not a date and time, and the like' in err


@pytest.mark.parametrize("value", ["arrival", "colour=Hue"])
def test_a_wrong_column_flag_lists_the_names(value, capsys):
    with pytest.raises(SystemExit):
        parse("--column", value)
    assert "NAME one of arrival, handle" in capsys.readouterr().err
