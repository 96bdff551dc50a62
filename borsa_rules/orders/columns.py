"""What a file's headers and keys stand for."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from borsa_rules.checker.errors import show, unknown
from borsa_rules.checker.fields import FIGURES, GENERAL
from borsa_rules.model.errors import InputError

# Headers that desks use for our fields. One counts only where the field has no column under its own name.
_SYNONYMS = {
    "date": ("on", "data", "trade_date", "order_date", "trading_date", "data_ordine"),
    "market": ("mercato", "mic"),
    "instrument": ("strumento",),
    "segment": ("segmento",),
    "currency": ("valuta", "divisa", "ccy"),
    "price": ("prezzo",),
    "quantity": ("quantita", "qta", "qty"),
    "peak_quantity": ("peak", "peak_size", "peak_qty", "picco"),
    "static_price": ("prezzo_statico",),
    "dynamic_price": ("prezzo_dinamico",),
    "reference_price": ("prezzo_di_riferimento", "prezzo_riferimento"),
}
_MEANING = {synonym: field for field, synonyms in _SYNONYMS.items() for synonym in synonyms}


@lru_cache(maxsize=1024)
def fold_header(header: str) -> str:
    letters = unicodedata.normalize("NFKD", header)
    bare = "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf"))
    return re.sub(r"[\s_-]+", "_", bare.strip().lower()).rstrip(".:'")


class Columns:
    """The fields that a pack knows, and the user's word on the other columns."""

    def __init__(
        self, pack: Mapping[str, Any], renamed: Mapping[str, str] | None = None, ignored: Iterable[str] = ()
    ) -> None:
        numeric = {name for name, fact in pack["facts"].items() if fact["type"] == "number"}
        self.limits = set(pack["parameters"])
        self.numeric = numeric | set(FIGURES) | self.limits
        self.known = self.numeric | set(pack["facts"]) | set(GENERAL)
        self._run_together = {name.replace("_", ""): name for name in self.known}
        self._ignored = set(map(fold_header, ignored))
        self._renamed = {fold_header(theirs): self.field(ours) for theirs, ours in (renamed or {}).items()}

    def field(self, name: str) -> str:
        if (folded := fold_header(name)) not in self.known:
            raise unknown("field", folded, self.known)
        return folded

    def _name(self, header: object) -> str | None:
        folded = "" if header is None else fold_header(str(header))
        if not folded or folded in self._ignored:
            return None
        return self._renamed.get(folded) or self._run_together.get(folded.replace("_", ""), folded)

    def names(self, headers: Sequence[object], place: str) -> list[str | None]:
        """The key for each column; None for one that is left out. Unknown ones go on for the checker to judge."""
        names = [self._name(header) for header in headers]
        names = [_MEANING[name] if name in _MEANING and _MEANING[name] not in names else name for name in names]
        for position, name in enumerate(names):
            if name in self.known and (first := names.index(name)) != position:
                raise InputError(f"{place}: {show(headers[first])} and {show(headers[position])} both give {name}")
        return names

    def is_header(self, cells: Sequence[object]) -> bool:
        """A title may mention the market or the date too, but it names no figure."""
        names = [_MEANING.get(name, name) for name in map(self._name, cells) if name]
        known = [name for name in names if name in self.known]
        return len(known) >= 2 and not self.numeric.isdisjoint(known)
