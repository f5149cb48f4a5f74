"""Wires a floor to one agent's desk."""

from ...data.demo.player import Player
from ...data.live.floor import Floor
from ..app import FloorwalkerApp
from ..source import LiveSource
from . import actions  # noqa: F401 - Importing registers them.
from .screen import DeskScreen
from .source import DeskSource


class DeskApp(FloorwalkerApp):
    """The dashboard's keys, frames and notices, around one screen. Whoever makes it opens and closes the floor."""

    source: DeskSource

    def __init__(self, floor: Floor, agent_id: str) -> None:
        self._agent_id = agent_id
        super().__init__(floor)

    def make_source(self, floor: Floor, player: Player | None) -> LiveSource:
        return DeskSource(floor, self._agent_id)

    async def open_screens(self) -> None:
        self.add_mode("Desk", lambda: DeskScreen(self.source))
        await self.switch_mode("Desk")
