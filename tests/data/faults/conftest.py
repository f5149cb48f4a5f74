import pytest

from floorwalker.data.live import writer


@pytest.fixture
def place(site, location, monkeypatch):
    """A `site` in each kind of database, whose floors are quick to look and to recover."""
    monkeypatch.setattr(writer, "POLL_S", 0.01)
    monkeypatch.setattr(writer, "RECOVER_S", 0.01)
    site.location = location
    return site
