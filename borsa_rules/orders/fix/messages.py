"""Finds the FIX messages in the lines of a log, whatever parts their fields and whatever stands around them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import simplefix

BEGINNING = "8=FIX"
# What parts the fields: SOH, or what a log or a JSON string prints in its place.
_SEPARATOR = r"\x01|\^A|<SOH>|\[SOH]|␁|\\u0001|\\x01|\\001| ?\| ?|[;^]|, ?"
START = re.compile(rf"8=FIXT?\.[0-9]\.[0-9]({_SEPARATOR})(?=[0-9]+=)")

_SOH = "\x01"
# Free text may quote "8=FIX.4.2", but only a message goes on with its length or its type.
_NEXT_MESSAGE = re.compile(r"(?=8=FIXT?\.[0-9]\.[0-9]\x01(?:9|35)=)")
_TYPE = re.compile(r"\x0135=([^\x01]+)\x01")
_CHECKSUM = re.compile(r"(\x0110=[0-9]{3})(?![0-9\x01])")
_ORDER = re.compile(r"(?<![0-9])35=(?:[DGEst]|A[BC])(?![A-Za-z0-9])")

Fields = list[tuple[int, str]]


class Message(NamedTuple):
    """`text` has SOH between the fields. `kind` is its type, and None if it has none."""

    kind: str | None
    text: str

    @property
    def order_id(self) -> str | None:
        found = re.search(r"\x0111=([^\x01]+)\x01", self.text)
        return found[1] if found else None

    def parse(self) -> Fields | str:
        """Return its tags and values, or else what is wrong with it.

        Logs mask and reprint messages, so the value of the checksum is not tested.
        """
        parser = simplefix.FixParser(allow_empty_values=True)
        parser.append_buffer(_CHECKSUM.sub(r"\1" + _SOH, self.text).encode(errors="replace"))
        try:
            parsed = parser.get_message()
        except (simplefix.errors.ParsingError, ValueError):
            return "not a FIX message: each field must be TAG=VALUE"
        if parsed is None:
            return "the message is cut short: it has no checksum (10)"
        return [(int(tag), value.decode(errors="replace")) for tag, value in parsed.pairs]


def split_messages(piece: str) -> tuple[str, list[Message]]:
    """Return the text before the first message of a line, and each message with whatever follows it."""
    if not (start := START.search(piece)):
        return piece, []
    rest = piece[start.start() :].replace(start[1], _SOH)
    texts = [text for text in _NEXT_MESSAGE.split(rest) if text]
    return piece[: start.start()], [Message(kind[1] if (kind := _TYPE.search(text)) else None, text) for text in texts]


def stray_orders(text: str) -> Iterator[str]:
    """Yield the type of each order in some text that is no whole message."""
    return (found[0] for found in _ORDER.finditer(text))


def hidden_orders(message: Message) -> Iterator[str]:
    """Yield the type of each order that stands behind a message's own type, its beginning lost."""
    own = _TYPE.search(message.text)
    without_free_text = re.sub(r"\x0158=[^\x01]*", "", message.text[own.end() - 1 if own else 0 :])
    return stray_orders(without_free_text)
