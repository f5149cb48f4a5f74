import pytest

from floorwalker.cli import main


@pytest.fixture
def floorwalker(capsys):
    """Runs the command in this process, and gives its status, output and errors."""

    def call(*arguments):
        return main(arguments), *capsys.readouterr()

    return call
