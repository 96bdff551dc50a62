"""Fits rows that have their own cell widths, as Word's inserted rows often do, to their table's columns."""

from collections import Counter
from itertools import pairwise

from borsa_rules.extract.pdf.page.layout import Column, GridCell, Row


def even_out_widths(rows: list[Row], borderless: set[GridCell]) -> list[Row]:
    """Return the rows with their cells moved to the table's usual columns, if every row fits them.

    `borderless` are empty cells with no outer border at the ends of rows. They may be just the gap beside a short row.
    """
    bordered = [[cell for cell in row if cell not in borderless] for row in rows]
    columns = _usual_columns(bordered)
    lefts = {left for left, _ in columns}
    if len(columns) < 2 or all(cell.left in lefts for row in bordered for cell in row):
        return rows
    moves: dict[GridCell, Column] = {}
    for row, bordered_cells in zip(rows, bordered, strict=True):
        row_moves = _one_for_one(bordered_cells, columns) or _to_nearest_edges(row, columns)
        if not row_moves:
            return rows
        moves = row_moves | moves
    for cell, column in moves.items():
        cell.left, cell.right = column
    return [[cell for cell in row if cell in moves] for row in rows]


def _usual_columns(rows: list[Row]) -> tuple[Column, ...]:
    """Return the most common columns among the rows with the most cells."""
    counts = Counter(tuple((cell.left, cell.right) for cell in row) for row in rows)
    return max(counts, key=lambda columns: (len(columns), counts[columns]))


def _one_for_one(row: Row, columns: tuple[Column, ...]) -> dict[GridCell, Column] | None:
    if len(row) != len(columns):
        return None
    pairs = dict(zip(row, columns, strict=True))
    return pairs if all(cell.left < right and left < cell.right for cell, (left, right) in pairs.items()) else None


def _to_nearest_edges(row: Row, columns: tuple[Column, ...]) -> dict[GridCell, Column] | None:
    """Return the nearest column edges for each cell, merged ones included, or None if one is near no edge."""
    edges = [left for left, _ in columns] + [columns[-1][1]]
    reach = min(right - left for left, right in pairwise(edges)) / 3
    moves = {}
    for cell in row:
        sides = [min(max(side, edges[0]), edges[-1]) for side in (cell.left, cell.right)]
        left, right = (min(edges, key=lambda edge: abs(edge - side)) for side in sides)
        if max(abs(left - sides[0]), abs(right - sides[1])) > reach or (left == right and cell.lines):
            return None
        if left < right:
            moves[cell] = left, right
    return moves
