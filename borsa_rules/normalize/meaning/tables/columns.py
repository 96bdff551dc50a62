"""Compares the cells of one column of values: their decimal mark, their unit, and whether strikes were lost."""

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
class ColumnValues:
    """The figures of one column, with the decimal mark that they use and the unit that most of them have."""

    figures: tuple[Figure, ...]
    mark: str | None
    units: tuple[str, ...]
    strikes_lost: bool

    @classmethod
    def of(cls, column: ColumnMeaning, layout: TableLayout) -> "ColumnValues":
        cells = list(dict.fromkeys(cell for row in layout.rows for placed, cell in row.values if placed is column))
        figures = [figure for cell in cells for figure in value_figures(cell.value_items(pairs=layout.pairs))]
        everywhere = (figure.text for cell in layout.cells for figure in cell.passage.figures)
        mark = decimal_mark(figure.text for figure in figures) or decimal_mark(everywhere)
        counted = Counter(figure.unit for figure in figures if figure.unit and not figure.measure)
        units = tuple(unit for unit, count in counted.most_common(1) if count * 2 >= len(figures))
        return cls(tuple(figures), mark, units, _lost_its_strikes(cells, pairs=layout.pairs))

    def may_be_fused(self, cell: CellContent, figure: Figure) -> bool:
        """Return whether a figure may be an old and a new value run together.

        One fused cell shows that the whole column lost its strike-through, so `10.5` there may be 10 and 5.
        """
        return looks_fused(figure, self.figures) or (self.strikes_lost and cell.source.as_printed is None)

    def adjusts_itself(self, context: Context) -> bool:
        """Return whether the column gives its parameter in terms of itself, as X' does with X."""
        formulas = {figure.multiple_of for figure in self.figures if figure.multiple_of}
        return bool(formulas) and any(parameter.name in formulas for parameter in parameters_in(context.targets()))


def _lost_its_strikes(cells: list[CellContent], *, pairs: bool) -> bool:
    # Corrections are left out, so that correcting the plainly fused cells does not clear those that only look sound.
    printed = [
        CellContent(OutlineCell(cell.source.cell, cell.source.as_printed)) if cell.source.as_printed else cell
        for cell in cells
    ]
    if any(cell.passage.is_marked for cell in printed):
        return False
    figures = [figure for cell in printed if not cell.status for figure in value_figures(cell.value_items(pairs=pairs))]
    return any(looks_fused(figure, figures) and "-" not in figure.printed[1:].partition(";")[0] for figure in figures)
