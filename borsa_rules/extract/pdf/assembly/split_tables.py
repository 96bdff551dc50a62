"""Joins the parts of a table that a page break cut, judging by their columns and styles."""

from itertools import takewhile

from borsa_rules.extract.pdf.assembly.split_rows import PageSplit
from borsa_rules.extract.pdf.content.primitives import WHITE
from borsa_rules.extract.pdf.page.layout import Grid, GridCell, Row
from borsa_rules.extract.pdf.page.text_patterns import is_value
from borsa_rules.model.fragments import count_repeated_rows

_TOLERANCE = 3.5
_FIRST_ROWS, _LAST_ROWS = 8, 60


def join_tables(table: Grid, below: Grid, room: float) -> bool:
    """Add `below` to `table` if it continues it, and return whether it does. `room` is the space under `table`."""
    # The first and the latest rows are enough to decide, however many pages the table has run for.
    above = Grid(table.rows[:_FIRST_ROWS] + table.rows[_FIRST_ROWS:][-_LAST_ROWS:], table.box, table.ruled)
    same_columns = _same_ruled_columns if above.ruled else _same_aligned_columns
    if above.ruled != below.ruled or not same_columns(above, below):
        return False
    repeated = _repeated_rows(above, below)
    if not repeated and _starts_new_table(above, below, room):
        return False
    _align(above, below)
    if rows := below.rows[repeated:]:
        header = {cell for row in above.rows[: max(repeated, _header_depth(above))] for cell in row}
        table.rows += _join_cut_cells(rows, PageSplit(above.rows, rows, header, room))
    return True


def _edges(grid: Grid) -> list[float]:
    return sorted({x for cell in grid.cells for x in (cell.left, cell.right)})


def _edges_from_left(grid: Grid) -> list[float]:
    edges = _edges(grid)
    return sorted({round(x - edges[0], 1) for x in edges})


def _same_ruled_columns(above: Grid, below: Grid) -> bool:
    upper_edges, lower_edges = _edges_from_left(above), _edges_from_left(below)
    if abs(upper_edges[-1] - lower_edges[-1]) <= _TOLERANCE:
        # Merged cells may hide column edges, so it is enough that one part's edges are a subset of the other's.
        if _are_among(upper_edges, lower_edges) or _are_among(lower_edges, upper_edges):
            return True
        if _widths(above.rows[-1]) == _widths(below.rows[0]):
            return True
    return len(upper_edges) == len(lower_edges) and _repeated_rows(above, below) > 0


def _are_among(edges: list[float], others: list[float]) -> bool:
    return all(any(abs(edge - other) <= _TOLERANCE for other in others) for edge in edges)


def _widths(row: Row) -> list[int]:
    return [round(cell.right - cell.left) for cell in row]


def _same_aligned_columns(above: Grid, below: Grid) -> bool:
    upper_row, lower_row = max(above.rows, key=len), max(below.rows, key=len)
    if len(upper_row) != len(lower_row):
        return False
    pairs = zip(upper_row, lower_row, strict=True)
    return all(upper.left < lower.right and lower.left < upper.right for upper, lower in pairs)


def _align(above: Grid, below: Grid) -> None:
    """Give `below` the column edges of `above`: margins may be mirrored, and unruled columns have no exact edges."""
    upper_edges, lower_edges = _edges(above), _edges(below)
    if len(upper_edges) == len(lower_edges) and (not above.ruled or _repeated_rows(above, below)):
        moved = dict(zip(lower_edges, upper_edges, strict=True))
    else:
        moved = {}
        for x in lower_edges:
            shifted = x - lower_edges[0] + upper_edges[0]
            moved[x] = next((edge for edge in upper_edges if abs(edge - shifted) <= _TOLERANCE), shifted)
    for cell in below.cells:
        cell.left, cell.right = moved[cell.left], moved[cell.right]


