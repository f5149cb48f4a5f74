import pytest
from pydantic import ValidationError

from floorwalker.data.connectors.asterisk.settings import AsteriskSettings

BASE = {"url": "http://127.0.0.1:8088", "user": "floorwalker", "password_env": "ARI_PASSWORD"}
TRUNK = {"callback_endpoint": "PJSIP/{number}@trunk"}


@pytest.mark.parametrize(
    ("patterns", "number", "allowed"),
    [
        (["_07XXX"], "07123", True),
        (["07xxx"], "071234", False),
        (["1", "0[1-37]."], "0799", True),
        (["0[1-37]."], "0999", False),
        (["NZ"], "21", True),
        (["NZ"], "11", False),
        ([], "07123", False),
        *((["."], number, False) for number in ["", "1@other", "1&PJSIP/2", "+44", "12\n", "١٢", 12, None]),
    ],
)
def test_only_plain_digits_that_match_a_pattern_are_dialled(patterns, number, allowed):
    settings = AsteriskSettings(**BASE, **TRUNK, callback_patterns=patterns)
    assert settings.dial_string(number) == (f"PJSIP/{number}@trunk" if allowed else None)


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        *(({**TRUNK, "callback_patterns": [bad]}, "is no pattern") for bad in ["", "07*", ".1", "[9-1]", "+44."]),
        ({"callback_patterns": ["07."]}, "needs a callback_endpoint"),
        ({"callback_endpoint": "PJSIP/trunk"}, "with {number} in it"),
        ({"app": "a,b"}, "one name"),
    ],
)
def test_a_wrong_key_says_why(keys, says):
    with pytest.raises(ValidationError, match=says):
        AsteriskSettings(**BASE, **keys)
