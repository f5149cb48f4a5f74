"""Saving in a terminal. Downloads are tested with the browser view."""

import pytest

from floorwalker.data.errors import UserError
from floorwalker.tui.context import SourceApp


async def test_a_file_goes_in_the_current_folder_and_replaces_none(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with SourceApp().run_test() as pilot:
        pilot.app.save_file("../calls today.csv", b"first")
        pilot.app.save_file("../calls today.csv", b"second")
        await pilot.pause()
        told = [notice.message for notice in pilot.app._notifications]
        with pytest.raises(UserError, match="cannot save xxx"):
            pilot.app.save_file("x" * 300, b"")
    saved = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert saved == {"calls-today.csv": b"first", "calls-today-2.csv": b"second"}
    assert told == [str(tmp_path / "calls-today.csv"), str(tmp_path / "calls-today-2.csv")]
