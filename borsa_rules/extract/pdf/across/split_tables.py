"""Join the parts of a table that a page break cut."""

from borsa_rules.extract.pdf.across.split_rows import PageSplit
from borsa_rules.extract.pdf.page.layout import Grid, Patch
from borsa_rules.extract.pdf.page.wording import is_value
from borsa_rules.extract.pdf.painted.ink import WHITE

Row = list[Patch]
_ALIGNED = 3.5
_HEAD, _RECENT = 8, 60


def join_tables(above: Grid, below: Grid, room: float) -> bool:
    """Add `below` to `above` if it goes on from it. `room` is the space left under `above` on its page."""
    # Its head and its latest rows tell all that is needed, however many pages the table has run for.
    whole, above = above, Grid(above.rows[:_HEAD] + above.rows[_HEAD:][-_RECENT:], above.box, above.ruled)
    if above.ruled != below.ruled or not (_same_rules(above, below) if above.ruled else _same_stops(above, below)):
        return False
    repeated = _repeated_rows(above, below)
    if not repeated and _has_own_header(above, below, room):
        return False
    _align(above, below)
    if rows := below.rows[repeated:]:
        header = {patch for row in above.rows[: max(repeated, _header_depth(above))] for patch in row}
        whole.rows += _sew(rows, PageSplit(above.rows, rows, header, room))
    return True


def _edges(grid: Grid) -> list[float]:
    left = min(patch.left for patch in grid.patches)
    return sorted({round(x - left, 1) for patch in grid.patches for x in (patch.left, patch.right)})


def _same_rules(above: Grid, below: Grid) -> bool:
    """Merges hide some column edges on either page, so it is enough that one part has no edges of its own."""
    ones, twos = _edges(above), _edges(below)
    if abs(ones[-1] - twos[-1]) > _ALIGNED:
        return _has_same_header(above, below)
    strays = [
        sum(all(abs(x - y) > _ALIGNED for y in others) for x in own) for own, others in ((ones, twos), (twos, ones))
    ]
    seam = [[round(patch.right - patch.left) for patch in row] for row in (above.rows[-1], below.rows[0])]
    return not min(strays) or seam[0] == seam[1] or _has_same_header(above, below)


def _has_same_header(above: Grid, below: Grid) -> bool:
    return len(_edges(above)) == len(_edges(below)) and _repeated_rows(above, below) > 0


def _same_stops(above: Grid, below: Grid) -> bool:
    model, row = (max(grid.rows, key=len) for grid in (above, below))
    return len(row) == len(model) and all(
        a.left < b.right and b.left < a.right for a, b in zip(model, row, strict=True)
    )


def _align(above: Grid, below: Grid) -> None:
    """Give `below` the column edges of `above`: margins may be mirrored, and unruled columns have no exact edges."""
    ones, twos = (sorted({x for patch in grid.patches for x in (patch.left, patch.right)}) for grid in (above, below))
    shifted = {x: x - twos[0] + ones[0] for x in twos}
    moved = {x: next((y for y in ones if abs(y - to) <= _ALIGNED), to) for x, to in shifted.items()}
    if len(ones) == len(twos) and (not above.ruled or _repeated_rows(above, below)):
        moved = dict(zip(twos, ones, strict=True))
    for patch in below.patches:
        patch.left, patch.right = moved[patch.left], moved[patch.right]


def _texts(row: Row) -> list[str]:
    return [patch.text.replace(" ", "") for patch in row]


def _repeated_rows(above: Grid, below: Grid) -> int:
    count = 0
    for one, other in zip(above.rows, below.rows, strict=False):
        if _texts(one) != _texts(other) or not any(_texts(one)):
            break
        count += 1
    first = above.rows[0]
    is_data = len(first) == 2 and is_value(first[1].text) and not _is_styled(first)  # It may recur by chance.
    return 0 if is_data else count


def _is_styled(row: Row) -> bool:
    filled = [patch for patch in row if patch.lines]
    return bool(filled) and all(patch.shade != WHITE or all(line.bold for line in patch.lines) for patch in filled)


def _style(row: Row) -> tuple[object, ...]:
    filled = [patch for patch in row if patch.lines] or row
    return filled[-1].shade, all(line.bold for patch in filled for line in patch.lines)


def _has_values(row: Row) -> bool:
    return any(is_value(patch.text) for patch in row[1:] or row)


def _header_depth(grid: Grid) -> int:
    if not _is_styled(grid.rows[0]):
        return 0
    style = _style(grid.rows[0])
    depth = next((at for at, row in enumerate(grid.rows) if _style(row) != style), len(grid.rows))
    return depth if depth < 5 else 1


def _has_own_header(above: Grid, below: Grid, room: float) -> bool:
    first, depth = below.rows[0], _header_depth(above)
    body = above.rows[max(depth, 1) :]
    if not any(patch.lines for patch in first):
        return False
    if not body:  # The page ended on the header, or inside it.
        return _is_styled(first) and room > 60
    if _is_styled(first) and all(patch.shade == WHITE for patch in first) and not first[0].lines and not depth:
        return False  # Bold words beside an empty cell, in a table whose header is not bold: the rest of a row.
    if _is_styled(first):
        looks_like_body = any(_style(row) == _style(first) and len(row) == len(first) for row in body)
        if looks_like_body and (_has_values(first) or len(first) == 1 or _style(first) == _style(body[-1])):
            return False
        like_header = bool(depth) and _style(first) == _style(above.rows[0]) and first[-1].shade != WHITE
        subtitle = len(first) == 1 and len(below.rows) > 1 and not _is_styled(below.rows[1]) and not like_header
        return like_header or not (_has_values(first) or subtitle)
    if depth and room < 60:
        return False
    # With plain headers, only words over columns of figures tell a new table.
    worded = len(first) > 1 and all(patch.lines and not any(map(str.isdigit, patch.text)) for patch in first[1:])
    figures = all(map(_has_values, body)) and len(below.rows) > 1 and _has_values(below.rows[1])
    return worded and figures and not _has_values(first) and not first[-1].text[0].islower()


def _sew(rows: list[Row], seam: PageSplit) -> list[Row]:
    """Join the cells that the break cut, and return the rows that are new."""
    cut = seam.is_cut_row()
    joined: dict[Patch, Patch] = {}
    for upper, lower in seam.pairs:
        if cut or seam.is_one_cell(upper, lower):
            if not upper.lines and lower.lines:  # The cell is where its text is.
                upper.box, upper.frame = lower.box, lower.frame
            upper.lines += lower.lines
            upper.foot, upper.open_below = lower.foot, lower.open_below
            upper.maybe_merged = upper.maybe_merged and not upper.lines
            joined[lower] = upper
        elif bool(upper.lines) != bool(lower.lines) and upper not in seam.header:
            (lower if upper.lines else upper).maybe_merged = True
    return [[joined.get(patch, patch) for patch in row] for row in rows[cut:]]
