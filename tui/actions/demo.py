"""The demo's keys. The headline shows them, beside its clock."""

from collections.abc import Awaitable, Callable

from ...data.demo.player import Player
from ..context import Context
from ..registry import ActionGroup
from ..screens.base import MainScreen

DEMO = ActionGroup("Demo", MainScreen)


def _finished(context: Context) -> str | None:
    return "The demo has played to its end." if context.source.player and context.source.player.finished else None


def _register(keys: str, label: str, help: str, control: Callable[[Player], Awaitable[None] | None]) -> None:
    @DEMO.action(keys, label, help, present=lambda context: context.source.player, needs=_finished)
    def run(context: Context) -> Awaitable[None] | None:
        return control(context.source.player) if context.source.player else None


_register("P", "Pause", "Pause or resume the demo", Player.toggle)
_register(".", "Step", "Step to the next thing that happens", Player.step)
_register("+ =", "Faster", "Play faster", Player.faster)
_register("-", "Slower", "Play slower", Player.slower)
