"""What the cells of one column of values say about each other."""

from collections import Counter

from borsa_rules.model.document import Cell
from borsa_rules.normalize.context import Context, parameters_in
from borsa_rules.normalize.ledger import Ledger
from borsa_rules.normalize.lexicon import Lexicon
from borsa_rules.normalize.numbers import decimal_mark
from borsa_rules.normalize.tables.cells import Entry
from borsa_rules.normalize.tables.layout import Column, Layout
from borsa_rules.normalize.tokens import Figure
from borsa_rules.normalize.values import looks_fused


class ValueColumn:
    def __init__(self, column: Column, layout: Layout, ledger: Ledger, lexicon: Lexicon) -> None:
        self._pairs = layout.pairs
        self._corrected = ledger.corrected
        entries = list(dict.fromkeys(entry for row in layout.rows for one, entry in row.values if one is column))
        self._all = [figure for entry in entries for figure in self.figures(entry)]
        everywhere = [figure.text for entry in layout.entries.values() for figure in entry.passage.figures]
        self.mark = decimal_mark(figure.text for figure in self._all) or decimal_mark(everywhere)
        units = Counter(figure.unit for figure in self._all if figure.unit and not figure.measure)
        self.units = [unit for unit, count in units.most_common(1) if count * 2 >= len(self._all)]
        # As printed, so that correcting the plainly fused cells does not clear those that only look sound.
        printed = [self._as_printed(entry, lexicon) for entry in entries]
        figures = [figure for entry in printed if not entry.status for figure in self.figures(entry)]
        strikes_lost = not any(entry.passage.amended or entry.passage.struck for entry in printed)
        self._suspect = strikes_lost and any(
            looks_fused(one, figures) and "-" not in one.printed[1:].partition(";")[0] for one in figures
        )

    def figures(self, entry: Entry) -> list[Figure]:
        return entry.values(self._pairs)

    def is_suspect(self, entry: Entry, figure: Figure) -> bool:
        """One fused cell shows that the column lost its strikes: `10.5` there may be 10 and 5."""
        return looks_fused(figure, self._all) or (self._suspect and entry.cell not in self._corrected)

    def adjusts(self, context: Context) -> bool:
        """Whether the column gives its parameter in terms of itself, as X' does with X."""
        names = {one.name for one in parameters_in(context.targets())}
        return any(figure.of in names for figure in self._all)

    def _as_printed(self, entry: Entry, lexicon: Lexicon) -> Entry:
        original = self._corrected.get(entry.cell)
        return Entry.read(Cell(original.runs, original.place), lexicon) if original else entry
