"""Maps a file's headers and keys to the checker's fields."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache

from borsa_rules.checker.days import date_rank
from borsa_rules.checker.errors import show, unknown
from borsa_rules.checker.fields import DAYS, FIGURES, GENERAL, PER_ORDER
from borsa_rules.checker.rulebook import Rulebook
from borsa_rules.model.errors import InputError
from borsa_rules.orders.words import HEADERS, READER_ONLY_FIELDS, REFERENCE_HEADERS, bare, fold_header, is_isin

# A note after a header that does not change what its cells mean, as in "Price (EUR)" and "timestamp_utc".
_NOTE = re.compile(r"_?[(\[](?:eur|euro|€|utc|gmt|cet|cest|local|locale)[)\]]$|_(?:utc|gmt|cet)$")
_UTC = re.compile(r"(?:^|[^a-z])(?:utc|gmt)(?:$|[^a-z])|^transact_?time$|^sending_?time$")
# In reference data, this suffix marks the key of a column whose field another column gives too.
REPEATED_SUFFIX = " (twice)"


class FileLayout:
    """Maps a header row to fields. `names` has each column's field, its folded header if unknown, or None to skip."""

    def __init__(self, headers: Sequence[object], names: list[str | None], columns: "Columns") -> None:
        self.headers = ["" if header is None else str(header).strip() for header in headers]
        self.names = names
        self.header_of = {name: header for name, header in zip(names, self.headers, strict=True) if name}
        self.numbers = [name for name in self.header_of if name in columns.numeric]
        self.unknown_columns = [name for name in self.header_of if name not in columns.known]
        # A `time_in_force` cell may be a date, which `Translator` moves to `expire_date`.
        dated = set(self.header_of)
        if "time_in_force" in dated:
            dated.add("expire_date")
        self.days = [name for name in DAYS if name in dated and name not in columns.book.vocabulary.facts]
        self.has_instrument_header = fold_header(self.header_of.get("instrument", "")) == "instrument"
        self.in_utc = bool(_UTC.search(fold_header(self.header_of.get("date", ""))))

    def cells(self, row: Iterable[object]) -> dict[str, object]:
        """Return a row's cells by key, with text trimmed and blank text as None."""
        return {
            name: (cell.strip() or None) if isinstance(cell, str) else cell
            for name, cell in zip(self.names, row, strict=False)
            if name
        }


class Columns:
    """The fields that a pack knows, and the columns that the user renames or ignores.

    With `of_instruments`, the headers are those of reference data, and not of orders.
    """

    def __init__(
        self,
        book: Rulebook,
        renamed: Mapping[str, str] | None = None,
        ignored: Iterable[str] = (),
        *,
        of_instruments: bool = False,
    ) -> None:
        self.book, self.of_instruments = book, of_instruments
        self._headers = REFERENCE_HEADERS if of_instruments else HEADERS
        self.limits = set(book.parameters)
        self.numeric = set(book.vocabulary.numeric) | set(FIGURES) | self.limits
        self.known = self.numeric | set(book.vocabulary.facts) | set(GENERAL)
        self._readable = self.known | (READER_ONLY_FIELDS if of_instruments else {"cfi"})
        self._without_underscores = {name.replace("_", ""): name for name in self._readable}
        self._ignored = set(map(fold_header, ignored))
        self._renamed = {
            fold_header(header): self.field(name, READER_ONLY_FIELDS) for header, name in (renamed or {}).items()
        }
        self.layout = lru_cache(maxsize=256)(self._make_layout)

    def for_instruments(self) -> "Columns":
        return Columns(self.book, self._renamed, self._ignored, of_instruments=True)

    def field(self, name: str, others: Collection[str] = ()) -> str:
        if (folded := fold_header(name)) not in self.known and folded not in others:
            raise unknown("field", folded, self.known)
        return folded

    def layout_at(self, place: str, headers: Iterable[object]) -> FileLayout:
        """Return the layout of some headers, with their place in any error."""
        try:
            return self.layout(tuple(headers))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def _match(self, header: object) -> tuple[str, int] | None:
        """Return the key that a header stands for, and its rank. Of two headers for a key, the lower rank wins."""
        folded = "" if header is None else fold_header(str(header))
        if not folded or folded in self._ignored:
            return None
        if folded in self._renamed:
            return self._renamed[folded], -2
        name = _NOTE.sub("", folded)
        exact = self._without_underscores.get(name.replace("_", ""), "date" if name == "on" else None)
        synonym = self._headers.get(bare(name))
        if synonym and synonym[0] in self._readable and exact in (None, synonym[0]):
            return synonym
        if exact:
            return exact, -1
        return (folded, 0) if (rank := date_rank(name)) is None else ("date", rank)

    def _make_layout(self, headers: tuple[object, ...]) -> FileLayout:
        matches = [self._match(header) for header in headers]
        if (unnamed := self._unnamed_isins(headers)) is not None:
            matches[unnamed] = "isin", 0
        names: list[str | None] = [None] * len(headers)
        winners: dict[str, tuple[int, int]] = {}
        for (name, rank), position in sorted((match, position) for position, match in enumerate(matches) if match):
            best, first = winners.setdefault(name, (rank, position))
            folded = fold_header(str(headers[position]))
            if first != position and best == rank and name in self.known:
                if not self.of_instruments or name == "isin":
                    raise InputError(f"{show(headers[first])} and {show(headers[position])} both give {name}")
                if name not in PER_ORDER:
                    names[first] = f"{folded}{REPEATED_SUFFIX}"
            elif first == position:
                names[position] = name
            elif folded.replace("_", "") not in self._without_underscores:
                names[position] = folded
        return FileLayout(headers, names, self)

    def is_header(self, cells: Sequence[object]) -> bool:
        """Return whether a row is the header.

        A title row may name fields too, such as the market or the date, so a header needs a numeric field or `isin`.
        """
        known = {match[0] for match in map(self._match, cells) if match} & self._readable
        if self._unnamed_isins(cells) is not None:
            return bool(known)
        if len(known) >= 2 and not self.numeric.isdisjoint(known):
            return True
        # A row that contains an actual ISIN is a title such as "ISIN, IT0003128367, Market, MTA", and not the header.
        return "isin" in known and len(known) >= 2 and not any(is_isin(cell) for cell in cells)

    def _unnamed_isins(self, headers: Sequence[object]) -> int | None:
        """Return the position of the only unnamed column, where reference data has its ISINs as a pandas index."""
        if not self.of_instruments or any(match and match[0] == "isin" for match in map(self._match, headers)):
            return None
        names = [fold_header("" if header is None else str(header)) for header in headers]
        unnamed = [
            position for position, name in enumerate(names) if name in ("", "unnamed:_0") and any(names[position + 1 :])
        ]
        return unnamed[0] if len(unnamed) == 1 else None
