"""Reads tables of market makers' obligations, which give in prose the expiries and series to quote."""

from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.catalog import catalog
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.reading import PrintedValue, Reading, remaining_figures
from borsa_rules.normalize.meaning.tables.header import ColumnKind
from borsa_rules.normalize.meaning.tables.labels import is_label
from borsa_rules.normalize.meaning.tables.rows import BodyRow
from borsa_rules.normalize.meaning.values import read_prose, value_figures
from borsa_rules.normalize.words.cues import Use
from borsa_rules.normalize.words.sense import Sense, SenseOrigin, sense_of


def expiry_senses(row: BodyRow) -> list[Sense]:
    """Return the expiries named beside a value, as in `30 first and second`. They hold for the whole row."""
    single = [cell for _, cell in row.values if len(value_figures(cell.value_items())) == 1]
    senses = [sense_of(cell.value_items(), is_prose=True) for cell in single if not cell.sense.has_facts]
    return [Sense(sense.cases, part=SenseOrigin.LABEL, items=sense.items) for sense in senses if sense.has_facts]


def read_series(row: BodyRow, context: Context, readings: Sequence[Reading]) -> list[Reading]:
    """Read a row's obligation to quote some series: its prose, and any cell with a figure that was not understood."""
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
