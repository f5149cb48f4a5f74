"""What we need to know of a mail, from headers that may be encoded, broken or missing."""

import re
from base64 import b64decode
from binascii import a2b_qp
from dataclasses import dataclass
from email.parser import HeaderParser
from email.utils import getaddresses
from hashlib import sha256

from ....engine.model import clip

MOST_CHARS = 500
MOST_REFERENCES = 50

_ENCODED_WORD = re.compile(r"=\?([^?\s*]+)(?:\*[^?\s]*)?\?([bq])\?([^?]*)\?=", re.IGNORECASE)
_BETWEEN_WORDS = re.compile(r"(?<=\?=)\s+(?==\?)")
_ADDRESS = re.compile(r"[^\s<>,;:\"()]+@[^\s<>,;:\"()]+")


@dataclass(frozen=True, slots=True)
class Mail:
    key: str
    """The same in any folder and under any UID, and for a second delivery of the same mail."""
    message_id: str | None
    references: tuple[str, ...]
    """The ids of what it answers, nearest first."""
    sender: str
    to: str
    subject: str
    arrived_ms: int
    is_automatic: bool


def digest(*parts: object) -> str:
    return sha256(ascii(parts).encode()).hexdigest()[:20]


def read_mail(header: bytes, body_start: bytes, size: int, arrived_ms: int) -> Mail:
    """Never fails. The start of the body goes only into the key, to tell apart mails whose headers are alike."""
    fields: dict[str, str] = {}
    # The parser would take a line that is no header for the start of the body, and miss the headers after it.
    lines = re.findall(r"^(?:[!-9;-~]+:|[ \t]).*\n?", _decode(header, "utf-8"), re.MULTILINE)
    for name, value in HeaderParser().parsestr("".join(lines)).raw_items():
        fields.setdefault(name.lower(), " ".join(value.split()))
    message_id = next(iter(_ids(fields.get("message-id", ""))), None)
    ids = [*_ids(fields.get("in-reply-to", "")), *reversed(_ids(fields.get("references", "")))]
    references = [each for each in dict.fromkeys(ids) if each != message_id]
    del references[MOST_REFERENCES - 1 : -1]
    identity = [fields.get(name) for name in ("message-id", "from", "to", "subject", "date", "in-reply-to")]
    if message_id is None:
        identity += [fields.get("received"), fields.get("date") or str(arrived_ms)]
    sender = _addresses(fields.get("from", ""))
    return Mail(
        digest(identity, size - len(header), body_start),
        message_id,
        tuple(references),
        sender,
        _addresses(fields.get("to", "")),
        _text(fields.get("subject", "")),
        arrived_ms,
        _is_automatic({name: value.lower() for name, value in fields.items()}, sender, bool(references)),
    )


def _is_automatic(fields: dict[str, str], sender: str, is_reply: bool) -> bool:
    submitted = fields.get("auto-submitted", "no")
    return (
        submitted.startswith("auto-replied")
        # A web form's mail is auto-generated too, and is a customer's. It answers nothing.
        or (not submitted.startswith("no") and (is_reply or "x-auto-response-suppress" in fields))
        or any(name in fields for name in ("x-autoreply", "x-autorespond", "x-failed-recipients"))
        or fields.get("precedence") == "auto_reply"
        or fields.get("return-path") == "<>"
        or fields.get("content-type", "").startswith("multipart/report")
        or sender.partition("@")[0] == "mailer-daemon"
    )


def _ids(value: str) -> list[str]:
    bracketed = ["".join(each.split()) for each in re.findall(r"<([^<>]*)>", value)]
    return [each for each in bracketed if each] or _ADDRESS.findall(value[:2000])


def _addresses(value: str) -> str:
    """Bare and in lower case, so that rules can compare them. Failing that, whatever the header says."""
    value = value[: 4 * MOST_CHARS]
    try:
        found = [address for _, address in getaddresses([value]) if "@" in address]
    except RecursionError:
        found = []
    found = found or _ADDRESS.findall(_ENCODED_WORD.sub(_word, value))
    return _text(", ".join(found).lower() or value)


def _text(value: str) -> str:
    """One line. The standard library's decoder gives up on a whole header for one bad word, so each is tried alone."""
    text = _ENCODED_WORD.sub(_word, _BETWEEN_WORDS.sub("", value[: 20 * MOST_CHARS]))
    return clip(" ".join(re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", " ", text).split()), MOST_CHARS)


def _word(match: re.Match[str]) -> str:
    charset, encoding, text = match.groups()
    try:
        return _decode(b64decode(text + "==") if encoding in "bB" else a2b_qp(text, header=True), charset)
    except ValueError:
        return match[0]


def _decode(raw: bytes, charset: str) -> str:
    for attempt in (charset, "utf-8"):
        try:
            return raw.decode(attempt)
        except (LookupError, ValueError):
            continue
    return raw.decode("cp1252", "replace")
