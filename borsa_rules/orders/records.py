"""The record that every reader yields for a row, and its place in the file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from borsa_rules.checker.errors import show
from borsa_rules.checker.scalars import is_blank
from borsa_rules.orders.columns import Columns, FileLayout
from borsa_rules.orders.notation import AmbiguousCell

# How far down a header may be.
HEADER_WITHIN = 100
NO_HEADER = (
    f"no header in the first {HEADER_WITHIN} rows; it must name at least two fields, such as price and quantity "
    "(--column THEIRS=OURS names others)"
)


class RowPlace(NamedTuple):
    file: str
    line: int
    sheet: str | None = None

    @property
    def short(self) -> str:
        return f"line {self.line}" if self.sheet is None else f"row {self.line}"

    def __str__(self) -> str:
        sheet = "" if self.sheet is None else f"sheet {show(self.sheet)}, "
        return f"{self.file}, {sheet}{self.short}"


@dataclass(slots=True)
class InputRecord:
    """A row's cells by field, or its error. `written` holds the cells as the file has them, in the layout's order."""

    place: RowPlace
    layout: FileLayout | None = None
    written: Sequence[object] = ()
    cells: dict[str, object] = field(default_factory=dict)
    error: str | None = None
    # The columns whose cell is in quotes. It is None unless the separator is the comma.
    quoted: Sequence[str] | None = None
    # The cells that have two readings, such as 1,234, until the rest of the file shows its notation.
    ambiguous: list[AmbiguousCell] = field(default_factory=list)
    # Why the row cannot be checked in full, whatever its cells say.
    unchecked_reason: str | None = None
    # Whether a prepared `Instrument` checked the row. If so, each check's `sources` list is shared between rows.
    is_prepared: bool = False

    @property
    def written_cells(self) -> dict[str, object]:
        headers = self.layout.headers if self.layout else ()
        return {header: cell for header, cell in zip(headers, self.written, strict=False) if header}


class InputTable:
    """The rows under one header. Unless `ragged`, each must be as wide as the header."""

    def __init__(self, place: RowPlace, headers: Sequence[object], columns: Columns, *, ragged: bool) -> None:
        self._layout = columns.layout_at(str(place), headers)
        self._count, self._ragged = len(headers), ragged
        self._width = max(position for position, cell in enumerate(headers, 1) if not is_blank(cell))
        self._headers = headers[: self._width]

    def record(self, place: RowPlace, cells: Sequence[object]) -> InputRecord | None:
        """Return a row's record, or None for a blank row or a repeat of the header."""
        if all(map(is_blank, cells)) or cells[: self._width] == self._headers:
            return None
        error = None
        if len(cells) != self._count:
            # One cell too many or too few shifts the rest under the wrong headers.
            if not self._ragged and (len(cells) < self._width or not all(map(is_blank, cells[self._count :]))):
                error = f"it has {len(cells)} cells, and the header has {self._width}"
            cells = [*cells, *[None] * (self._count - len(cells))]
        return InputRecord(place, self._layout, cells, self._layout.cells(cells), error)
