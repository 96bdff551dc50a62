"""Finds which column of an old table became which of the new."""

from collections.abc import Sequence
from operator import eq
from typing import NamedTuple

from borsa_rules.compare.outline import ComparedTable
from borsa_rules.model.alignment import align, gaps, in_order, similarity, with_even_gaps
from borsa_rules.model.document import Cell

_ROWS_SAMPLED = 50
_MIN_SIMILARITY = 0.3


class ColumnMatch(NamedTuple):
    """The positions of a column in the old table and in the new. One is None if the column was added or removed."""

    old: int | None
    new: int | None
    moved: bool = False

    @property
    def is_paired(self) -> bool:
        return self.old is not None and self.new is not None


def match_columns(
    old: ComparedTable, new: ComparedTable, paired_rows: Sequence[tuple[list[Cell], list[Cell]]]
) -> list[ColumnMatch]:
    """Return the columns of both tables, matched by their headers first and then by their cells in `paired_rows`."""
    old_header, new_header = old.keys(old.rows[0]), new.keys(new.rows[0])
    if old_header == new_header:
        return [ColumnMatch(index, index) for index in range(len(old_header))]
    old_rows, new_rows = zip(*paired_rows[:_ROWS_SAMPLED], strict=True)
    old_cells = list(zip(*map(old.keys, old_rows), strict=True))
    new_cells = list(zip(*map(new.keys, new_rows), strict=True))

    def weight(i: int, j: int) -> float:
        equal_cells = sum(map(eq, old_cells[i], new_cells[j])) / len(old_rows)
        score = (similarity(old.header(i).words, new.header(j).words) ** 2 + equal_cells) / 2
        return score if score >= _MIN_SIMILARITY else 0

    moved = _moved_columns(old_header, new_header)
    old_rest = [i for i in range(len(old_header)) if i not in moved]
    new_rest = [j for j in range(len(new_header)) if j not in moved.values()]
    pairs = align(
        [old_cells[i] for i in old_rest],
        [new_cells[j] for j in new_rest],
        lambda i, j: weight(old_rest[i], new_rest[j]),
    )
    pairs = with_even_gaps(pairs, len(old_rest), len(new_rest))
    columns = [ColumnMatch(old_rest[i], new_rest[j]) for i, j in pairs]
    columns += [ColumnMatch(i, j, moved=True) for i, j in moved.items()]
    for old_gap, new_gap in gaps(pairs, len(old_rest), len(new_rest)):
        columns += [ColumnMatch(old_rest[i], None) for i in old_gap] + [ColumnMatch(None, new_rest[j]) for j in new_gap]
    return sorted(columns, key=lambda column: (column.old if column.new is None else column.new) or 0)


def _moved_columns(old_header: list[str], new_header: list[str]) -> dict[int, int]:
    """Map the old position to the new for each column whose header is in both tables, but out of order."""
    unique = [key for key in old_header if old_header.count(key) == new_header.count(key) == 1]
    pairs = [(old_header.index(key), new_header.index(key)) for key in unique]
    return dict(set(pairs) - set(in_order(pairs)))
