"""A table's header, and what each of its columns holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import pairwise

from borsa_rules.model.catalog import catalog
from borsa_rules.normalize.meaning.tables.cells import CellContent
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import mentions_in
from borsa_rules.normalize.words.periods import Role, dates_in

Cells = tuple[CellContent, ...]


class Holds(Enum):
    LABEL = auto()
    # Bands of a numeric fact.
    AXIS = auto()
    # A description, or the ISIN's companions: a name, a maturity.
    GLOSS = auto()
    FORMER = auto()
    PROSE = auto()
    VALUE = auto()


@dataclass(frozen=True, eq=False)
class ColumnMeaning:
    headers: Cells = ()
    axis: str | None = None
    axis_header: CellContent | None = None
    # The bands that its own headers give, as in a column for 5 to 7 days.
    header_bands: tuple[tuple[str, CellContent], ...] = ()
    holds: Holds = Holds.LABEL
    doubts: tuple[str, ...] = ()

    def has_cue(self, cue: Cue) -> bool:
        return any(cue in header.sense.cues for header in self.headers)

    def is_twin_of(self, other: "ColumnMeaning") -> bool:
        return self.holds == other.holds == Holds.VALUE and bool(self.headers) and self.headers == other.headers


def split_header(rows: Sequence[Cells]) -> tuple[list[ColumnMeaning], list[Cells]]:
    """The columns with their headers, and the rows of the body."""
    columns = [ColumnMeaning() for _ in rows[0]]
    for at, row in enumerate(rows):
        if _starts_body(columns, row, last=at == len(rows) - 1):
            return columns, list(rows[at:])
        columns = _with_header(columns, row)
    return columns, []


def _starts_body(columns: Sequence[ColumnMeaning], row: Cells, last: bool) -> bool:
    first = not any(column.headers for column in columns)
    if columns[0].axis and row[0].band:
        return True
    if first and not last and _names_its_windows(row):
        return False
    own = not first and row[0] not in columns[0].headers
    headed = len({column.headers[-1] for column in columns if column.headers}) > 1
    # A row that holds only a heading is for the rows below it, not for the first column.
    if own and headed and not row[0].blank and all(entry.blank or entry is row[0] for entry in row) and not row[0].axes:
        return True
    # A row that names instruments and then says something unknown of them is no header.
    unknown = any(
        entry.sense.doubts and not entry.sense.has_facts and not entry.sense.names_parameter for entry in row[1:]
    )
    if own and "instrument" in row[0].dimensions and (unknown or last):
        return True
    return any(
        entry.valued and not (column.axis and entry.band) and not (first and entry.pointer)
        for column, entry in zip(columns, row, strict=True)
    )


def _names_its_windows(row: Cells) -> bool:
    """ "Variation in the last 10 minutes" heads a column, though it has a figure."""
    figures = [figure for entry in row for figure in entry.figures]
    are_windows = all(figure.measure and figure.unit in ("seconds", "days") for figure in figures)
    return len(row) > 1 and bool(figures) and are_windows and not row[0].sense.has_facts and not row[0].figures


def _with_header(columns: Sequence[ColumnMeaning], row: Cells) -> list[ColumnMeaning]:
    entries, result = list(row), []
    for index, column in enumerate(columns):
        entry = entries[index]
        # A header spans the empty cells to its right, whether or not they are ruled off.
        if index and entry.blank and column.headers == columns[index - 1].headers:
            entry = entries[index] = entries[index - 1]
        left = entries[index - 1] if index and entries[index - 1] is not entry else None
        # After "from", a lone "A" is the Italian for "to".
        is_to = left is not None and left.is_word("from") and len(entry.passage.tokens) == 1
        result.append(column if entry.blank or entry in column.headers or is_to else _headed(column, entry))
    return result


def _headed(column: ColumnMeaning, header: CellContent) -> ColumnMeaning:
    column = replace(column, headers=(*column.headers, header))
    if column.axis and header.band:
        return replace(column, header_bands=(*column.header_bands, (column.axis, header)), axis=None)
    if axes := sorted({mention.term.axis or "" for mention in header.axes}):
        doubts = ("two kinds of band in one header",) if len(axes) > 1 else ()
        return replace(column, axis=axes[0], axis_header=header, doubts=doubts)
    return replace(column, axis=None) if any(scope.bands for scope in header.sense.cases) else column


def with_roles(columns: Sequence[ColumnMeaning], body: Sequence[Cells], pairs: bool) -> list[ColumnMeaning]:
    filled = [
        [
            row[index]
            for row in body
            if not row[index].blank and not row[index].omitted and len(set(row)) > (len(row) > 1)
        ]
        for index in range(len(columns))
    ]
    result = [_with_role(column, entries, columns) for column, entries in zip(columns, filled, strict=True)]
    result = _with_former_values(result)
    valued = next(
        (at for at, column in enumerate(result) if column.holds == Holds.VALUE and column.header_bands), len(result)
    )
    # In a matrix the bands come first. Further right, `70-70` is a pair of limits under an unknown header.
    result[valued:] = [
        replace(column, holds=Holds.VALUE, axis=None, doubts=("a band with no edges",))
        if column.holds == Holds.AXIS
        else column
        for column in result[valued:]
    ]
    stub = next(
        (
            at
            for at, column in enumerate(result)
            if column.holds == Holds.PROSE or (column.holds == Holds.AXIS and pairs)
        ),
        0,
    )
    # Figures that slip or stand to the left of the duty, or of a matrix's bands, make no column of values.
    result[:stub] = [
        replace(column, holds=Holds.LABEL) if column.holds == Holds.VALUE else column for column in result[:stub]
    ]
    if any(column.holds == Holds.PROSE for column in result):
        for index, (left, column) in enumerate(pairwise(result), 1):
            # A second column under one duty's header holds remarks on the first.
            if left.is_twin_of(column) and result[index - 1] is left:
                result[index] = replace(column, holds=Holds.PROSE)
    if any("isin" in entry.dimensions for entries in filled for entry in entries):
        return [_beside_isin(column, entries) for column, entries in zip(result, filled, strict=True)]
    return result


def _with_role(column: ColumnMeaning, entries: list[CellContent], columns: Sequence[ColumnMeaning]) -> ColumnMeaning:
    banded = sum(entry.band is not None for entry in entries)
    valued = sum(entry.valued and not entry.dash for entry in entries)
    # A title over the whole table says nothing of one column.
    own = [
        header
        for header in column.headers
        if len(columns) == 1 or not all(header in other.headers for other in columns)
    ]
    names = {name for header in own for options in header.sense.measures for name in options}
    banding = banded * 2 > len(entries) and any(
        entry.band and entry.band.low is not entry.band.high for entry in entries
    )
    named = any(header.sense.names_parameter and not (header.axes and banding) for header in own)
    if column.has_cue(Cue.GLOSS):
        return replace(column, holds=Holds.GLOSS)
    if any(name in catalog().parameters and catalog().parameters[name].units == ["text"] for name in names):
        return replace(column, holds=Holds.PROSE)
    if entries and all(not entry.figures and any(scope.bands for scope in entry.sense.cases) for entry in entries):
        return replace(
            column, doubts=()
        )  # Each cell names its own band: "price up to 3", "residual life over 2 years".
    if column.axis and not named and (banded or not valued):
        return replace(column, holds=Holds.AXIS)
    mentions = [mention for header in own for mention in mentions_in(header.items)]
    if banding and not named and any(mention.term.axis == "price" for mention in mentions):
        return replace(column, holds=Holds.AXIS, axis="price")
    if not named and not column.header_bands and any(map(_counts_days, entries)):
        return replace(column, holds=Holds.AXIS, axis="residual_days")
    return replace(column, holds=Holds.VALUE) if column.header_bands or _holds_values(entries, named) else column


def _counts_days(entry: CellContent) -> bool:
    """A range of days, months or years, with no header to say what of, can only be a residual life."""
    is_range = entry.band is not None and entry.band.low is not entry.band.high
    return is_range and any(figure.unit == "days" for figure in entry.figures)


def _holds_values(entries: list[CellContent], named: bool) -> bool:
    labels = sum(not entry.valued and (entry.sense.has_facts or entry.sense.names_parameter) for entry in entries)
    values = sum(entry.valued and (named or not _is_wordy_label(entry)) for entry in entries)
    only_dashes = values == sum(entry.dash for entry in entries)
    return values >= labels and bool(values or (named and entries)) and not (only_dashes and labels)


def _is_wordy_label(entry: CellContent) -> bool:
    sense = entry.sense
    plain = not any(figure.unit or figure.measure for figure in entry.figures)
    return sense.has_facts and not sense.measures and plain and not entry.status


def _with_former_values(columns: list[ColumnMeaning]) -> list[ColumnMeaning]:
    """Beside a column of new values, one headed "current" or "until 3 May" holds the old ones."""

    def is_former(column: ColumnMeaning) -> bool:
        ends = any(dated.role == Role.END for header in column.headers for dated in dates_in(header.items, None))
        return column.holds == Holds.VALUE and (column.has_cue(Cue.FORMER) or (ends and not _starts(column)))

    renewed = any(column.holds == Holds.VALUE and not is_former(column) for column in columns)
    alone = ("a former value with no new one",)
    return [
        column
        if not is_former(column)
        else replace(column, holds=Holds.FORMER)
        if renewed
        else replace(column, doubts=alone)
        for column in columns
    ]


def _starts(column: ColumnMeaning) -> bool:
    return any(dated.role == Role.START for header in column.headers for dated in dates_in(header.items, None))


def _beside_isin(column: ColumnMeaning, entries: list[CellContent]) -> ColumnMeaning:
    """A list of instruments also gives their names, maturities and the like."""
    is_isin = any("isin" in entry.dimensions for entry in entries)
    is_limit = column.holds != Holds.LABEL and any(header.sense.names_parameter for header in column.headers)
    is_pair = len(entries) > 1 and is_isin and not all("isin" in entry.dimensions for entry in entries)
    return column if is_isin or is_limit or is_pair or not column.headers else replace(column, holds=Holds.GLOSS)
