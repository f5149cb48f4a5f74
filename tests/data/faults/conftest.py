import pytest

from floorwalker.data.live import keeper


@pytest.fixture
def place(site, location, monkeypatch):
    """A `site` in each kind of database, whose floors are quick to look and to recover."""
    monkeypatch.setattr(keeper, "POLL_S", 0.01)
    monkeypatch.setattr(keeper, "RECOVER_S", 0.01)
    site.location = location
    return site
