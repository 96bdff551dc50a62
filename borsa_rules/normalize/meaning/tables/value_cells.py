"""Reads one cell in a column of values, with the help of the other cells of that column."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from borsa_rules.model.catalog import catalog
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import EVERYTHING
from borsa_rules.normalize.meaning.context import Context, parameters_in
from borsa_rules.normalize.meaning.reading import PrintedValue, Reading, remaining_figures, stated, unreadable, used_as
from borsa_rules.normalize.meaning.sentences import figures_in_context, read_former_text, read_obligation
from borsa_rules.normalize.meaning.subordinate_clauses import split_sentence
from borsa_rules.normalize.meaning.tables.cells import CellContent
from borsa_rules.normalize.meaning.tables.columns import ColumnKind, ColumnMeaning
from borsa_rules.normalize.meaning.tables.labels import is_label
from borsa_rules.normalize.meaning.tables.rows import BodyRow, TableLayout
from borsa_rules.normalize.meaning.values import looks_fused, phrase_sense, read_prose, read_value
from borsa_rules.normalize.outline.nodes import OutlineCell
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import value_figures
from borsa_rules.normalize.words.numbers import decimal_mark
from borsa_rules.normalize.words.tokens import Figure


class ColumnValues:
    """The figures of one column, with the decimal mark that they use and the unit that most of them have."""

    def __init__(self, column: ColumnMeaning, layout: TableLayout) -> None:
        cells = list(dict.fromkeys(cell for row in layout.rows for placed, cell in row.values if placed is column))
        self._figures = [figure for cell in cells for figure in value_figures(cell.value_items(pairs=layout.pairs))]
        self._strikes_lost = _lost_its_strikes(cells, pairs=layout.pairs)
        self._formulas = {figure.multiple_of for figure in self._figures if figure.multiple_of}
        self.mark = decimal_mark(figure.text for figure in self._figures) or layout.decimal_mark
        counted = Counter(figure.unit for figure in self._figures if figure.unit and not figure.measure)
        self.units = tuple(unit for unit, count in counted.most_common(1) if count * 2 >= len(self._figures))

    def may_be_fused(self, cell: CellContent, figure: Figure) -> bool:
        """Return whether a figure may be an old and a new value run together.

        One fused cell shows that the whole column lost its strike-through, so `10.5` there may be 10 and 5.
        """
        return looks_fused(figure, self._figures) or (self._strikes_lost and cell.source.as_printed is None)

    def adjusts_itself(self, context: Context) -> bool:
        """Return whether the column gives its parameter in terms of itself, as X' does with X."""
        return bool(self._formulas) and any(parameter.name in self._formulas for parameter in context.parameters)


def _lost_its_strikes(cells: list[CellContent], *, pairs: bool) -> bool:
    # Use the uncorrected text: correcting the obviously fused cells must not hide that others may be fused too.
    printed = [
        CellContent(OutlineCell(cell.source.cell, cell.source.as_printed)) if cell.source.as_printed else cell
        for cell in cells
    ]
    if any(cell.passage.is_marked for cell in printed):
        return False
    figures = [figure for cell in printed if not cell.status for figure in value_figures(cell.value_items(pairs=pairs))]
    return any(looks_fused(figure, figures) and "-" not in figure.printed[1:].partition(";")[0] for figure in figures)


@dataclass(eq=False, slots=True)
class ValueCell:
    """A value cell with its row, column and context. For an empty merged cell, `cell` is the one that it continues."""

    row: BodyRow
    column: ColumnMeaning
    cell: CellContent
    context: Context


def read_cell(value: ValueCell, neighbours: ColumnValues, layout: TableLayout) -> list[Reading]:
    """Return the readings of a cell, with those of the text that it had before an amendment."""
    cell, context = value.cell, value.context
    if value.row.garbled:
        return unreadable(value.row.printed(cell), context, cell.figures)
    if cell.is_omitted:
        return []
    if obligation := read_obligation(cell.sense, cell.passage, context, (EVERYTHING,)):
        return obligation
    if (adjusting := neighbours.adjusts_itself(context)) != context.adjusting:
        value = replace(value, context=replace(context, adjusting=adjusting))
    readings = _read_content(value, neighbours, layout)
    if cell.passage.former and not adjusting:
        readings += read_former_text(cell.passage.former, value.context, pairs=layout.pairs)
    return readings


