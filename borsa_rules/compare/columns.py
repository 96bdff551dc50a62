"""Which column of an old table became which of the new."""

from collections.abc import Sequence

from borsa_rules.compare.outline import ComparedTable
from borsa_rules.compare.words import likeness
from borsa_rules.model.alignment import align, gaps, in_order
from borsa_rules.model.document import Cell

# Old position, new position, and whether the column changed its place.
Column = tuple[int | None, int | None, bool]
Rows = Sequence[tuple[list[Cell], list[Cell]]]

_ROWS_SAMPLED = 50


def match_columns(old: ComparedTable, new: ComparedTable, rows: Rows) -> list[Column]:
    """`rows` are those that have been paired. A column is known by its header first, and then by its cells."""
    headers = [[grid.wordings[cell] for cell in grid.rows[0]] for grid in (old, new)]
    before, after = ([wording.key for wording in header] for header in headers)
    if before == after:
        return [(index, index, False) for index in range(len(before))]
    sample = rows[:_ROWS_SAMPLED]
    bodies = [
        [tuple(grid.wordings[pair[side][index]].key for pair in sample) for index in range(len(grid.rows[0]))]
        for side, grid in enumerate((old, new))
    ]

    def weight(index: int, other: int) -> float:
        same = sum(ours == theirs for ours, theirs in zip(bodies[0][index], bodies[1][other], strict=True))
        alike = (likeness(headers[0][index].words, headers[1][other].words) ** 2 + same / len(sample)) / 2
        return alike if alike >= 0.3 else 0

    moved = _swapped(before, after)
    ours = [index for index in range(len(before)) if index not in moved]
    theirs = [other for other in range(len(after)) if other not in moved.values()]
    pairs = align([bodies[0][i] for i in ours], [bodies[1][i] for i in theirs], lambda i, j: weight(ours[i], theirs[j]))
    columns: list[Column] = [(ours[index], theirs[other], False) for index, other in pairs]
    columns += [(index, other, True) for index, other in moved.items()]
    for gone, come in gaps(pairs, len(ours), len(theirs)):
        left, right = [ours[index] for index in gone], [theirs[other] for other in come]
        if len(left) == len(right):
            columns += [(index, other, False) for index, other in zip(left, right, strict=True)]
        else:
            columns += [(index, None, False) for index in left]
            columns += [(None, other, False) for other in right]
    return sorted(columns, key=lambda column: (column[0] if column[1] is None else column[1]) or 0)


def _swapped(before: list[str], after: list[str]) -> dict[int, int]:
    """Columns whose headers are in both tables, and out of order."""
    named = [
        (index, after.index(key)) for index, key in enumerate(before) if before.count(key) == after.count(key) == 1
    ]
    return dict(set(named) - set(in_order(named)))
