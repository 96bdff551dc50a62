"""Reads a FIX log as a record for each order. Messages that hold no order are counted."""

from collections import Counter
from collections.abc import Iterable, Iterator

from borsa_rules.checker.desk_settings import Instruments
from borsa_rules.checker.errors import QueryError
from borsa_rules.orders.columns import Columns
from borsa_rules.orders.fix.messages import BEGINNING, ORDER_TYPE, Message, hidden_orders, split_messages
from borsa_rules.orders.fix.optiq import Optiq
from borsa_rules.orders.fix.orders import CROSS, LIST, MULTILEG, SINGLE, Order, orders_in
from borsa_rules.orders.records import InputRecord, RowPlace
from borsa_rules.orders.words import VALUES, bare, is_isin

_ORDERS = {*SINGLE, *LIST, *CROSS, *MULTILEG}
# These may state a price or a quantity and enter no order: reports, cancellations, quotes, allocations and the like.
_NOT_ORDERS = {*"6789FHJLMNPQRSWXZabijmqru", "AD", "AE", "AG", "AH", "AI", "AJ", "AK", "AR", "AS", "BM", "BN"}
_ISIN_SOURCE = "4"
_POSSIBLE_REPEATS = (43, 97)
# Each column's name, and the tags that may give it.
_TAGS = {
    "MsgType": (35,),
    "ClOrdID": (11,),
    "OrigClOrdID": (41,),
    "TransactTime": (60, 122, 52),
    "Account": (1,),
    "Symbol": (55,),
    "Side": (54,),
    "OrdType": (40,),
    "Price": (44,),
    "OrderQty": (38,),
    "DisplayQty": (1138, 111),
    "Currency": (15,),
    "ContractMultiplier": (231,),
    "StopPx": (99,),
    "TimeInForce": (59,),
    "ExpireDate": (432, 126),
    "MaturityDate": (541,),
    "CFICode": (461,),
}
_COLUMNS = (*_TAGS, "Exchange", "ISIN")


class FixLog:
    """Turns the lines of one log into records. `passed_over` counts resends, other messages and non-FIX lines."""

    def __init__(self, name: str, columns: Columns, instruments: Instruments | None, passed_over: Counter[str]) -> None:
        self._name, self._known, self._passed_over = name, columns.known | {"cfi"}, passed_over
        self._layout = columns.layout_at(name, _COLUMNS)
        self._optiq = Optiq(instruments)
        self._markets = {bare(name) for name in columns.book.vocabulary.spellings("market")}
        self._markets |= {word for word, name in VALUES["market"].items() if name}
        # A hash of each order so far. A resend is skipped only if its original is in the log.
        self._seen: set[int] = set()

    def records(self, pieces: Iterable[str]) -> Iterator[InputRecord]:
        """Yield the records of some pieces, each of which is a line or a part of a very long one."""
        line = 1
        for piece in pieces:
            place = RowPlace(self._name, line)
            line += piece.endswith("\n")
            before, messages = split_messages(piece)
            fragments = ORDER_TYPE.findall(before)
            if not messages and not fragments and piece.strip():
                self._passed_over["not FIX"] += 1
            for message in messages:
                yield from self._message_records(message, place)
                fragments += hidden_orders(message)
            for kind in fragments:
                yield InputRecord(place, error=f"a FIX order ({kind}) with no {BEGINNING} and separator before it")

    def _message_records(self, message: Message, place: RowPlace) -> Iterator[InputRecord]:
        kind = message.kind
        has_figures = "\x0138=" in message.text or "\x0144=" in message.text
        if kind and kind not in _ORDERS and (kind in _NOT_ORDERS or not has_figures):
            self._passed_over[f"35={kind[:4]}"] += 1
            return
        try:
            orders = [self._optiq.unscaled(order) for order in orders_in(str(kind), message.parse())]
        except QueryError as error:
            yield InputRecord(place, cells={"id": message.order_id}, error=str(error))
            return
        rows = [self._row(order) for order in orders]
        if self._is_resent(orders[0], rows):
            self._passed_over["resent"] += 1
            return
        for order, row in zip(orders, rows, strict=True):
            yield self._record(order, row, place)

    def _record(self, order: Order, row: list[str | None], place: RowPlace) -> InputRecord:
        cells = self._layout.cells(row)
        error = "it has no time (60 or 52)" if "date" in cells and not cells["date"] else None
        known = {key: cell for key, cell in cells.items() if key in self._known}
        return InputRecord(place, self._layout, row, known, error, unchecked_reason=order.unchecked_reason)

    def _is_resent(self, order: Order, rows: list[list[str | None]]) -> bool:
        """Return whether a message repeats an earlier one. A resend has a new time, so only its day is compared."""
        time_column = list(_TAGS).index("TransactTime")
        alike = [(*row[:time_column], (row[time_column] or "")[:8], *row[time_column + 1 :]) for row in rows]
        key = hash((order.tags.get(49), order.tags.get(56), *alike))
        is_repeat = key in self._seen and any(order.tags.get(tag) == "Y" for tag in _POSSIBLE_REPEATS)
        self._seen.add(key)
        return is_repeat

    def _row(self, order: Order) -> list[str | None]:
        given = order.tags
        row = [next((given[tag] for tag in tags if tag in given), None) for tags in _TAGS.values()]
        isin = given.get(48) if given.get(22) == _ISIN_SOURCE else None
        candidates = [given.get(48), *order.other_ids, given.get(55)]
        return [*row, self._venue(given), isin or next(filter(is_isin, candidates), None)]

    def _venue(self, given: dict[int, str]) -> str | None:
        """Return an order's venue. Another venue's MIC is returned too, for the checker to refuse.

        The destination (100) may name Borsa as a whole, or a broker's route, and then it gives no venue.
        """
        destination, listing = given.get(100, ""), given.get(207, "")
        if borsa_venue := next((name for name in (destination, listing) if bare(name) in self._markets), None):
            return borsa_venue
        others = [listing, destination if len(destination) == 4 else ""]
        return next((name for name in others if name and bare(name) not in VALUES["market"]), None)
