"""What a file's headers and keys stand for."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from borsa_rules.checker.days import date_rank
from borsa_rules.checker.errors import show, unknown
from borsa_rules.checker.fields import FIGURES, GENERAL
from borsa_rules.checker.rulebook import Rulebook
from borsa_rules.model.errors import InputError
from borsa_rules.orders.words import HEADERS, bare, fold_header, is_isin

# A note after a header that does not change what its cells mean, as in "Price (EUR)" and "timestamp_utc".
_NOTE = re.compile(r"_?[(\[](?:eur|euro|€|utc|gmt|cet|cest|local|locale)[)\]]$|_(?:utc|gmt|cet)$")
_UTC = re.compile(r"(?:^|[^a-z])(?:utc|gmt)(?:$|[^a-z])|^transact_?time$|^sending_?time$")


class Layout:
    """The key for each column; None for one that is left out. Unknown ones go on for the checker to judge."""

    def __init__(self, headers: Sequence[object], names: list[str | None], columns: "Columns") -> None:
        self.headers = ["" if header is None else str(header).strip() for header in headers]
        self.names = names
        self.header_of = {name: header for name, header in zip(names, self.headers, strict=True) if name}
        self.numbers = [name for name in self.header_of if name in columns.numeric]
        self.strays = [name for name in self.header_of if name not in columns.known]
        self.in_utc = bool(_UTC.search(fold_header(self.header_of.get("date", ""))))

    def cells(self, row: Iterable[object]) -> dict[str, object]:
        return {
            name: cell.strip() or None if isinstance(cell, str) else cell
            for name, cell in zip(self.names, row, strict=False)
            if name
        }


class Columns:
    """The fields that a pack knows, and the user's word on the other columns."""

    def __init__(self, book: Rulebook, renamed: Mapping[str, str] | None = None, ignored: Iterable[str] = ()) -> None:
        self.book = book
        self.limits = set(book.parameters)
        self.numeric = set(book.vocabulary.numeric) | set(FIGURES) | self.limits
        self.known = self.numeric | set(book.vocabulary.facts) | set(GENERAL)
        self._run_together = {name.replace("_", ""): name for name in self.known}
        self._ignored = set(map(fold_header, ignored))
        self._renamed = {fold_header(theirs): self.field(ours) for theirs, ours in (renamed or {}).items()}
        self._layout = lru_cache(maxsize=256)(self._make_layout)

    def field(self, name: str) -> str:
        if (folded := fold_header(name)) not in self.known:
            raise unknown("field", folded, self.known)
        return folded

    def layout(self, headers: Iterable[object], place: str) -> Layout:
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
        listed = HEADERS.get(bare(name))
        if listed and listed[0] in self.known and own in (None, listed[0]):
            return listed
        if own:
            return own, -1
        return (folded, 0) if (rank := date_rank(name)) is None else ("date", rank)

    def _make_layout(self, headers: tuple[object, ...]) -> Layout:
        claims = [self._claim(header) for header in headers]
        names: list[str | None] = [None] * len(headers)
        winners: dict[str, tuple[int, int]] = {}
        for (name, rank), position in sorted((claim, position) for position, claim in enumerate(claims) if claim):
            best, first = winners.setdefault(name, (rank, position))
            if first != position and best == rank and name in self.known:
                raise InputError(f"{show(headers[first])} and {show(headers[position])} both give {name}")
            folded = fold_header(str(headers[position]))
            if first == position:
                names[position] = name
            elif folded.replace("_", "") not in self._run_together:
                names[position] = folded
        return Layout(headers, names, self)

    def is_header(self, cells: Sequence[object]) -> bool:
        """A title may mention the market or the date too, but it names no figure, nor an ISIN beside a market."""
        known = {claim[0] for claim in map(self._claim, cells) if claim} & self.known
        if len(known) >= 2 and not self.numeric.isdisjoint(known):
            return True
        # A title's labels stand beside their values, which are no fields.
        return "isin" in known and len(known) >= 2 and not any(is_isin(cell) for cell in cells)
