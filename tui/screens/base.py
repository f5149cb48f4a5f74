"""What all main screens share: the strip, the key bar, a digit, and being redrawn when there is news."""

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.screen import Screen

from ..context import Context
from ..registry import action
from ..source import Source
from ..widgets.headline import Headline
from ..widgets.keybar import KeyBar
from ..widgets.painted import Painted


class Tab(NamedTuple):
    title: str
    screen: type["MainScreen"]

    def maker(self, source: Source) -> Callable[[], "MainScreen"]:
        return lambda: self.screen(source)


MAIN_SCREENS: dict[str, Tab] = {}
"""By digit."""


class SourceScreen(Screen[None]):
    """Shows a source. An action bound to this reaches an agent's desk too, so the supervisor's take `MainScreen`."""

    def __init__(self, source: Source) -> None:
        super().__init__()
        self.source = source
        self._drawn: object = None

    def redraw(self, *, only_news: bool = False) -> bool:
        """Says whether it drew."""
        latest = self.source.catch_up()
        if not self.is_mounted or (only_news and latest == self._drawn):
            return False
        self._drawn = latest
        self.draw()
        return True

    def draw(self) -> None:
        """Extend this to update widgets that are not `Painted`."""
        for widget in self.walk_children(Painted):
            widget.redraw()

    def on_screen_resume(self) -> None:
        self.redraw()

    def on_descendant_focus(self) -> None:
        self.redraw()

    def on_click(self) -> None:
        self.redraw()

    on_mouse_scroll_up = on_mouse_scroll_down = on_click


class MainScreen(SourceScreen):
    """Declare one as `class TeamScreen(MainScreen, digit="5", title="Team")`, and give it `compose_body`."""

    ALLOW_IN_MAXIMIZED_VIEW = "Headline, KeyBar, .-textual-system"
    DEFAULT_CSS = """
    MainScreen > Headline { dock: top; }
    MainScreen > KeyBar { dock: bottom; }
    """
    tab_title: ClassVar[str] = ""

    def __init_subclass__(cls, digit: str | None = None, title: str = "", **options: Any) -> None:
        super().__init_subclass__(**options)
        if digit is None:
            return
        if digit in MAIN_SCREENS:
            raise ValueError(f"{digit} already opens {MAIN_SCREENS[digit].title}")
        cls.tab_title, MAIN_SCREENS[digit] = title, Tab(title, cls)

        @action(digit, title, f"Go to {title}", group="Screens", screen=MainScreen, present=_several)
        def go(context: Context) -> None:
            context.app.switch_mode(title)

    def compose(self) -> ComposeResult:
        yield Headline(
            self.source, {digit: MAIN_SCREENS[digit].title for digit in sorted(MAIN_SCREENS)}, self.tab_title
        )
        yield from self.compose_body()
        yield KeyBar()

    def compose_body(self) -> ComposeResult:
        raise NotImplementedError


def _several(context: Context) -> bool:
    return len(MAIN_SCREENS) > 1
