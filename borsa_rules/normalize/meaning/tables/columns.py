"""Gives each column of a table its headers, and decides what it holds: labels, bands, values or prose."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise

from borsa_rules.model.catalog import catalog
from borsa_rules.normalize.meaning.tables.cells import CellContent, Cells
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import mentions_in
from borsa_rules.normalize.words.periods import DateRole, dates_in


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


def assign_kinds(columns: Sequence[ColumnMeaning], body: Sequence[Cells], *, pairs: bool) -> None:
    """Give each column its kind. It is judged by its own cells, and then by the columns beside it."""
    # A cell that spans a whole row belongs to no column.
    rows = [row for row in body if len(row) == 1 or len(set(row)) > 1]
    filled: dict[ColumnMeaning, list[CellContent]] = {}
    for at, column in enumerate(columns):
        filled[column] = [row[at] for row in rows if not row[at].is_blank and not row[at].is_omitted]
        _judge_by_cells(column, filled[column], _own_headers(column, columns))
    _mark_former_values(columns)
    _judge_by_position(columns, pairs=pairs)
    with_isins = [column for column in columns if any("isin" in cell.sense.facts for cell in filled[column])]
    for column in columns:
        # In a list of instruments, a column that holds neither ISINs nor limits only describes them.
        if with_isins and column not in with_isins and column.headers and not _holds_limits(column):
            column.kind = ColumnKind.DESCRIPTION


def _holds_limits(column: ColumnMeaning) -> bool:
    return column.kind != ColumnKind.LABEL and any(header.sense.names_parameter for header in column.headers)


def _judge_by_cells(column: ColumnMeaning, cells: list[CellContent], headers: list[CellContent]) -> None:
    names_parameter = any(
        header.sense.names_parameter and not (header.axes and _are_mostly_ranges(cells)) for header in headers
    )
    if column.has_cue(Cue.GLOSS):
        column.kind = ColumnKind.DESCRIPTION
    elif any(map(_names_obligation_in_words, headers)):
        column.kind = ColumnKind.PROSE
    elif cells and all(not cell.figures and cell.sense.has_bands for cell in cells):
        # Each cell is a label that names its own band: "price up to 3", "residual life over 2 years".
        column.doubts = ()
    elif not names_parameter and (axis := _axis(column, headers, cells)):
        column.kind, column.axis = ColumnKind.BANDS, axis
    elif column.header_bands or _holds_values(cells, names_parameter=names_parameter):
        column.kind = ColumnKind.VALUE


def _own_headers(column: ColumnMeaning, columns: Sequence[ColumnMeaning]) -> list[CellContent]:
    """Return a column's headers, without any title over the whole table."""
    if len(columns) == 1:
        return list(column.headers)
    return [header for header in column.headers if not all(header in other.headers for other in columns)]


def _names_obligation_in_words(header: CellContent) -> bool:
    known = catalog().parameters
    return any(name in known and known[name].units == ["text"] for names in header.sense.measures for name in names)


def _are_mostly_ranges(cells: list[CellContent]) -> bool:
    return sum(cell.band is not None for cell in cells) * 2 > len(cells) and any(cell.is_range for cell in cells)


def _axis(column: ColumnMeaning, headers: list[CellContent], cells: list[CellContent]) -> str | None:
    """Return the numeric fact of which a column holds bands, if it does."""
    has_values = any(cell.has_value and not cell.is_dash for cell in cells)
    if column.axis and (not has_values or any(cell.band for cell in cells)):
        return column.axis
    names_price = any(mention.term.axis == "price" for header in headers for mention in mentions_in(header.items))
    if names_price and _are_mostly_ranges(cells):
        return "price"
    # A range of days, months or years is taken as a residual life if no header names its fact.
    return "residual_days" if not column.header_bands and any(map(_is_range_of_days, cells)) else None


def _is_range_of_days(cell: CellContent) -> bool:
    return cell.is_range and any(figure.unit == "days" for figure in cell.figures)


def _holds_values(cells: list[CellContent], *, names_parameter: bool) -> bool:
    labels = sum(not cell.has_value and (cell.sense.has_facts or cell.sense.names_parameter) for cell in cells)
    values = sum(cell.has_value and (names_parameter or not _is_label_with_number(cell)) for cell in cells)
    has_only_dashes = values == sum(cell.is_dash for cell in cells)
    if values < labels or (labels and has_only_dashes):
        return False
    return values > 0 or (names_parameter and bool(cells))


def _is_label_with_number(cell: CellContent) -> bool:
    has_unit = any(figure.unit or figure.measure for figure in cell.figures)
    return cell.sense.has_facts and not cell.sense.measures and not has_unit and not cell.status


def _mark_former_values(columns: Sequence[ColumnMeaning]) -> None:
    """Mark a column that is headed "current" or "until 3 May" as holding the old values."""
    values = [column for column in columns if column.kind == ColumnKind.VALUE]
    former = [column for column in values if _is_headed_as_former(column)]
    for column in former:
        if len(former) < len(values):
            column.kind = ColumnKind.FORMER
        else:
            column.doubts = ("a former value with no new one",)


def _is_headed_as_former(column: ColumnMeaning) -> bool:
    roles = {dated.role for header in column.headers for dated in dates_in(header.items, None)}
    return column.has_cue(Cue.FORMER) or (DateRole.END in roles and DateRole.START not in roles)


def _judge_by_position(columns: Sequence[ColumnMeaning], *, pairs: bool) -> None:
    """Correct the kind of each column that is implausible given the columns to its left or right."""
    in_matrix = False
    for column in columns:
        in_matrix = in_matrix or (column.kind == ColumnKind.VALUE and bool(column.header_bands))
        # In a matrix (bands on both axes), `70-70` right of the values is a pair of limits under an unread header.
        if in_matrix and column.kind == ColumnKind.BANDS:
            column.kind, column.axis, column.doubts = ColumnKind.VALUE, None, ("a band with no edges",)
    # Columns left of the prose, or of a matrix's bands, are labels. Any values there come from misaligned rows.
    kinds = (ColumnKind.PROSE, ColumnKind.BANDS) if pairs else (ColumnKind.PROSE,)
    first = next((at for at, column in enumerate(columns) if column.kind in kinds), 0)
    for column in columns[:first]:
        if column.kind == ColumnKind.VALUE:
            column.kind = ColumnKind.LABEL
    # In a table with prose, a second column under the same header holds remarks on the first.
    if any(column.kind == ColumnKind.PROSE for column in columns):
        for left, column in pairwise(columns):
            if left.is_twin_of(column):
                column.kind = ColumnKind.PROSE
