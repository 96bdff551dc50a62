"""What the cells of one column of values say about each other."""

from collections import Counter
from dataclasses import dataclass

from borsa_rules.normalize.meaning.context import Context, parameters_in
from borsa_rules.normalize.meaning.tables.cells import CellContent
from borsa_rules.normalize.meaning.tables.header import ColumnMeaning
from borsa_rules.normalize.meaning.tables.rows import TableLayout
from borsa_rules.normalize.meaning.values import looks_fused, value_figures
from borsa_rules.normalize.outline.nodes import OutlineCell
from borsa_rules.normalize.words.numbers import decimal_mark
from borsa_rules.normalize.words.tokens import Figure


@dataclass(frozen=True)
class Neighbours:
    figures: tuple[Figure, ...]
    mark: str | None
    units: tuple[str, ...]
    strikes_lost: bool

    @classmethod
    def of(cls, column: ColumnMeaning, layout: TableLayout) -> "Neighbours":
        entries = list(dict.fromkeys(entry for row in layout.rows for placed, entry in row.values if placed is column))
        figures = [figure for entry in entries for figure in value_figures(entry.value_items(layout.pairs))]
        everywhere = (figure.text for entry in layout.entries for figure in entry.passage.figures)
        mark = decimal_mark(figure.text for figure in figures) or decimal_mark(everywhere)
        counted = Counter(figure.unit for figure in figures if figure.unit and not figure.measure)
        units = tuple(unit for unit, count in counted.most_common(1) if count * 2 >= len(figures))
        return cls(tuple(figures), mark, units, _lost_its_strikes(entries, layout.pairs))

    def is_suspect(self, entry: CellContent, figure: Figure) -> bool:
        """One fused cell shows that the column lost its strikes: `10.5` there may be 10 and 5."""
        return looks_fused(figure, self.figures) or (self.strikes_lost and entry.box.as_printed is None)

    def adjust(self, context: Context) -> bool:
        """Whether the column gives its parameter in terms of itself, as X' does with X."""
        formulas = {figure.of for figure in self.figures if figure.of}
        return bool(formulas) and any(parameter.name in formulas for parameter in parameters_in(context.targets()))


def _lost_its_strikes(entries: list[CellContent], pairs: bool) -> bool:
    # As printed, so that correcting the plainly fused cells does not clear those that only look sound.
    printed = [
        CellContent(OutlineCell(entry.box.cell, entry.box.as_printed)) if entry.box.as_printed else entry
        for entry in entries
    ]
    if any(entry.passage.is_marked for entry in printed):
        return False
    figures = [figure for entry in printed if not entry.status for figure in value_figures(entry.value_items(pairs))]
    return any(looks_fused(figure, figures) and "-" not in figure.printed[1:].partition(";")[0] for figure in figures)
