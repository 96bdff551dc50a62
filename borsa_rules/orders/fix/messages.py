"""Finds the FIX messages in the lines of a log, whatever separates their fields and whatever surrounds them."""

import re
from typing import NamedTuple

import simplefix

from borsa_rules.checker.errors import QueryError

BEGINNING = "8=FIX"
# The separator of fields: SOH, or what a log or a JSON string prints in its place.
_SEPARATOR = r"\x01|\^A|<SOH>|\[SOH]|␁|\\u0001|\\x01|\\001| ?\| ?|[;^]|, ?"
START = re.compile(rf"8=FIXT?\.[0-9]\.[0-9]({_SEPARATOR})(?=[0-9]+=)")

_SOH = "\x01"
# Free text may quote "8=FIX.4.2", so a new message must continue with tag 9 (length) or 35 (type).
_NEXT_MESSAGE = re.compile(r"(?=8=FIXT?\.[0-9]\.[0-9]\x01(?:9|35)=)")
_TYPE = re.compile(r"\x0135=([^\x01]+)\x01")
_CHECKSUM = re.compile(r"(\x0110=[0-9]{3})(?![0-9\x01])")
# Matches tag 35 with an order's message type, even in a fragment of a message.
ORDER_TYPE = re.compile(r"(?<![0-9])35=(?:[DGEst]|A[BC])(?![A-Za-z0-9])")

TagPairs = list[tuple[int, str]]


class Message(NamedTuple):
    """A FIX message. `text` has SOH between the fields, and `kind` is the message type (35), if it has one."""

    kind: str | None
    text: str

    @property
    def order_id(self) -> str | None:
        match = re.search(r"\x0111=([^\x01]+)\x01", self.text)
        return match[1] if match else None

    def parse(self) -> TagPairs:
        """Return the message's tags and values, or raise QueryError.

        Logs mask and reprint messages, so the value of the checksum is not tested.
        """
        if not self.kind:
            raise QueryError("a FIX message whose type (35) cannot be read")
        parser = simplefix.FixParser(allow_empty_values=True)
        parser.append_buffer(_CHECKSUM.sub(r"\1" + _SOH, self.text).encode(errors="replace"))
        try:
            parsed = parser.get_message()
        except (simplefix.errors.ParsingError, ValueError):
            raise QueryError("not a FIX message: each field must be TAG=VALUE") from None
        if parsed is None:
            raise QueryError("the message is cut short: it has no checksum (10)")
        return [(int(tag), value.decode(errors="replace")) for tag, value in parsed.pairs]


def split_messages(piece: str) -> tuple[str, list[Message]]:
    """Return the text before the first message of a line, and each message with whatever follows it."""
    if not (start := START.search(piece)):
        return piece, []
    rest = piece[start.start() :].replace(start[1], _SOH)
    texts = [text for text in _NEXT_MESSAGE.split(rest) if text]
    return piece[: start.start()], [Message(kind[1] if (kind := _TYPE.search(text)) else None, text) for text in texts]


def hidden_orders(message: Message) -> list[str]:
    """Return the tag 35 of each further order inside this message's text, as when a log has lost its "8=FIX"."""
    own_type = _TYPE.search(message.text)
    without_free_text = re.sub(r"\x0158=[^\x01]*", "", message.text[own_type.end() - 1 if own_type else 0 :])
    return ORDER_TYPE.findall(without_free_text)