def _read_content(value: ValueCell, neighbours: ColumnValues, layout: TableLayout) -> list[Reading]:
    cell, context = value.cell, value.context
    figures = value_figures(cell.value_items(pairs=layout.pairs))
    if cell.status and (not figures or cell.status == "per_instrument"):
        return _read_status(value, cell.status) + used_as(Use.CHOICE, cell.figures, context)
    if cell.is_pointer:
        if cell.passage.tokens:
            return []
        # It holds only the mark of a footnote, which gives the value later.
        return read_prose([cell.passage], parameters_in(context.targets("text")), context, value.row.printed(cell))
    lacks_pair = layout.pairs and not all(figure.down or figure.fused or figure.sign for figure in figures)
    if not figures or lacks_pair:
        return [] if layout.has_prose and cell.is_blank else unreadable(value.row.printed(cell), context, cell.figures)
    readings = _read_figures(value, neighbours, layout)
    if Cue.RANGE in cell.sense.cues:
        # The cell gives only the range of an obligation, so the obligation itself is set for each instrument.
        readings += _read_status(value, "per_instrument")
    return readings


def _read_figures(value: ValueCell, neighbours: ColumnValues, layout: TableLayout) -> list[Reading]:
    items = split_sentence(value.cell.value_items(pairs=layout.pairs), in_notice_text=False).main
    old = _former_value(value)
    readings = []
    for figure, context in figures_in_context(items, value.context):
        if old:
            figure = figure.replacing(replace(old, struck=True))
        if value.row.is_struck:
            figure = replace(figure, struck=True)
        readings += read_value(figure, context, neighbours.mark, fused=neighbours.may_be_fused(value.cell, figure))
    return readings


def _former_value(value: ValueCell) -> Figure | None:
    """Return the old value that stands beside a new one, in a column of its own."""
    former_cells = value.row.cells_of(ColumnKind.FORMER)
    if len(former_cells) != len(value.row.values):
        return None
    columns = [column for column, _ in value.row.values]
    figures = former_cells[columns.index(value.column)].figures
    return figures[0] if len(figures) == 1 else None


def _read_status(value: ValueCell, status: str) -> list[Reading]:
    printed = value.row.printed(value.cell)
    if targets := value.context.targets():
        return stated(value.context, parameters_in(targets[:1]), Outcome(status), printed)
    has_words = any(map(str.isalpha, printed.text))
    return [Reading(printed, Use.LEFT_OVER, value.context)] if has_words or printed.struck else []


def read_header_figures(value: ValueCell) -> list[Reading]:
    """Read a figure such as the "last 10 minutes" of a header, which applies to each row under it."""
    if not value.cell.figures:
        return []
    readings = []
    for header in value.column.headers:
        for figure in header.figures:
            if figure.measure:
                readings += read_value(figure, value.context.within(phrase_sense(figure)))
    return readings


def read_series(row: BodyRow, context: Context, readings: Sequence[Reading]) -> list[Reading]:
    """Read a row's `quoting.series` obligation from its prose, and from any cell with an unexplained figure."""
    cells = [cell for cell in row.cells_of(ColumnKind.PROSE) if not cell.is_blank and not is_label(cell)]
    understood = [reading for reading in readings if reading.use != Use.LEFT_OVER]
    for cell in row.cells:
        remaining = remaining_figures(cell.value_items(), understood, context)
        if any(reading.use == Use.LEFT_OVER and not reading.figures[0].spelled for reading in remaining):
            cells.append(cell)
    if not cells:
        return []
    cases = tuple(dict.fromkeys(scope.without("expiry_rank", "days_to_expiry") for scope in context.cases))
    printed = PrintedValue(cells[0].source.cell, "", row.is_struck or cells[0].passage.struck)
    passages = [cell.passage for cell in dict.fromkeys(cells)]
    return read_prose(passages, [catalog().parameters["quoting.series"]], replace(context, cases=cases), printed)
