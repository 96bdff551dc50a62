"""Decides what each column of a table holds: labels, bands, values, prose or descriptions."""

from collections.abc import Sequence
from itertools import pairwise

from borsa_rules.model.catalog import catalog
from borsa_rules.normalize.meaning.tables.cells import CellContent, Cells
from borsa_rules.normalize.meaning.tables.header import ColumnKind, ColumnMeaning
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import mentions_in
from borsa_rules.normalize.words.periods import DateRole, dates_in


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
    # A range of days, months or years, with no header to say what of, can only be a residual life.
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
    """Change the kinds that the columns to the left or right rule out."""
    in_matrix = False
    for column in columns:
        in_matrix = in_matrix or (column.kind == ColumnKind.VALUE and bool(column.header_bands))
        # Right of a matrix's values, `70-70` is no band, but a pair under an unknown header.
        if in_matrix and column.kind == ColumnKind.BANDS:
            column.kind, column.axis, column.doubts = ColumnKind.VALUE, None, ("a band with no edges",)
    # Left of the prose or of a matrix's bands, figures only slip in.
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
