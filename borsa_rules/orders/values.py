"""A row's names as desks write them, turned into the checker's."""

from collections.abc import Callable
from functools import lru_cache

from borsa_rules.checker.errors import QueryError, nearest
from borsa_rules.checker.scalars import fold
from borsa_rules.checker.terms import Instruments
from borsa_rules.orders.columns import Columns, Layout
from borsa_rules.orders.words import VALUES, bare, is_isin

Cells = dict[str, object]

# Under these headers, only a cell itself shows which field it gives.
_TYPES = ("type", "tipo", "tipologia")
_SECURITIES = ("symbol", "security", "security_id", "securityid", "instrument_id", "titolo", "codice", "codice_titolo")
# How alike a word and a kind of instrument must be for the word to count as a misspelling, not a security's name.
_MISSPELT = 0.8


class Translator:
    def __init__(self, columns: Columns, instruments: Instruments | None) -> None:
        self._facts = columns.book.vocabulary.facts
        self._instruments = instruments
        self._plain = {field: set(self._ours(field).values()) for field in VALUES}
        self._name: Callable[[str, str], str | None] = lru_cache(maxsize=1024)(self._find_name)
        self._yields: Callable[[str, bool], bool] = lru_cache(maxsize=4096)(self._yields_to_reference)

    def translate(self, cells: Cells, layout: Layout) -> None:
        for header in layout.strays:
            if header in _TYPES or header in _SECURITIES:
                self._place(cells, header)
        if type(kind := cells.get("instrument")) is str and kind not in self._plain["instrument"]:
            self._take_security(cells)
        for field, plain in self._plain.items():
            word = cells.get(field)
            if word is not None and ((type(word) is str and word not in plain) or type(word) is int):
                cells[field] = self._name(field, str(word))
        price = cells.get("price")
        if isinstance(price, str) and price[:1].isalpha() and self._name("order_type", price) == "market":
            cells["price"], cells["order_type"] = None, cells.get("order_type") or "market"
        if cells.get("order_type") == "iceberg":
            if cells.get("peak_quantity") is None:
                raise QueryError("an iceberg order needs peak_quantity")
            cells["order_type"] = "limit"

    def _ours(self, field: str) -> dict[str, str]:
        fact = self._facts.get(field, {})
        return {bare(name): name for name in (*fact.get("values", ()), *fact.get("aliases", ()))}

    def _find_name(self, field: str, word: str) -> str | None:
        """The pack's own names come first. A word that is not known stays, for the checker to refuse."""
        return self._ours(field).get(bare(word)) or VALUES[field].get(bare(word), word) or None

    def _place(self, cells: Cells, header: str) -> None:
        word = cells.get(header)
        if not isinstance(word, str):
            return
        if header in _SECURITIES:
            if is_isin(word) and cells.get("isin") is None:
                cells["isin"] = cells.pop(header)
            return
        for field, names in (("order_type", VALUES["order_type"]), ("instrument", self._plain["instrument"])):
            if len(word) > 1 and cells.get(field) is None and self._name(field, word) in names:
                cells[field] = cells.pop(header)

    def _take_security(self, cells: Cells) -> None:
        """Under "Instrument", a log may give the security's ISIN or name, and not its kind."""
        word = str(cells["instrument"])
        if len(word) == 12 and is_isin(word) and cells.get("isin") in (None, word):
            cells["isin"], cells["instrument"] = word, None
        elif self._instruments is not None and cells.get("isin"):
            listed = self._instruments.get(str(cells["isin"]).upper(), {})
            if self._yields(word, listed.get("instrument") == "ftse_mib_share"):
                cells["instrument"] = None

    def _yields_to_reference(self, word: str, in_ftse_mib: bool) -> bool:
        if bare(word) in self._ours("instrument"):
            return False
        if bare(word) in VALUES["instrument"]:
            # Our `share` is one outside the FTSE MIB, and a desk's "equity" is any.
            return in_ftse_mib and self._name("instrument", word) == "share"
        return not nearest(fold(word), self._ours("instrument").values(), _MISSPELT)
