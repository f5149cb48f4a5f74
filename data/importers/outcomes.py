"""The usual spellings of how a contact ended."""

from functools import lru_cache

from ...engine.simulation.traffic import Outcome
from .text import key

_ANSWERED = """answered answer ans agent handled served serviced connected connect accepted completed complete
    completeagent completecaller transferred resolved success"""
_ABANDONED = """abandoned abandon aband abn abd hang hangup hungup callerhungup missed lost dropped unanswered noanswer
    notanswered cancelled canceled reneged timeout timedout exitwithtimeout exitwithkey exitempty"""
_SPELLINGS: dict[str, Outcome] = {
    **dict.fromkeys(_ANSWERED.split(), "answered"),
    **dict.fromkeys(_ABANDONED.split(), "abandoned"),
}
_YES = ("yes", "y", "true", "1")
_NO = ("no", "n", "false", "0")


@lru_cache(maxsize=256)
def parse_outcome(cell: str, header: str) -> Outcome | None:
    """Under a header such as `Abandoned?`, yes and no are outcomes too."""
    word = key(cell)
    asked = _SPELLINGS.get(key(header).removeprefix("is").removeprefix("was"))
    if asked and word in _YES + _NO:
        return "answered" if (asked == "answered") == (word in _YES) else "abandoned"
    return _SPELLINGS.get(word.removeprefix("call").removesuffix("call")) or _SPELLINGS.get(word)
