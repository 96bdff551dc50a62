"""A row's names as desks write them, turned into the checker's."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache

from borsa_rules.checker.days import holds_date
from borsa_rules.checker.desk_settings import DeskSettings
from borsa_rules.checker.errors import QueryError, nearest
from borsa_rules.checker.open_facts import is_open, one_of, overlaid
from borsa_rules.checker.reference_data import venue_of
from borsa_rules.checker.scalars import fold
from borsa_rules.orders.cfi import SHARES, cfi_facts
from borsa_rules.orders.columns import Columns, FileLayout
from borsa_rules.orders.words import IMPLIED, VALUES, bare, is_isin

Cells = dict[str, object]

# Under these headers, only a cell itself shows which field it gives.
_TYPES = ("type", "tipo", "tipologia")
_SECURITIES = ("symbol", "security", "security_id", "securityid", "instrument_id", "titolo", "codice", "codice_titolo")
# How alike a word and a kind of instrument must be for the word to count as a misspelling, not a security's name.
_MISSPELT = 0.8


class Translator:
    """`terms` has the reference data and the user's own fields, which may tell a row's market."""

    def __init__(self, columns: Columns, terms: DeskSettings) -> None:
        self._book, self._terms = columns.book, terms
        self._facts = columns.book.vocabulary.facts
        self._plain = {field: set(self._ours(field).values()) for field in VALUES}
        self._name: Callable[[str, str], str | None] = lru_cache(maxsize=1024)(self._find_name)
        self._fields_of = lru_cache(maxsize=256)(self._worded_fields)
        self._is_a_name: Callable[[str], bool] = lru_cache(maxsize=4096)(self._names_a_security)

    def translate(self, cells: Cells, layout: FileLayout) -> None:
        for header in layout.strays:
            if header in _TYPES or header in _SECURITIES:
                self._place(cells, header)
        kind = cells.get("instrument")
        is_ours = type(kind) is not str or kind in self._plain["instrument"]
        if not is_ours:
            self._take_security(cells)
        if (validity := cells.get("time_in_force")) and cells.get("expire_date") is None and holds_date(validity):
            cells["time_in_force"], cells["expire_date"] = None, validity
        for field, plain in self._fields_of(layout):
            word = cells.get(field)
            if word is not None and ((type(word) is str and word not in plain) or type(word) is int):
                cells[field] = self._name(field, str(word))
        if kind and not (is_ours and layout.has_our_kinds):
            self._complete_kind(cells, str(kind), layout)
        if "cfi" in cells:
            self._take_cfi(cells)
        price = cells.get("price")
        if cells.get("order_type") or (type(price) is str and price[:1].isalpha()):
            self._take_pricing(cells)

    def _worded_fields(self, layout: FileLayout) -> list[tuple[str, set[str]]]:
        """Return the fields of a layout that desks have words for, each with our own names."""
        has_types = not set(_TYPES).isdisjoint(layout.strays)
        return [(field, plain) for field, plain in self._plain.items() if field in layout.header_of or has_types]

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
        is_known = {
            "order_type": self._name("order_type", word) in VALUES["order_type"].values(),
            "instrument": bare(word) in VALUES["instrument"] or bare(word) in self._ours("instrument"),
        }
        for field in (field for field in is_known if is_known[field]):
            if len(word) > 1 and cells.get(field) is None:
                cells[field] = cells.pop(header)
                return

    def _take_security(self, cells: Cells) -> None:
        """Under "Instrument", a log may give the security's ISIN or name, and not its kind."""
        word = str(cells["instrument"])
        if len(word) == 12 and is_isin(word) and cells.get("isin") in (None, word):
            cells["isin"], cells["instrument"] = word, None
        elif self._terms.instruments is not None and cells.get("isin") and self._is_a_name(word):
            cells["instrument"] = None

    def _names_a_security(self, word: str) -> bool:
        if is_open(word) or bare(word) in self._ours("instrument") or bare(word) in VALUES["instrument"]:
            return False
        return not nearest(fold(word), self._ours("instrument").values(), _MISSPELT)

    def _complete_kind(self, cells: Cells, word: str, layout: FileLayout) -> None:
        # Our `share` is one outside the FTSE MIB. Under a desk's own header, the word means any share.
        if cells["instrument"] == "share" and not layout.has_our_kinds:
            cells["instrument"] = one_of(SHARES)
        if word not in self._plain["instrument"] and (implied := IMPLIED.get(bare(word))):
            more = implied["cells"] | implied.get("on", {}).get(self._market(cells), {})
            cells |= {name: cell for name, cell in more.items() if cells.get(name) is None}

    def _take_cfi(self, cells: Cells) -> None:
        """A code that cannot be read stays among the cells, and is reported with the columns that are not used."""
        code = cells["cfi"]
        facts = {} if code is None else cfi_facts(str(code), self._market(cells))
        if facts is not None:
            del cells["cfi"]
            cells |= overlaid(facts, {name: cells[name] for name in facts if cells.get(name) is not None})

    def _market(self, cells: Cells) -> str | None:
        listed: Mapping[str, object] = (self._terms.instruments or {}).get(str(cells.get("isin")).upper(), {})
        with suppress(QueryError):  # the checker will name the fault
            named = cells.get("market") or listed.get("market") or self._terms.defaults.get("market")
            return venue_of(self._book, {"market": named}).market
        return None

    def _take_pricing(self, cells: Cells) -> None:
        """Reduce the order's type to `limit` or `market`, with the fields that say the rest."""
        price = cells.get("price")
        if isinstance(price, str) and price[:1].isalpha() and self._name("order_type", price) == "market":
            cells["price"], cells["order_type"] = None, cells.get("order_type") or "market"
        match cells.get("order_type"):
            case "iceberg" if cells.get("peak_quantity") is None:
                raise QueryError("an iceberg order needs peak_quantity")
            case "iceberg":
                cells["order_type"] = "limit"
            case "pegged":
                cells["order_type"] = "market" if price in (None, 0, "0") else "limit"
            case "at_auction":
                cells |= {"order_type": "market", "at_auction": True}
            case "market" if cells.get("time_in_force") in ("at_open", "at_close"):
                cells["at_auction"] = True
