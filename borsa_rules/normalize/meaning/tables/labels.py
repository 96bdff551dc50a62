"""What the cells of a row that hold no value say about those that do."""

from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.scope import Scope, names
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.tables.cells import CellContent
from borsa_rules.normalize.meaning.tables.header import ColumnMeaning, Holds
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import mentions_in
from borsa_rules.normalize.words.periods import Period, dates_in, periods_of
from borsa_rules.normalize.words.qualifiers import narrow
from borsa_rules.normalize.words.sense import Sense, SenseOrigin, sense_of


def label_sense(column: ColumnMeaning, entry: CellContent, duties: bool) -> Sense | None:
    sense = entry.sense
    if entry.blank or entry.dash or column.holds in (Holds.AXIS, Holds.FORMER):
        return None
    if column.holds == Holds.GLOSS:
        return (
            Sense(measures=sense.measures, strength="weak", units=sense.units, part=SenseOrigin.REMARK)
            if sense.measures or sense.units
            else None
        )
    if column.holds == Holds.PROSE:
        return sense if is_label(entry) else None
    if "isin" in entry.dimensions:
        return replace(sense, unread=())  # The rest of the cell is the instrument's name.
    if duties:
        running = sense_of(entry.items, running=True, part=SenseOrigin.LABEL)
        # "At least 20 underlyings" tells how to qualify for the role, and names no case.
        running = replace(
            running, cases=tuple(scope.without("underlying", "underlying_abroad") for scope in running.cases)
        )
        return replace(running, running=False)
    # In a row's label the euro is a currency like any other, unless brackets make it the unit.
    euro = [mention for mention in mentions_in(entry.items) if mention.term.currency and not mention.term.facts]
    if euro and not euro[0].first.bracketed and not sense.names_parameter and "currency" not in entry.dimensions:
        sense = replace(sense, cases=tuple(narrow(sense.cases, [Scope({"currency": names(euro[0].term.currency)})])))
    return sense.doubting(*(figure.printed for figure in entry.figures if not figure.spelled))


def unused_sides(labels: Sequence[Sense], bands: Sequence[Sense]) -> list[Sense]:
    """Return a doubt for a label such as "at the money", unless a band of its row says which strikes are meant."""
    if any("strike_offset" in scope for sense in (*labels, *bands) for scope in sense.cases):
        return []
    alone = mentions_in(sense.items[0] for sense in labels if len(sense.items) == 1)
    return [Sense(unread=(word.words,)) for word in alone if word.term.direction is not None]


def is_label(entry: CellContent) -> bool:
    """Among duties in prose, a cell such as "Focus group"."""
    sense = entry.sense
    return sense.has_facts and not sense.doubts and not entry.dimensions <= {"expiry_rank", "days_to_expiry"}


def date_sense(column: ColumnMeaning | None, entry: CellContent, context: Context) -> Sense | None:
    """The date that a cell gives its row or column. A cell that is a date and no more needs a header that says so."""
    if entry.passage.struck or not any(figure.use == Use.DATE for figure in entry.passage.figures):
        return None
    dates = dates_in(entry.items, context.published)
    if column and column.holds == Holds.GLOSS:
        return None
    if column and len(entry.passage.tokens) == 1 and dates[0].day:
        if column.has_cue(Cue.EFFECTIVE) or any(header.is_word("from") for header in column.headers):
            return Sense(periods=(Period(dates[0].day),), part=SenseOrigin.LABEL, items=entry.items)
        if column.has_cue(Cue.UNTIL) or any(header.is_word("to") for header in column.headers):
            return Sense(periods=(Period(None, dates[0].day, True),), part=SenseOrigin.LABEL, items=entry.items)
    periods = periods_of(dates)
    if len(periods) != 1:
        return Sense(restrictions=(entry.passage.text.strip(),))
    return Sense(periods=periods, part=SenseOrigin.LABEL, items=entry.items)
