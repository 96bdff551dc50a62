"""Rows with cell widths of their own, as Word's inserted rows often have, brought to their table's columns."""

from collections import Counter
from itertools import pairwise

from borsa_rules.extract.pdf.page.layout import Patch

Row = list[Patch]
Sides = tuple[float, float]


def even_out(rows: list[Row], unfenced: set[Patch]) -> list[Row]:
    """`unfenced` are empty cells at the ends of rows, with no outer border: they may be only the room beside a row."""
    real = [[patch for patch in row if patch not in unfenced] for row in rows]
    shapes = Counter(tuple((patch.left, patch.right) for patch in row) for row in real)
    model = max(shapes, key=lambda shape: (len(shape), shapes[shape]))
    lefts = {left for left, _ in model}
    if len(model) < 2 or all(patch.left in lefts for row in real for patch in row):
        return rows
    moves: dict[Patch, Sides] = {}
    for row, fenced in zip(rows, real, strict=True):
        found = _one_for_one(fenced, model) or _to_nearest_edges(row, model)
        if not found:
            return rows
        moves = found | moves
    for patch, sides in moves.items():
        patch.left, patch.right = sides
    return [[patch for patch in row if patch in moves] for row in rows]


def _one_for_one(row: Row, model: tuple[Sides, ...]) -> dict[Patch, Sides] | None:
    if len(row) != len(model):
        return None
    pairs = dict(zip(row, model, strict=True))
    return pairs if all(patch.left < right and left < patch.right for patch, (left, right) in pairs.items()) else None


def _to_nearest_edges(row: Row, model: tuple[Sides, ...]) -> dict[Patch, Sides] | None:
    """For a row with merged cells. None if an edge is near none of the table's: the row has columns of its own."""
    edges = [left for left, _ in model] + [model[-1][1]]
    reach = min(right - left for left, right in pairwise(edges)) / 3
    moves = {}
    for patch in row:
        sides = [min(max(side, edges[0]), edges[-1]) for side in (patch.left, patch.right)]
        left, right = (min(edges, key=lambda edge: abs(edge - side)) for side in sides)
        if max(abs(left - sides[0]), abs(right - sides[1])) > reach or (left == right and patch.lines):
            return None
        if left < right:
            moves[patch] = left, right
    return moves
