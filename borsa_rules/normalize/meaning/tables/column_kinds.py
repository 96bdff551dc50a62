"""Decides what each column of a table holds: labels, bands, values, prose or descriptions."""

from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.catalog import catalog
from borsa_rules.normalize.meaning.tables.cells import CellContent, Cells
from borsa_rules.normalize.meaning.tables.header import ColumnKind, ColumnMeaning
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import mentions_in
from borsa_rules.normalize.words.periods import DateRole, dates_in


def with_kinds(columns: Sequence[ColumnMeaning], body: Sequence[Cells], *, pairs: bool) -> list[ColumnMeaning]:
    """Return the columns with their kinds. Each is judged by its own cells, and then by the columns beside it."""
    # A cell that spans a whole row belongs to no column.
    rows = [row for row in body if len(row) == 1 or len(set(row)) > 1]
    filled = [
        [row[at] for row in rows if not row[at].is_blank and not row[at].is_omitted] for at in range(len(columns))
    ]
    result = [_with_kind(column, cells, columns) for column, cells in zip(columns, filled, strict=True)]
    result = _with_former_values(result)
    result = _without_late_bands(result)
    result = _without_early_values(result, pairs=pairs)
    result = _with_remarks(result)
    if any("isin" in cell.sense.facts for cells in filled for cell in cells):
        return [_in_isin_list(column, cells) for column, cells in zip(result, filled, strict=True)]
    return result


def _with_kind(column: ColumnMeaning, cells: list[CellContent], columns: Sequence[ColumnMeaning]) -> ColumnMeaning:
    headers = _own_headers(column, columns)
    if column.has_cue(Cue.GLOSS):
        return replace(column, kind=ColumnKind.DESCRIPTION)
    if any(map(_names_obligation_in_words, headers)):
        return replace(column, kind=ColumnKind.PROSE)
    if cells and all(not cell.figures and cell.sense.has_bands for cell in cells):
        # Each cell is a label that names its own band: "price up to 3", "residual life over 2 years".
        return replace(column, doubts=())
    are_ranges = _are_mostly_ranges(cells)
    names_parameter = any(header.sense.names_parameter and not (are_ranges and header.axes) for header in headers)
    if not names_parameter and (axis := _axis(column, headers, cells)):
        return replace(column, kind=ColumnKind.BANDS, axis=axis)
    if column.header_bands or _holds_values(cells, names_parameter=names_parameter):
        return replace(column, kind=ColumnKind.VALUE)
    return column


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


def _with_former_values(columns: list[ColumnMeaning]) -> list[ColumnMeaning]:
    """Return the columns with one headed "current" or "until 3 May" marked as holding the old values."""
    values = [column for column in columns if column.kind == ColumnKind.VALUE]
    former = [column for column in values if _is_headed_as_former(column)]
    if len(former) < len(values):
        return [replace(column, kind=ColumnKind.FORMER) if column in former else column for column in columns]
    doubts = ("a former value with no new one",)
    return [replace(column, doubts=doubts) if column in former else column for column in columns]


def _is_headed_as_former(column: ColumnMeaning) -> bool:
    roles = {dated.role for header in column.headers for dated in dates_in(header.items, None)}
    return column.has_cue(Cue.FORMER) or (DateRole.END in roles and DateRole.START not in roles)


def _without_late_bands(columns: list[ColumnMeaning]) -> list[ColumnMeaning]:
    """Return the columns with no bands right of a matrix's values. There `70-70` is a pair under an unknown header."""
    result = []
    in_matrix = False
    for column in columns:
        in_matrix = in_matrix or (column.kind == ColumnKind.VALUE and bool(column.header_bands))
        if in_matrix and column.kind == ColumnKind.BANDS:
            column = replace(column, kind=ColumnKind.VALUE, axis=None, doubts=("a band with no edges",))
        result.append(column)
    return result


def _without_early_values(columns: list[ColumnMeaning], *, pairs: bool) -> list[ColumnMeaning]:
    """Return the columns with no values left of the prose or of a matrix's bands, where figures only slip in."""
    kinds = (ColumnKind.PROSE, ColumnKind.BANDS) if pairs else (ColumnKind.PROSE,)
    first = next((at for at, column in enumerate(columns) if column.kind in kinds), 0)
    return [
        replace(column, kind=ColumnKind.LABEL) if at < first and column.kind == ColumnKind.VALUE else column
        for at, column in enumerate(columns)
    ]


def _with_remarks(columns: list[ColumnMeaning]) -> list[ColumnMeaning]:
    """Return the columns of a table with prose, where a second one under the same header holds remarks on the first."""
    result = list(columns)
    if any(column.kind == ColumnKind.PROSE for column in columns):
        for at in range(1, len(result)):
            if result[at - 1].is_twin_of(result[at]):
                result[at] = replace(result[at], kind=ColumnKind.PROSE)
    return result


def _in_isin_list(column: ColumnMeaning, cells: list[CellContent]) -> ColumnMeaning:
    """Return a column of a list of instruments. Unless it holds ISINs or limits, it only describes them."""
    holds_isins = any("isin" in cell.sense.facts for cell in cells)
    holds_limits = column.kind != ColumnKind.LABEL and any(header.sense.names_parameter for header in column.headers)
    return column if holds_isins or holds_limits or not column.headers else replace(column, kind=ColumnKind.DESCRIPTION)
