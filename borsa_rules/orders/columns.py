"""What a file's headers and keys stand for."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache

from borsa_rules.checker.days import date_rank
from borsa_rules.checker.errors import show, unknown
from borsa_rules.checker.fields import DAYS, FIGURES, GENERAL, PER_ORDER
from borsa_rules.checker.rulebook import Rulebook
from borsa_rules.model.errors import InputError
from borsa_rules.orders.words import HEADERS, READERS_FIELDS, REFERENCE_HEADERS, bare, fold_header, is_isin

# A note after a header that does not change what its cells mean, as in "Price (EUR)" and "timestamp_utc".
_NOTE = re.compile(r"_?[(\[](?:eur|euro|€|utc|gmt|cet|cest|local|locale)[)\]]$|_(?:utc|gmt|cet)$")
_UTC = re.compile(r"(?:^|[^a-z])(?:utc|gmt)(?:$|[^a-z])|^transact_?time$|^sending_?time$")
# The end of the key of a column of reference data that another column repeats.
TWICE = " (twice)"


class FileLayout:
    """The key for each column; None for one that is left out. Unknown ones go on for the checker to judge."""

    def __init__(self, headers: Sequence[object], names: list[str | None], columns: "Columns") -> None:
        self.headers = ["" if header is None else str(header).strip() for header in headers]
        self.names = names
        self.header_of = {name: header for name, header in zip(names, self.headers, strict=True) if name}
        self.numbers = [name for name in self.header_of if name in columns.numeric]
        self.strays = [name for name in self.header_of if name not in columns.known]
        # A column of validities may hold the day on which an order lapses.
        dated = {*self.header_of, *(["expire_date"] if "time_in_force" in self.header_of else [])}
        self.days = [name for name in DAYS if name in dated and name not in columns.book.vocabulary.facts]
        self.has_our_kinds = fold_header(self.header_of.get("instrument", "")) == "instrument"
        self.in_utc = bool(_UTC.search(fold_header(self.header_of.get("date", ""))))

    def cells(self, row: Iterable[object]) -> dict[str, object]:
        return {
            name: cell.strip() or None if isinstance(cell, str) else cell
            for name, cell in zip(self.names, row, strict=False)
            if name
        }


class Columns:
    """The fields that a pack knows, and the user's word on other columns. `of_instruments` is for reference data."""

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
        self._read = self.known | (READERS_FIELDS if of_instruments else {"cfi"})
        self._run_together = {name.replace("_", ""): name for name in self._read}
        self._ignored = set(map(fold_header, ignored))
        self._renamed = {
            fold_header(theirs): self.field(ours, READERS_FIELDS) for theirs, ours in (renamed or {}).items()
        }
        self._layout = lru_cache(maxsize=256)(self._make_layout)

    def for_instruments(self) -> "Columns":
        return Columns(self.book, self._renamed, self._ignored, of_instruments=True)

    def field(self, name: str, others: Collection[str] = ()) -> str:
        if (folded := fold_header(name)) not in self.known and folded not in others:
            raise unknown("field", folded, self.known)
        return folded

    def layout(self, headers: Iterable[object], place: str) -> FileLayout:
        try:
            return self._layout(tuple(headers))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def _claim(self, header: object) -> tuple[str, int] | None:
        """The key that a header stands for, and its rank among the headers that could."""
        folded = "" if header is None else fold_header(str(header))
        if not folded or folded in self._ignored:
            return None
        if folded in self._renamed:
            return self._renamed[folded], -2
        name = _NOTE.sub("", folded)
        own = self._run_together.get(name.replace("_", ""), "date" if name == "on" else None)
        listed = self._headers.get(bare(name))
        if listed and listed[0] in self._read and own in (None, listed[0]):
            return listed
        if own:
            return own, -1
        return (folded, 0) if (rank := date_rank(name)) is None else ("date", rank)

    def _make_layout(self, headers: tuple[object, ...]) -> FileLayout:
        claims = [self._claim(header) for header in headers]
        if (unnamed := self._unnamed_isins(headers)) is not None:
            claims[unnamed] = "isin", 0
        names: list[str | None] = [None] * len(headers)
        winners: dict[str, tuple[int, int]] = {}
        for (name, rank), position in sorted((claim, position) for position, claim in enumerate(claims) if claim):
            best, first = winners.setdefault(name, (rank, position))
            folded = fold_header(str(headers[position]))
            if first != position and best == rank and name in self.known:
                if not self.of_instruments or name == "isin":
                    raise InputError(f"{show(headers[first])} and {show(headers[position])} both give {name}")
                if name not in PER_ORDER:
                    names[first] = f"{folded}{TWICE}"
            elif first == position:
                names[position] = name
            elif folded.replace("_", "") not in self._run_together:
                names[position] = folded
        return FileLayout(headers, names, self)

    def is_header(self, cells: Sequence[object]) -> bool:
        """A title may mention the market or the date too, but it names no figure, nor an ISIN beside a market."""
        known = {claim[0] for claim in map(self._claim, cells) if claim} & self._read
        if self._unnamed_isins(cells) is not None:
            return bool(known)
        if len(known) >= 2 and not self.numeric.isdisjoint(known):
            return True
        # A title's labels stand beside their values, which are no fields.
        return "isin" in known and len(known) >= 2 and not any(is_isin(cell) for cell in cells)

    def _unnamed_isins(self, headers: Sequence[object]) -> int | None:
        """Return the one column with no header, in a list that was saved with its ISINs as the index."""
        if not self.of_instruments or any(claim and claim[0] == "isin" for claim in map(self._claim, headers)):
            return None
        names = [fold_header("" if header is None else str(header)) for header in headers]
        unnamed = [at for at, name in enumerate(names) if name in ("", "unnamed:_0") and any(names[at + 1 :])]
        return unnamed[0] if len(unnamed) == 1 else None
