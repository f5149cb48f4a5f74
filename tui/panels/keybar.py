"""The line of keys at the foot of a screen. Each can be clicked."""

from ..context import Context
from ..registry import Action, actions_for
from ..widgets.spans import Span, justify, width_of
from ..widgets.text_widget import TextLine, TextWidget

_PINNED = 90


class KeyBar(TextWidget):
    DEFAULT_CSS = "KeyBar { height: 1; background: $surface; }"

    def make_lines(self) -> list[TextLine]:
        context = Context(self.app, self.screen)
        if context.rows and context.rows.typing:
            hint = [Span(" Type to filter ", "dim"), *_key("enter", "Enter", "Keep"), *_key("escape", "Esc", "Clear")]
            return [TextLine([span._replace(key=None) for span in hint])]
        actions = sorted((a for a in actions_for(context) if a.bar is not None), key=lambda a: a.bar or 0)
        if box := context.screen.focused:  # A key that a text box would take does nothing else.
            actions = [a for a in actions if not box.check_consume_key(a.keys[0], None)]
        usable = {action: action.why_not(context) is None for action in actions}
        spans = {a: _key(a.keys[0], a.key_name, a.label, usable=usable[a]) for a in actions}
        right = [span for action in actions if (action.bar or 0) >= _PINNED for span in spans[action]]
        room = self.size.width - width_of(right)
        kept: set[Action] = set()
        for action in sorted(actions, key=lambda action: not usable[action]):
            if (action.bar or 0) < _PINNED and width_of(spans[action]) <= room:
                kept.add(action)
                room -= width_of(spans[action])
        left = [span for action in actions if action in kept for span in spans[action]]
        return [TextLine(justify(left, right, self.size.width))]


def _key(key: str, name: str, label: str, *, usable: bool = True) -> list[Span]:
    return [
        Span(f" {name} ", "accent" if usable else "faint", key),
        Span(f"{label} ", "plain" if usable else "faint", key),
    ]
