"""Reads a table: each value takes its meaning from its column's headers and its row's labels."""

from dataclasses import replace

from borsa_rules.model.catalog import PARAMETERS
from borsa_rules.model.document import Table
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import EVERYTHING, Scope, names
from borsa_rules.normalize.bands import settle
from borsa_rules.normalize.clauses import clauses, read_former_text, state_prose
from borsa_rules.normalize.context import Context, parameters_in
from borsa_rules.normalize.effective import OwnDates
from borsa_rules.normalize.ledger import Ledger, Spot
from borsa_rules.normalize.lexicon import Lexicon
from borsa_rules.normalize.passage import Mention, Passage, pieces_of
from borsa_rules.normalize.qualifiers import narrow
from borsa_rules.normalize.sense import LONGEST_LABEL, Sense, sense_of
from borsa_rules.normalize.tables.axes import header_sense, row_bands
from borsa_rules.normalize.tables.cells import Entry
from borsa_rules.normalize.tables.columns import ValueColumn
from borsa_rules.normalize.tables.layout import Column, Layout, Row
from borsa_rules.normalize.values import prose

_SERIES = PARAMETERS["quoting.series"]


def read_table(table: Table, context: Context, ledger: Ledger, lexicon: Lexicon, dates: OwnDates) -> None:
    _Reader(Layout(table, lexicon, context.has_cue("up_down")), context, ledger, lexicon, dates).read()


