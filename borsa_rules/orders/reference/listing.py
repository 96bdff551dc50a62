"""One row of reference data, and the report on what became of a file's rows."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from borsa_rules.checker.desk_settings import Venue

Fields = dict[str, object]

_MAX_NAMED = 10


class Listing(NamedTuple):
    """What one row says of an instrument. A field that is None cancels what an earlier file gave for it.

    If `fields` is None, the row cancels all earlier data for the instrument on that venue.
    """

    isin: str
    venue: Venue
    fields: Fields | None


@dataclass
class FileReport:
    """What was read from one file of reference data, and what was left out."""

    name: str
    read: int = 0
    other_venues: Counter[str] = field(default_factory=Counter)
    # A whole sentence for each row that is left out.
    bad_rows: list[str] = field(default_factory=list)
    # For each column with bad cells, the first problem and how many there are.
    bad_columns: dict[str, tuple[str, int]] = field(default_factory=dict)
    unused_columns: dict[str, None] = field(default_factory=dict)
    # Warnings about data that is still used.
    remarks: list[str] = field(default_factory=list)

    def note_cell(self, header: str, problem: str) -> None:
        first, count = self.bad_columns.get(header, (problem, 0))
        self.bad_columns[header] = first, count + 1

    def problems(self) -> Iterator[str]:
        yield from self.bad_rows[:_MAX_NAMED]
        if len(self.bad_rows) > _MAX_NAMED:
            yield f"{self.name}: {len(self.bad_rows) - _MAX_NAMED:,} more rows are left out"
        for first, count in self.bad_columns.values():
            yield first + (f", and so are {count - 1:,} more in that column" if count > 1 else "")

    def lines(self) -> Iterator[str]:
        yield from (f"warning: {problem}" for problem in self.problems())
        yield from (f"warning: {self.name}: {remark}" for remark in self.remarks)
        yield self._summary()

    def _summary(self) -> str:
        parts = [f"{self.read:,} read"]
        if self.other_venues:
            names = [name for name, _ in self.other_venues.most_common(3)]
            if len(self.other_venues) > 3:
                names.append("…")
            parts.append(f"{self.other_venues.total():,} of other venues passed over ({', '.join(names)})")
        if self.unused_columns:
            more = ", and more" if len(self.unused_columns) > _MAX_NAMED else ""
            parts.append(f"ignored columns: {', '.join(islice(self.unused_columns, _MAX_NAMED))}{more}")
        return f"{self.name}: {'; '.join(parts)}"
