"""FIX logs. New orders and replaces are rows; other messages are counted."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

import simplefix

from borsa_rules.orders.columns import Columns
from borsa_rules.orders.records import Place, Record
from borsa_rules.orders.words import VALUES, bare, is_isin

BEGINNING = "8=FIX"
# The start of a message, with whatever parts its fields: SOH, or what a log prints in its place.
START = re.compile(r"8=FIXT?\.[0-9]\.[0-9](\x01|\^A|<SOH>|␁| ?\| ?|[;^])(?=[0-9]+=)")

_SOH = "\x01"
_TYPE = re.compile("\x0135=([^\x01]+)\x01")
_CHECKSUM = re.compile("\x0110=[0-9]{3}")
_ORDERS = ("D", "G")
_ISIN_SOURCE = "4"
# Each column's name, and the tags that may give it.
_TAGS = {
    "MsgType": (35,),
    "ClOrdID": (11,),
    "OrigClOrdID": (41,),
    "TransactTime": (60, 52),
    "Account": (1,),
    "Symbol": (55,),
    "Side": (54,),
    "OrdType": (40,),
    "Price": (44,),
    "OrderQty": (38,),
    "DisplayQty": (1138, 111),
    "Currency": (15,),
    "ContractMultiplier": (231,),
}
_OWN_COLUMNS = (*_TAGS, "Exchange", "ISIN")
_ONLY_ONCE = (11, 38, 40, 44)


def read_fix(name: str, pieces: Iterable[str], columns: Columns, passed_over: Counter[str]) -> Iterator[Record]:
    """A piece is a line, or a part of a very long one."""
    layout = columns.layout(_OWN_COLUMNS, name)
    parser, line = simplefix.FixParser(allow_empty_values=True), 1
    for piece in pieces:
        place = Place(name, line)
        line += piece.endswith("\n")
        if BEGINNING not in piece and piece.strip():
            if re.search(r"(?<![0-9])35=[DG](?![A-Za-z0-9])", piece):
                yield Record(place, error=f"an order with no {BEGINNING} before it")
            else:
                passed_over["not FIX"] += 1
        for text in _messages(piece):
            kind = _TYPE.search(text)
            if kind and kind[1] not in _ORDERS:
                passed_over[f"35={kind[1][:4]}"] += 1
                continue
            fields = _parse(parser, text) if kind else "a FIX message whose type (35) cannot be read"
            if isinstance(fields, str):
                name_given = re.search("\x0111=([^\x01]+)\x01", text)
                yield Record(place, cells={"id": name_given and name_given[1]}, error=fields)
                continue
            row = _row(fields)
            cells = layout.cells(row)
            undated = None if cells.get("date") or "date" not in cells else "it has no time (60 or 52)"
            yield Record(place, layout, row, {key: cells[key] for key in cells if key in columns.known}, undated)


def _messages(piece: str) -> Iterator[str]:
    """With SOH between the fields. What stands before the first, such as a timestamp, is dropped."""
    for text in piece.split(BEGINNING)[1:]:
        start = START.match(BEGINNING + text)
        yield (BEGINNING + text).replace(start[1], _SOH) if start else BEGINNING + text


def _parse(parser: simplefix.FixParser, text: str) -> list[tuple[int, str]] | str:
    """The tags and values, or what is wrong. Logs mask and reprint messages, so the checksum's value is not tested."""
    if not (end := _CHECKSUM.search(text)):
        return "the message is cut short: it has no checksum (10)"
    parser.reset()
    parser.append_buffer((text[: end.end()] + _SOH).encode(errors="replace"))
    try:
        message = parser.get_message()
    except (simplefix.errors.ParsingError, ValueError):
        message = None
    if message is None:
        return "not a FIX message: each field must be TAG=VALUE"
    fields = [(int(tag), value.decode(errors="replace")) for tag, value in message.pairs]
    tags = [tag for tag, _ in fields]
    return next((f"tag {tag} is given twice" for tag in _ONLY_ONCE if tags.count(tag) > 1), fields)


def _row(fields: list[tuple[int, str]]) -> list[str | None]:
    given = {tag: value for tag, value in reversed(fields) if value}
    row = [next((given[tag] for tag in tags if tag in given), None) for tags in _TAGS.values()]
    candidates = [given.get(48), *(value for tag, value in fields if tag == 455), given.get(55)]
    isin = given.get(48) if given.get(22) == _ISIN_SOURCE else None
    venues = [given[tag] for tag in (100, 207) if tag in given]
    # The destination may name only Borsa as a whole.
    venue = next((venue for venue in venues if VALUES["market"].get(bare(venue), venue)), None)
    return [*row, venue, isin or next(filter(is_isin, candidates), None)]