class _Reader:
    def __init__(self, layout: Layout, context: Context, ledger: Ledger, lexicon: Lexicon, dates: OwnDates) -> None:
        self.layout, self.ledger, self.lexicon = layout, ledger, lexicon
        senses = {entry: dates.sense_of(entry.passage) for entry in layout.entries.values()}
        for row in layout.rows:
            for column, entry in row.others:
                own = dates.of_cell(entry.passage, column.has_cue("effective"))
                senses[entry] = own if own.effective or own.doubts else senses.get(entry, own)
        self.dates = {entry: sense for entry, sense in senses.items() if sense.effective or sense.doubts}
        stubs = [header for column in layout.columns if column.role == "label" for header in column.headers]
        self.context = context.within(*(replace(one.sense, measures=[], units=[]) for one in dict.fromkeys(stubs)))
        self.duties = layout.duties
        self.columns = {
            column: ValueColumn(column, layout, ledger, lexicon) for column in layout.columns if column.role == "value"
        }
        self.places: dict[Entry, Context] = {}
        self.above: dict[Column, tuple[Entry, list[str]]] = {}

    def read(self) -> None:
        group = self.context
        for row, bands in zip(self.layout.rows, row_bands(self.layout), strict=True):
            filled = [entry for entry in dict.fromkeys(row.entries) if not entry.blank]
            telling = any(entry.figures or (entry.sense.has_facts and not entry.sense.doubts) for entry in filled)
            if all("omission" in entry.sense.cues or not entry.passage.tokens for entry in filled):
                self.above.clear()
            elif bands and not telling and all(entry.blank for _, entry in row.values):
                continue  # A stray label or a note among the bands.
            elif row.spans_table and not filled[0].valued:
                group = self.context.within(filled[0].sense)
            else:
                self._row(row, group, bands)
        for entry in self.layout.entries.values():
            if not entry.blank:
                self.ledger.account(self.places.get(entry, self.context), entry.passage)

    def _row(self, row: Row, group: Context, bands: list[Sense]) -> None:
        labels = [sense for column, entry in dict.fromkeys(row.others) if (sense := self._label(column, entry))]
        labels += self._expiries(row) if self.duties else []
        named = [entry for column, entry in row.others if column.role in ("label", "axis") and not entry.blank]
        struck = bool(named) and named[-1].passage.struck
        left = None
        for column, entry in row.values:
            units = Sense(units=self.columns[column].units)
            context = group.within(*(header_sense(column, header) for header in column.headers), *labels, *bands)
            context = context.within(units) if not any(sense.units for sense in labels) else context
            dated = [*column.headers, *(label for _, label in row.others), entry]
            context = context.within(*(self.dates[one] for one in dated if one in self.dates))
            targets = sorted(one.name for one in parameters_in(context.targets()))
            shown = self._merged(column, entry, left, targets, banded=bool(bands))
            self.above[column], left = (shown, targets), shown
            self.places[entry] = context
            if row.garbled:
                self._unreadable(context, shown, struck, every=True)
            else:
                self._value(column, shown, context, struck)
        if self._has_words_for_values and len(named) > 1 and named[0].sense.has_facts:
            self._unreadable(group.within(named[0].sense), named[-1], struck)
        self._lowest_edges(row, group.within(*labels))
        if self.duties:
            self._duty(row, group.within(*labels), struck)

    @property
    def _has_words_for_values(self) -> bool:
        """No column holds values, and the last is no label either: it says "same as warrants" or the like."""
        labelled = any(header.sense.has_facts for header in self.layout.columns[-1].headers)
        return not (self.columns or self.duties or labelled)

    def _expiries(self, row: Row) -> list[Sense]:
        """In `30 first and second`, the expiries are those of the whole row."""
        single = [entry for column, entry in row.values if len(self.columns[column].figures(entry)) == 1]
        senses = [sense_of(entry.value_items, running=True) for entry in single if not entry.sense.has_facts]
        return [Sense(sense.cases) for sense in senses if sense.has_facts]

    def _label(self, column: Column, entry: Entry) -> Sense | None:
        if entry.blank or entry.dash or column.role == "axis":
            return None
        sense = entry.sense
        if column.role == "former":
            for figure in entry.figures:
                figure.use = "former value"
            return None
        if column.role == "gloss":
            for figure in entry.figures:
                figure.use = "description"
            return (
                Sense(measures=sense.measures, weak_measure=True, units=sense.units)
                if sense.measures or sense.units
                else None
            )
        if column.role == "prose":
            return sense if self._is_label(entry) else None
        if self.duties:
            return replace(
                sense_of(entry.items, running=True), running=False, doubts=[] if sense.has_facts else sense.doubts
            )
        # In a row's label the euro is a currency like any other, unless brackets make it the unit.
        euro = [one for one in entry.items if isinstance(one, Mention) and one.term.currency and not one.term.facts]
        if (
            euro
            and not euro[0].first.bracketed
            and not sense.measures
            and not any("currency" in one for one in sense.cases)
        ):
            sense = replace(sense, cases=narrow(sense.cases, [Scope({"currency": names(euro[0].term.currency)})]))
        stray = [figure.printed for figure in entry.figures if not figure.spelled]
        return replace(sense, doubts=sense.doubts + stray)

    @staticmethod
    def _is_label(entry: Entry) -> bool:
        sense = entry.sense
        return (
            sense.has_facts
            and not sense.doubts
            and not any(set(scope) <= {"expiry_rank", "days_to_expiry"} for scope in sense.cases)
        )

    def _merged(self, column: Column, entry: Entry, left: Entry | None, targets: list[str], banded: bool) -> Entry:
        """The cell that an empty one continues, where the source does not show merges. Bands never share a value."""
        if not entry.blank or not entry.cell.maybe_merged or banded:
            return entry
        if left and left.status and not self.duties and not left.dash and len(left.passage.tokens) > 2:
            return left
        above, its_targets = self.above.get(column, (None, []))
        if above and its_targets == targets:
            return entry if any(figure.measure for figure in above.passage.figures) else above
        return left if left and above and not self.duties else entry

    def _value(self, column: Column, entry: Entry, context: Context, struck: bool) -> None:
        passage, facts = entry.passage, self.columns[column]
        figures = facts.figures(entry)
        spot = replace(Spot.at(passage), struck=struck or passage.struck)
        as_prose = context.within(replace(entry.sense, doubts=[], cases=[EVERYTHING]))
        if state_prose(as_prose, entry.sense, passage, self.ledger):
            return
        if entry.status and (not figures or entry.status == "per_instrument"):
            for figure in entry.figures:
                figure.use = "choices for a value set by instrument"
            self._status(entry.status, context, spot)
        elif entry.pointer:
            self._note(entry, context, spot)
        elif not figures or (self.layout.pairs and not all(one.down or one.fused or one.sign for one in figures)):
            self._unreadable(context, entry, struck)
        else:
            for figure, inner in clauses(entry.value_items, figures, context):
                figure.struck |= struck
                if len(entry.items) > LONGEST_LABEL or self.duties:
                    inner = inner.trusted_beyond(context)
                self.ledger.figure(inner, figure, facts.mark, facts.is_suspect(entry, figure), facts.adjusts(context))
            if "range" in entry.sense.cues:
                # The cell gives only the range of a duty, so the duty itself is set for each instrument.
                self._status("per_instrument", context, spot)
        if passage.amended and not facts.adjusts(context):
            read_former_text(Passage(pieces_of(entry.cell), self.lexicon, former=True), context, self.ledger)

    def _status(self, status: str, context: Context, spot: Spot) -> None:
        self.ledger.state_all(context, parameters_in(context.targets()[:1]), Outcome(status), spot)

    def _note(self, entry: Entry, context: Context, spot: Spot) -> None:
        if not entry.passage.tokens:
            self.ledger.state_all(context, parameters_in(context.targets("text")), prose([entry.passage]), spot)

    def _unreadable(self, context: Context, entry: Entry, struck: bool, every: bool = False) -> None:
        readings = context.targets()
        if readings and (every or not (self.duties and entry.blank)):
            for figure in entry.figures:
                figure.use = "value"
            spot = replace(Spot.at(entry.passage), struck=struck or entry.passage.struck)
            self.ledger.unreadable(context, [one for reading in readings for one in reading], spot, "unreadable_value")

    def _lowest_edges(self, row: Row, context: Context) -> None:
        """A header such as "minimum loss" over bands makes the first band's lower edge a parameter."""
        for column, entry in row.others:
            header = column.axis_header
            name = header and next((one.term.lowest_edge for one in header.axes if one.term.lowest_edge), None)
            if (
                name
                and entry.band
                and entry.band.low
                and entry.band.high
                and (ranges := settle([entry.band], column.axis or "")[0])
            ):
                outcome = Outcome(unit="currency", amount=ranges.spans[0][0][0], currency="EUR")
                inner = context.within(*(one.sense for one in column.headers))
                self.ledger.state(inner, PARAMETERS[name], outcome, Spot.of(entry.band.low))

    def _duty(self, row: Row, context: Context, struck: bool) -> None:
        worded = [
            entry
            for column, entry in row.others
            if column.role == "prose" and not entry.blank and not self._is_label(entry)
        ]
        untyped = [
            entry for entry in row.entries if any(one.use is None and not one.spelled for one in entry.passage.figures)
        ]
        entries = list(dict.fromkeys(worded + untyped))
        if entries:
            cases = tuple(dict.fromkeys(scope.without("expiry_rank", "days_to_expiry") for scope in context.cases))
            spot = Spot(entries[0].cell, "", struck or entries[0].passage.struck)
            self.ledger.state(replace(context, cases=cases), _SERIES, prose([entry.passage for entry in entries]), spot)