def _repeated_rows(above: Grid, below: Grid) -> int:
    """Return how many of the first rows of `below` repeat the header of `above`."""
    first = above.rows[0]
    if len(first) == 2 and is_value(first[1].text) and not _is_styled(first):  # A row of data may recur by chance.
        return 0
    header = takewhile(lambda row: any(cell.text.strip(" ") for cell in row), above.rows)
    return count_repeated_rows(header, below.rows, lambda cell: cell.text.replace(" ", ""))


def _is_styled(row: Row) -> bool:
    """Return whether each filled cell of a row is shaded or bold."""
    filled = [cell for cell in row if cell.lines]
    return bool(filled) and all(cell.background != WHITE or all(line.bold for line in cell.lines) for cell in filled)


def _style(row: Row) -> tuple[object, ...]:
    filled = [cell for cell in row if cell.lines] or row
    return filled[-1].background, all(line.bold for cell in filled for line in cell.lines)


def _has_values(row: Row) -> bool:
    return any(is_value(cell.text) for cell in row[1:] or row)


def _header_depth(grid: Grid) -> int:
    if not _is_styled(grid.rows[0]):
        return 0
    style = _style(grid.rows[0])
    depth = next((index for index, row in enumerate(grid.rows) if _style(row) != style), len(grid.rows))
    return depth if depth < 5 else 1


def _starts_new_table(above: Grid, below: Grid, room: float) -> bool:
    """Return whether the first row of `below` is the header of another table."""
    first, depth = below.rows[0], _header_depth(above)
    body = above.rows[max(depth, 1) :]
    if not any(cell.lines for cell in first):
        return False
    if not body:  # The page ended on the header, or inside it.
        return _is_styled(first) and room > 60
    if _is_styled(first):
        return _is_styled_header(below, body, above.rows[0] if depth else None)
    if depth and room < 60:
        return False
    return _is_plain_header(below, body)


def _is_styled_header(below: Grid, body: list[Row], header: Row | None) -> bool:
    """Return whether the shaded or bold first row of `below` is a new header, given the table on the page before."""
    first = below.rows[0]
    if not header and not first[0].lines and all(cell.background == WHITE for cell in first):
        return False  # If the table has no styled header, bold words beside an empty cell continue a cut row.
    if _looks_like_body(first, body):
        return False
    if header and _style(first) == _style(header) and first[-1].background != WHITE:
        return True
    is_subtitle = len(first) == 1 and len(below.rows) > 1 and not _is_styled(below.rows[1])
    return not (_has_values(first) or is_subtitle)


def _looks_like_body(row: Row, body: list[Row]) -> bool:
    has_match = any(_style(other) == _style(row) and len(other) == len(row) for other in body)
    return has_match and (_has_values(row) or len(row) == 1 or _style(row) == _style(body[-1]))


def _is_plain_header(below: Grid, body: list[Row]) -> bool:
    """Return whether `below` starts with an unstyled header: a row of words between rows of figures."""
    first = below.rows[0]
    has_only_words = len(first) > 1 and all(cell.lines and not any(map(str.isdigit, cell.text)) for cell in first[1:])
    is_among_figures = len(below.rows) > 1 and all(map(_has_values, [*body, below.rows[1]]))
    return has_only_words and is_among_figures and not _has_values(first) and not first[-1].text[0].islower()


def _join_cut_cells(rows: list[Row], split: PageSplit) -> list[Row]:
    """Join the cells that the break cut, and return the rows that are new."""
    is_cut_row = split.is_cut_row()
    joined: dict[GridCell, GridCell] = {}
    for upper, lower in split.pairs:
        if is_cut_row or split.is_one_cell(upper, lower):
            if not upper.lines and lower.lines:  # Cite the page that has the text.
                upper.box, upper.frame = lower.box, lower.frame
            upper.lines += lower.lines
            upper.last_bottom, upper.open_below = lower.last_bottom, lower.open_below
            upper.maybe_merged = upper.maybe_merged and not upper.lines
            joined[lower] = upper
        elif bool(upper.lines) != bool(lower.lines) and upper not in split.header:
            (lower if upper.lines else upper).maybe_merged = True
    new_rows = rows[1:] if is_cut_row else rows
    return [[joined.get(cell, cell) for cell in row] for row in new_rows]
