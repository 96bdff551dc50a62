"""Tables of market makers' duties, which give in prose the expiries and series to quote."""

from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.catalog import catalog
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.reading import FigurePlace, Reading, the_rest
from borsa_rules.normalize.meaning.tables.header import Holds
from borsa_rules.normalize.meaning.tables.labels import is_label
from borsa_rules.normalize.meaning.tables.rows import BodyRow
from borsa_rules.normalize.meaning.values import read_prose, value_figures
from borsa_rules.normalize.words.cues import Use
from borsa_rules.normalize.words.sense import Sense, SenseOrigin, sense_of


def duty_senses(row: BodyRow) -> list[Sense]:
    """In `30 first and second`, the expiries are those of the whole row."""
    single = [entry for _, entry in row.values if len(value_figures(entry.value_items(False))) == 1]
    senses = [sense_of(entry.value_items(False), running=True) for entry in single if not entry.sense.has_facts]
    return [Sense(sense.cases, part=SenseOrigin.LABEL, items=sense.items) for sense in senses if sense.has_facts]


def read_series(row: BodyRow, context: Context, readings: Sequence[Reading], struck: bool) -> list[Reading]:
    """The row's prose, with any cell whose figures could not be typed, is its duty to quote some series."""
    worded = [
        entry for column, entry in row.others if column.holds == Holds.PROSE and not entry.blank and not is_label(entry)
    ]
    typed = [reading for reading in readings if reading.use != Use.LEFT_OVER]
    untyped = [
        entry
        for entry in row.entries
        for rest in the_rest(entry.value_items(False), typed, context)
        if rest.use == Use.LEFT_OVER and not rest.figures[0].spelled
    ]
    entries = list(dict.fromkeys(worded + untyped))
    if not entries:
        return []
    cases = tuple(dict.fromkeys(scope.without("expiry_rank", "days_to_expiry") for scope in context.cases))
    spot = FigurePlace(entries[0].box.cell, "", struck or entries[0].passage.struck)
    passages = [entry.passage for entry in entries]
    return read_prose(passages, [catalog().parameters["quoting.series"]], replace(context, cases=cases), spot)
