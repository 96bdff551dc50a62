"""Reads a table row by row."""

from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.catalog import catalog
from borsa_rules.model.outcome import Outcome
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.reading import PrintedValue, Reading, remaining_figures, stated, unreadable, used_as
from borsa_rules.normalize.meaning.tables.axes import header_sense, row_bands
from borsa_rules.normalize.meaning.tables.cells import CellContent
from borsa_rules.normalize.meaning.tables.columns import ColumnKind, ColumnMeaning
from borsa_rules.normalize.meaning.tables.labels import date_sense, expiry_senses, label_senses, unused_moneyness
from borsa_rules.normalize.meaning.tables.rows import BodyRow, TableLayout, layouts_of
from borsa_rules.normalize.meaning.tables.value_cells import (
    ColumnValues,
    ValueCell,
    read_cell,
    read_header_figures,
    read_series,
)
from borsa_rules.normalize.outline.nodes import OutlineTable
from borsa_rules.normalize.words.bands import ranges_of
from borsa_rules.normalize.words.binding import bind_bands
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.sense import Sense, SenseOrigin, sense_of
from borsa_rules.normalize.words.tokens import Figure


def read_table(table: OutlineTable, context: Context) -> list[Reading]:
    """Return a reading for every figure of a table."""
    layouts = layouts_of(table, pairs=context.has_cue(Cue.UP_DOWN))
    return [reading for layout in layouts for reading in _TableReader(layout, context).read()]


def _label_headers(layout: TableLayout) -> list[Sense]:
    """Return the senses of the label columns' headers, which apply to the whole table."""
    labels = [(column, cell) for row in layout.rows for column, cell in row.others if column.kind == ColumnKind.LABEL]
    # A header such as "Intermediary" over a column of roles is only a title, and must not narrow the role.
    over_roles = {header for column, cell in labels if "role" in cell.sense.facts for header in column.headers}
    titles = {header for header in over_roles if header.sense.facts == {"role"}}
    headers = [header for column in layout.columns if column.kind == ColumnKind.LABEL for header in column.headers]
    senses = [header.sense for header in dict.fromkeys(headers) if header not in titles]
    return [replace(sense.without_parameter(), units=(), origin=SenseOrigin.HEADER) for sense in senses]


class _TableReader:
    def __init__(self, layout: TableLayout, context: Context) -> None:
        self._layout = layout
        self._context = replace(context.within(*_label_headers(layout)), listed=True)
        columns = [column for column in layout.columns if column.kind == ColumnKind.VALUE]
        self._column_values = {column: ColumnValues(column, layout) for column in columns}
        self._header_senses = {column: _header_senses(column, context) for column in columns}
        # The last cell read in each column, which an empty cell below it may continue.
        self._above: dict[ColumnMeaning, ValueCell] = {}
        self._cell_contexts: dict[CellContent, Context] = {}

    def read(self) -> list[Reading]:
        rows = self._layout.rows
        readings: list[Reading] = []
        headings: list[Sense] = []
        for at, (row, bands) in enumerate(zip(rows, row_bands(self._layout), strict=True)):
            if row.heading:
                is_subheading = at > 0 and rows[at - 1].heading is not None
                heading = replace(row.heading.sense, origin=SenseOrigin.HEADING)
                headings = [*(headings if is_subheading else _outer_headings(headings, heading)), heading]
                self._above.clear()
            elif all(cell.is_omitted or not cell.passage.tokens for cell in row.cells):
                self._above.clear()
            elif not (bands and _says_nothing(row)):
                readings += self._read_row(row, bands, replace(self._context.within(*headings), row=at + 1))
        for column in self._layout.columns:
            for _, header in column.header_bands:
                readings += used_as(Use.CONDITION, header.figures, self._context)
        return readings + self._remaining_figures(readings)

    def _read_row(self, row: BodyRow, bands: Sequence[Sense], context: Context) -> list[Reading]:
        labels = label_senses(row, self._layout, context)
        if self._layout.has_prose:
            labels += expiry_senses(row)
        labels += unused_moneyness(labels, bands)
        values = self._value_cells(row, context, [*labels, *bands], has_bands=bool(bands))
        self._above.update((value.column, value) for value in values)
        labelled = context.within(*labels)
        for (_, cell), value in zip(row.values, values, strict=True):
            self._cell_contexts[cell] = value.context
        self._cell_contexts |= dict.fromkeys((cell for _, cell in row.others), labelled.within(*bands))
        readings = []
        for value in values:
            readings += read_cell(value, self._column_values[value.column], self._layout)
        readings += _read_removed_cases(row, readings)
        for value in values:
            readings += read_header_figures(value)
        readings += _read_other_cells(row, labelled, bands, self._layout)
        if self._layout.has_prose:
            return readings + read_series(row, labelled, readings)
        return readings + _read_row_without_values(row, labelled, self._layout)

    def _value_cells(
        self, row: BodyRow, context: Context, labels: Sequence[Sense], *, has_bands: bool
    ) -> list[ValueCell]:
        labels_name_unit = any(sense.units for sense in labels)
        without_remarks = [sense for sense in labels if sense.origin != SenseOrigin.REMARK]
        values: list[ValueCell] = []
        for column, cell in row.values:
            headers = self._header_senses[column]
            # A remark names the row's parameter only where the header names none.
            row_senses = without_remarks if any(header.measures for header in headers) else labels
            units = () if labels_name_unit else self._column_values[column].units
            cell_sense = Sense(units=units, unread=column.doubts, marks=cell.passage.marks)
            value = ValueCell(row, column, cell, context.within(*headers, *row_senses, cell_sense))
            if cell.may_be_merged and not has_bands:  # Bands never share a value.
                value.cell = self._continued_cell(value, values[-1].cell if values else None)
            values.append(value)
        return values

    def _continued_cell(self, value: ValueCell, left: CellContent | None) -> CellContent:
        """Return the cell that an empty one continues, where the source does not show which cells are merged."""
        above = self._above.get(value.column)
        if self._layout.has_prose:
            left = None
        if left and left.status and len(left.passage.tokens) > 2:
            return left
        if above and _parameter_names(above.context) == _parameter_names(value.context):
            return value.cell if any(figure.measure for figure in above.cell.passage.figures) else above.cell
        return left if left and above else value.cell

    def _remaining_figures(self, readings: Sequence[Reading]) -> list[Reading]:
        by_origin: dict[object, list[Reading]] = {}
        for reading in readings:
            for origin in dict.fromkeys(figure.origin for figure in reading.figures):
                by_origin.setdefault(origin, []).append(reading)
        remaining = []
        for cell in self._layout.cells:
            items = cell.value_items(pairs=self._layout.pairs)
            context = self._cell_contexts.get(cell, self._context)
            remaining += remaining_figures(items, by_origin.get(cell.passage.origin, []), context)
        return remaining


