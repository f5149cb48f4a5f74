"""`floorwalker desk`: an agent's own screen."""

import asyncio
from argparse import ArgumentParser, Namespace

from ..data.errors import UserError
from ..data.live.floor import Floor
from ..engine.view import View
from ..engine.wording import quote, suggest
from .inputs import need_terminal


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("floor", metavar="FLOOR", help="a live floor")
    parser.add_argument("--agent", metavar="ID", required=True, help="whose desk it is")


def run(args: Namespace) -> int:
    return asyncio.run(_show(args.floor, args.agent))


async def _show(location: str, agent_id: str) -> int:
    async with await Floor.open(location, actor=agent_id, kind="live") as floor:
        if agent_id not in floor.view.agents:
            raise UserError(f"{floor.name} has no agent {quote(agent_id)}{_hint(agent_id, floor.view)}")
        need_terminal()
        # Imported late, so that a wrong floor or agent is reported at once.
        from ..tui.desk.app import DeskApp

        app = DeskApp(floor, agent_id)
        await app.run_async()
        return app.return_code or 0


def _hint(typed: str, view: View) -> str:
    """People type their name where their id is wanted."""
    if not view.agents:
        return ". Add agents first, with `floorwalker open` or `floorwalker agents import`."
    named = [agent.id for agent in view.agents.values() if agent.name.casefold() == typed.casefold()]
    return suggest(named[0] if named else typed, view.agents)
