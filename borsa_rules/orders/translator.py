"""Translates the words that desks use in a row, such as `btp`, into the checker's names."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

from borsa_rules.checker.days import holds_date
from borsa_rules.checker.desk_settings import DeskSettings, venue_of
from borsa_rules.checker.errors import QueryError, nearest
from borsa_rules.checker.keys import Cells
from borsa_rules.checker.open_facts import is_open, merged_cells, one_of
from borsa_rules.checker.scalars import fold
from borsa_rules.orders.cfi import SHARES, cfi_facts
from borsa_rules.orders.columns import Columns, FileLayout
from borsa_rules.orders.words import IMPLIED, VALUES, bare, is_isin

# These headers are vague, so each cell's content decides which field it belongs to.
_TYPES = ("type", "tipo", "tipologia")
_SECURITIES = ("symbol", "security", "security_id", "securityid", "instrument_id", "titolo", "codice", "codice_titolo")
# How alike a word and a kind of instrument must be for the word to count as a misspelling, not a security's name.
_MISSPELLING_CUTOFF = 0.8


class Translator:
    """Rewrites a row's cells in place. It needs the desk's settings because they may give a row's market."""

    def __init__(self, columns: Columns, settings: DeskSettings) -> None:
        self._book, self._settings = columns.book, settings
        # For each field that desks have words for, the pack's own names, and the name that each word stands for.
        self._known_names = {field: set(self._book.vocabulary.spellings(field)) for field in VALUES}
        self._words = {
            field: VALUES[field] | {bare(name): name for name in self._book.vocabulary.spellings(field)}
            for field in VALUES
        }
        self._is_security_name: Callable[[str], bool] = lru_cache(maxsize=4096)(self._looks_like_security_name)

    def translate(self, cells: Cells, layout: FileLayout) -> None:
        for header in layout.unknown_columns:
            if header in _TYPES or header in _SECURITIES:
                self._move_to_field(cells, header)
        kind = cells.get("instrument")
        is_known_kind = type(kind) is not str or kind in self._known_names["instrument"]
        if not is_known_kind:
            self._move_security(cells)
        self._translate_words(cells)
        if kind and not (is_known_kind and layout.has_instrument_header):
            self._complete_kind(cells, str(kind), layout)
        if "cfi" in cells:
            self._apply_cfi(cells)
        price = cells.get("price")
        if cells.get("order_type") or (type(price) is str and price[:1].isalpha()):
            self._simplify_order_type(cells)

    def _translate_words(self, cells: Cells) -> None:
        if (validity := cells.get("time_in_force")) and cells.get("expire_date") is None and holds_date(validity):
            cells["time_in_force"], cells["expire_date"] = None, validity
        for field, known_names in self._known_names.items():
            word = cells.get(field)
            if word is not None and type(word) in (str, int) and word not in known_names:
                cells[field] = self._translate_word(field, str(word))

    def _translate_word(self, field: str, word: str) -> str | None:
        """Return the pack's name for a word. An unknown word is returned as it is, for the checker to refuse."""
        return self._words[field].get(bare(word), word) or None

    def _move_to_field(self, cells: Cells, header: str) -> None:
        """Move a cell under a vague header, such as "Type" or "Symbol", to the field that its content shows."""
        word = cells.get(header)
        if not isinstance(word, str):
            return
        if header in _SECURITIES:
            if is_isin(word) and cells.get("isin") is None:
                cells["isin"] = cells.pop(header)
            return
        is_known = {
            "order_type": self._translate_word("order_type", word) in VALUES["order_type"].values(),
            "instrument": bare(word) in self._words["instrument"],
        }
        for field in is_known:
            if is_known[field] and len(word) > 1 and cells.get(field) is None:
                cells[field] = cells.pop(header)
                return

    def _move_security(self, cells: Cells) -> None:
        """Clear an "Instrument" cell that names the security and not its kind. If it is an ISIN, move it to `isin`."""
        word = str(cells["instrument"])
        if len(word) == 12 and is_isin(word) and cells.get("isin") in (None, word):
            cells["isin"], cells["instrument"] = word, None
        elif self._settings.instruments is not None and cells.get("isin") and self._is_security_name(word):
            cells["instrument"] = None

    def _looks_like_security_name(self, word: str) -> bool:
        if is_open(word) or bare(word) in self._words["instrument"]:
            return False
        return not nearest(fold(word), tuple(self._known_names["instrument"]), _MISSPELLING_CUTOFF)

    def _complete_kind(self, cells: Cells, word: str, layout: FileLayout) -> None:
        # The pack's `share` excludes FTSE MIB shares. Under any header but `instrument`, the word means any share.
        if cells["instrument"] == "share" and not layout.has_instrument_header:
            cells["instrument"] = one_of(SHARES)
        if word not in self._known_names["instrument"] and (implied := IMPLIED.get(bare(word))):
            more = implied["cells"] | implied.get("on", {}).get(self._market(cells), {})
            cells |= {name: cell for name, cell in more.items() if cells.get(name) is None}

    def _apply_cfi(self, cells: Cells) -> None:
        """Replace a CFI code by its facts. A code that cannot be read stays, and is reported as an ignored column."""
        code = cells["cfi"]
        facts = {} if code is None else cfi_facts(str(code), self._market(cells))
        if facts is not None:
            del cells["cfi"]
            cells |= merged_cells(facts, {name: cells[name] for name in facts if cells.get(name) is not None})

    def _market(self, cells: Cells) -> str | None:
        with suppress(QueryError):  # The checker will report the error.
            return venue_of(self._book, {"market": self._settings.filled_cell(cells, "market")}).market
        return None

    def _simplify_order_type(self, cells: Cells) -> None:
        """Rewrite `iceberg`, `pegged` and `at_auction` as `limit` or `market`, and flag orders at auction."""
        price = cells.get("price")
        if isinstance(price, str) and price[:1].isalpha() and self._translate_word("order_type", price) == "market":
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