def _header_senses(column: ColumnMeaning, context: Context) -> list[Sense]:
    dates = (date_sense(None, header, context) for header in column.headers)
    return [*(header_sense(column, header) for header in column.headers), *filter(None, dates)]


def _outer_headings(headings: list[Sense], new: Sense) -> list[Sense]:
    """Return the headings that enclose a new one. It replaces the first with a fact in common, or else the last."""
    depth = next((depth for depth, outer in enumerate(headings) if not new.facts.isdisjoint(outer.cases[0])), -1)
    return headings[:depth]


def _says_nothing(row: BodyRow) -> bool:
    """Return whether a row has no value, no figure, and no label that is understood."""
    is_understood = any(cell.figures or (cell.sense.has_facts and not cell.sense.doubts) for cell in row.cells)
    return not is_understood and all(cell.is_blank for _, cell in row.values)


def _parameter_names(context: Context) -> set[str]:
    return {parameter.name for parameter in context.parameters}


def _read_removed_cases(row: BodyRow, readings: Sequence[Reading]) -> list[Reading]:
    """Return struck values for the cases that an amendment takes out of a label, as in "class 1 ~~and class 2~~"."""
    values = [reading for reading in readings if reading.outcome and not reading.printed.struck]
    result = []
    for cell in row.cells_of(ColumnKind.LABEL):
        if removed := _removed_cases(cell):
            for value in values:
                senses = (removed if sense.items == cell.items else sense for sense in value.context.senses)
                printed, context = value.printed._replace(struck=True), value.context.with_only(senses)
                outcome = value.old or value.outcome
                result.append(replace(value, printed=printed, context=context, outcome=outcome, old=None, former=True))
    return result


def _removed_cases(label: CellContent) -> Sense | None:
    if not label.passage.former:
        return None
    former = sense_of(bind_bands(label.passage.former.items, in_label=True), is_prose=False, origin=SenseOrigin.LABEL)
    cases = tuple(rest for scope in former.cases for rest in scope.minus_all(label.sense.cases))
    removed = replace(former, cases=cases)
    return removed if cases and not former.doubts and removed.facts <= label.sense.facts else None


def _read_other_cells(row: BodyRow, context: Context, bands: Sequence[Sense], layout: TableLayout) -> list[Reading]:
    """Read the figures of a row's bands, descriptions and old values."""
    # Bands with no value beside them may be values under a misread header, so they are reported as unexplained.
    uses_bands = (row.values or layout.has_prose) and any(sense.has_bands for sense in bands)
    readings = []
    for column, cell in row.others:
        is_band = column.kind == ColumnKind.BANDS and uses_bands
        if is_band or column.kind in (ColumnKind.FORMER, ColumnKind.DESCRIPTION):
            for figure in cell.figures:
                readings += used_as(_use_of(figure, column.kind), [figure], context)
        if is_band:
            readings += _read_lowest_edge(column, cell, context)
    return readings


def _use_of(figure: Figure, kind: ColumnKind) -> Use:
    if kind == ColumnKind.BANDS:
        return Use.BAND_LENGTH if figure.bracketed and figure.unit == "days" else Use.CONDITION
    if kind == ColumnKind.FORMER:
        return Use.FORMER
    # An amended figure may be a parameter even in a column of descriptions, so it is reported as unexplained.
    return Use.LEFT_OVER if figure.replaces else Use.DESCRIPTION


def _read_lowest_edge(column: ColumnMeaning, cell: CellContent, context: Context) -> list[Reading]:
    """Read a band's lower edge as a parameter, where a header such as "minimum loss" makes it one."""
    axes = column.axis_header.axes if column.axis_header else []
    name = next((mention.term.lowest_edge for mention in axes if mention.term.lowest_edge), None)
    band = cell.band
    if not (name and band and band.low and band.high and (ranges := ranges_of([band], column.axis or "")[0])):
        return []
    (lowest, _), _ = ranges.spans[0]
    outcome = Outcome(unit="currency", amount=lowest, currency="EUR")
    inner = context.within(*(header.sense for header in column.headers))
    return stated(inner, [catalog().parameters[name]], outcome, PrintedValue.of(band.low))


def _read_row_without_values(row: BodyRow, context: Context, layout: TableLayout) -> list[Reading]:
    """Return an unreadable value where the last column is neither a value nor a label: "same as warrants"."""
    if row.values or context.in_notice_text or len(row.labels) < 2 or not row.labels[0].sense.has_facts:
        return []
    if any(header.sense.has_facts for header in layout.columns[-1].headers):
        return []
    last = row.labels[-1]
    around = context.with_only(sense for sense in context.senses if sense.items != last.items)
    return unreadable(row.printed(last), around, last.figures)
