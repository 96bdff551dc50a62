"""Separates a table's header from its body, and gives each column its headers."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from borsa_rules.normalize.meaning.tables.cells import CellContent, Cells
from borsa_rules.normalize.words.cues import Cue


class ColumnKind(Enum):
    """What the cells of a column hold."""

    LABEL = auto()
    # Ranges of a numeric fact, which is the column's `axis`.
    BANDS = auto()
    # A description, or what is listed beside an ISIN: a name, a maturity.
    DESCRIPTION = auto()
    # The values that another column replaces.
    FORMER = auto()
    # An obligation in words.
    PROSE = auto()
    VALUE = auto()


@dataclass(eq=False)
class ColumnMeaning:
    """A column's headers, from the top down, and what they say of it."""

    headers: Cells = ()
    axis: str | None = None
    axis_header: CellContent | None = None
    # The bands that its own headers give, as in a column for 5 to 7 days.
    header_bands: tuple[tuple[str, CellContent], ...] = ()
    kind: ColumnKind = ColumnKind.LABEL
    doubts: tuple[str, ...] = ()

    def has_cue(self, cue: Cue) -> bool:
        return any(cue in header.sense.cues for header in self.headers)

    def is_twin_of(self, other: "ColumnMeaning") -> bool:
        """Return whether both columns hold values under the same headers."""
        return self.kind == other.kind == ColumnKind.VALUE and bool(self.headers) and self.headers == other.headers


def split_header(rows: Sequence[Cells]) -> tuple[list[ColumnMeaning], list[Cells]]:
    """Return the columns with their headers, and the rows of the body."""
    columns = [ColumnMeaning() for _ in rows[0]]
    for at, row in enumerate(rows):
        if _starts_body(columns, row, is_last=at == len(rows) - 1):
            return columns, list(rows[at:])
        _add_header_row(columns, row)
    return columns, []


def _starts_body(columns: Sequence[ColumnMeaning], row: Cells, *, is_last: bool) -> bool:
    if columns[0].axis and row[0].band:
        return True
    if not any(column.headers for column in columns):
        if not is_last and _names_time_windows(row):
            return False
        return any(cell.has_value and not cell.is_pointer for cell in row)
    if row[0] not in columns[0].headers and (
        _is_body_heading(columns, row) or _is_instrument_row(row, is_last=is_last)
    ):
        return True
    return any(cell.has_value and not (column.axis and cell.band) for column, cell in zip(columns, row, strict=True))


def _is_body_heading(columns: Sequence[ColumnMeaning], row: Cells) -> bool:
    """Return whether a row holds only a heading, which is for the rows below it and not for the first column."""
    has_column_headers = len({column.headers[-1] for column in columns if column.headers}) > 1
    return has_column_headers and has_only_first_cell(row) and not row[0].axes


def has_only_first_cell(row: Cells) -> bool:
    return not row[0].is_blank and all(cell.is_blank or cell is row[0] for cell in row)


def _is_instrument_row(row: Cells, *, is_last: bool) -> bool:
    """Return whether a row names instruments, and either ends the table or says something unknown of them."""
    senses = (cell.sense for cell in row[1:])
    has_unknown = any(sense.doubts and not sense.has_facts and not sense.names_parameter for sense in senses)
    return "instrument" in row[0].sense.facts and (has_unknown or is_last)


def _names_time_windows(row: Cells) -> bool:
    """Return whether a row's only figures are those of headers such as "Variation in the last 10 minutes"."""
    figures = [figure for cell in row for figure in cell.figures]
    are_windows = all(figure.measure and figure.unit in ("seconds", "days") for figure in figures)
    return len(row) > 1 and bool(figures) and are_windows and not row[0].sense.has_facts and not row[0].figures


def _add_header_row(columns: Sequence[ColumnMeaning], row: Cells) -> None:
    above = [column.headers for column in columns]
    left: CellContent | None = None
    for index, (column, cell) in enumerate(zip(columns, row, strict=True)):
        # A header spans the empty cells to its right, whether or not they are ruled off.
        if left and cell.is_blank and above[index] == above[index - 1]:
            cell = left
        # After "from", a lone "A" is the Italian for "to".
        is_to = left and left is not cell and left.is_comparison("from") and len(cell.passage.tokens) == 1
        if not (cell.is_blank or cell in column.headers or is_to):
            _add_header(column, cell)
        left = cell


def _add_header(column: ColumnMeaning, header: CellContent) -> None:
    column.headers += (header,)
    if column.axis and header.band:
        column.header_bands += ((column.axis, header),)
        column.axis = None
    elif axes := sorted({mention.term.axis or "" for mention in header.axes}):
        column.axis, column.axis_header = axes[0], header
        column.doubts = ("two kinds of band in one header",) if len(axes) > 1 else ()
    elif header.sense.has_bands:
        column.axis = None
