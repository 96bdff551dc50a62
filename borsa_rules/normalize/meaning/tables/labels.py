"""Reads a row's labels and dates, which say what its values are for."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from borsa_rules.model.scope import Scope, names
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.tables.cells import CellContent
from borsa_rules.normalize.meaning.tables.columns import ColumnKind, ColumnMeaning
from borsa_rules.normalize.meaning.tables.rows import BodyRow, TableLayout
from borsa_rules.normalize.words.cues import Aspect, Cue, Use
from borsa_rules.normalize.words.items import mentions_in, value_figures
from borsa_rules.normalize.words.periods import Period, dates_in, periods_of
from borsa_rules.normalize.words.qualifiers import narrow
from borsa_rules.normalize.words.sense import Sense, SenseOrigin, sense_of


def label_senses(row: BodyRow, layout: TableLayout, context: Context) -> list[Sense]:
    """Return the senses of a row's label, description and date cells. Its bands are read separately."""
    placed = list(dict.fromkeys(row.others))
    senses = []
    for column, cell in placed:
        if sense := _label_sense(column, cell, beside_prose=layout.has_prose):
            # If another row gives the countervalue, the unit in "Quantity (euro)" is a misprint.
            is_misprint = Aspect.QUANTITY in sense.aspects and sense.units == ("currency",) and layout.has_countervalues
            senses.append(replace(sense, units=()) if is_misprint else sense)
    return senses + list(filter(None, (date_sense(column, cell, context) for column, cell in placed)))


def _label_sense(column: ColumnMeaning, cell: CellContent, *, beside_prose: bool) -> Sense | None:
    if cell.is_blank or cell.is_dash or column.kind in (ColumnKind.BANDS, ColumnKind.FORMER):
        return None
    sense = cell.sense
    if column.kind == ColumnKind.DESCRIPTION:
        remark = Sense(measures=sense.measures, strength="weak", units=sense.units, origin=SenseOrigin.REMARK)
        return remark if sense.measures or sense.units else None
    if column.kind == ColumnKind.PROSE:
        return sense if is_label(cell) else None
    if "isin" in sense.facts:
        return replace(sense, unread=())  # The rest of the cell is the instrument's name.
    if beside_prose:
        sense = sense_of(cell.items, is_prose=True, origin=SenseOrigin.LABEL)
        # "At least 20 underlyings" tells how to qualify for the role, and names no case.
        cases = tuple(scope.without("underlying", "underlying_abroad") for scope in sense.cases)
        return replace(sense, cases=cases, is_prose=False)
    return _with_euro(sense).with_doubts(*(figure.printed for figure in cell.figures if not figure.spelled))


def _with_euro(label: Sense) -> Sense:
    """Return the label narrowed to `currency=EUR` if it names the euro. In brackets, "(euro)" is only a unit."""
    euro = [mention for mention in mentions_in(label.items) if mention.term.currency and not mention.term.facts]
    if not euro or euro[0].first.bracketed or label.names_parameter or "currency" in label.facts:
        return label
    return replace(label, cases=tuple(narrow(label.cases, [Scope({"currency": names(euro[0].term.currency)})])))


def unused_moneyness(labels: Sequence[Sense], bands: Sequence[Sense]) -> list[Sense]:
    """Return a doubt for a label such as "at the money", unless a band of its row says which strikes are meant."""
    if any("strike_offset" in sense.facts for sense in (*labels, *bands)):
        return []
    alone = mentions_in(sense.items[0] for sense in labels if len(sense.items) == 1)
    return [Sense(unread=(word.words,)) for word in alone if word.term.direction is not None]


def is_label(cell: CellContent) -> bool:
    """Return whether a cell in a column of prose is a label, such as "Focus group"."""
    sense = cell.sense
    return sense.has_facts and not sense.doubts and not sense.facts <= {"expiry_rank", "days_to_expiry"}


def date_sense(column: ColumnMeaning | None, cell: CellContent, context: Context) -> Sense | None:
    """Return the period that a cell gives to its row. For a header, `column` is None, and it dates its column."""
    if cell.passage.struck or not any(figure.use == Use.DATE for figure in cell.passage.figures):
        return None
    if column and column.kind == ColumnKind.DESCRIPTION:
        return None
    dates = dates_in(cell.items, context.published)
    periods = periods_of(dates)
    if column and len(cell.passage.tokens) == 1 and dates[0].day:
        periods = _periods_by_header(column, dates[0].day) or periods
    if len(periods) != 1:
        return Sense(restrictions=(cell.passage.text.strip(),))
    return Sense(periods=periods, origin=SenseOrigin.LABEL, items=cell.items)


def _periods_by_header(column: ColumnMeaning, day: date) -> tuple[Period, ...]:
    """Return the period of a cell that holds only a date, if its header says that it is a start or an end."""
    if column.has_cue(Cue.EFFECTIVE) or any(header.is_comparison("from") for header in column.headers):
        return (Period(day),)
    if column.has_cue(Cue.UNTIL) or any(header.is_comparison("to") for header in column.headers):
        return (Period(end=day, temporary=True),)
    return ()


def expiry_senses(row: BodyRow) -> list[Sense]:
    """Return the expiries named beside a value, as in `30 first and second`. They apply to the whole row."""
    single = [cell for _, cell in row.values if len(value_figures(cell.value_items())) == 1]
    senses = [sense_of(cell.value_items(), is_prose=True) for cell in single if not cell.sense.has_facts]
    return [Sense(sense.cases, origin=SenseOrigin.LABEL, items=sense.items) for sense in senses if sense.has_facts]
