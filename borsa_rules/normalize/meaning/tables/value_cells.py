"""Reads one cell in a column of values."""

from dataclasses import dataclass, replace

from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import UNRESOLVED, Outcome
from borsa_rules.model.scope import EVERYTHING
from borsa_rules.normalize.meaning.context import Context, parameters_in
from borsa_rules.normalize.meaning.reading import PrintedValue, Reading, stated, used_as
from borsa_rules.normalize.meaning.sentences import figures_in_context, read_former_text, read_obligation
from borsa_rules.normalize.meaning.subordinate_clauses import split_sentence
from borsa_rules.normalize.meaning.tables.cells import CellContent
from borsa_rules.normalize.meaning.tables.columns import ColumnValues
from borsa_rules.normalize.meaning.tables.header import ColumnKind, ColumnMeaning
from borsa_rules.normalize.meaning.tables.rows import BodyRow, TableLayout
from borsa_rules.normalize.meaning.values import phrase_sense, read_prose, read_value, value_figures
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.tokens import Figure


@dataclass(frozen=True)
class ValueCell:
    """A cell of values in its place. For an empty cell that continues another, `cell` is that other."""

    row: BodyRow
    column: ColumnMeaning
    cell: CellContent
    context: Context


def read_cell(value: ValueCell, neighbours: ColumnValues, layout: TableLayout) -> list[Reading]:
    """Return the readings of a cell, with those of the text that it had before an amendment."""
    cell, context = value.cell, value.context
    if value.row.garbled:
        return unreadable(cell, value.row, context)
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
        return read_prose([cell.passage], parameters_in(context.targets("text")), context, _place(cell, value.row))
    lacks_pair = layout.pairs and not all(figure.down or figure.fused or figure.sign for figure in figures)
    if not figures or lacks_pair:
        return [] if layout.has_prose and cell.is_blank else unreadable(cell, value.row, context)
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
    columns = [column for column, _ in value.row.values]
    if len(former_cells) != len(columns):
        return None
    figures = former_cells[columns.index(value.column)].figures
    return figures[0] if len(figures) == 1 else None


def _read_status(value: ValueCell, status: str) -> list[Reading]:
    printed = _place(value.cell, value.row)
    if targets := value.context.targets():
        return stated(value.context, parameters_in(targets[:1]), Outcome(status), printed)
    has_words = any(map(str.isalpha, printed.text))
    return [Reading(printed, Use.LEFT_OVER, value.context)] if has_words or printed.struck else []


def read_header_figures(value: ValueCell) -> list[Reading]:
    """Read a figure such as the "last 10 minutes" of a header, which holds for each row under it."""
    if not value.cell.figures:
        return []
    readings = []
    for header in value.column.headers:
        for figure in header.figures:
            if figure.measure:
                readings += read_value(figure, value.context.within(phrase_sense(figure)))
    return readings


def unreadable(cell: CellContent, row: BodyRow, context: Context) -> list[Reading]:
    """Return an unresolved value for the parameters that a cell should have given, if there are any."""
    parameters = parameters_in(context.targets())
    reading = Reading(_place(cell, row), Use.VALUE, context, tuple(cell.figures), parameters, UNRESOLVED)
    return [replace(reading, problem=Code.UNREADABLE_VALUE)] if parameters else []


def _place(cell: CellContent, row: BodyRow) -> PrintedValue:
    return replace(PrintedValue.at(cell.passage), struck=row.is_struck or cell.passage.struck)
