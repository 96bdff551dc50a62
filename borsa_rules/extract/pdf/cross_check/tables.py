"""Compares each table with Camelot's reading of it, which uses neither our parser nor our grid."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from itertools import accumulate

from borsa_rules.extract.pdf.content.attachments import PdfWithAnnexes
from borsa_rules.extract.pdf.cross_check.camelot_cells import CamelotCell, CamelotPage
from borsa_rules.extract.pdf.cross_check.table_parts import TablePart, digits_in
from borsa_rules.extract.pdf.geometry import area, intersect
from borsa_rules.extract.pdf.page.text_patterns import is_value
from borsa_rules.model.document import Box, Cell, Flaw, Place


def check_page(data: bytes, page: int, parts: list[TablePart]) -> Iterator[list[Flaw]]:
    """Yield a list of the flaws in one page's tables. This runs in a child process."""
    try:
        with closing(PdfWithAnnexes(data)) as pdf:
            _, document, index = pdf.locate(page - 1)
            camelot_page = CamelotPage(document, index + 1)
            parts = [part.upright(camelot_page.frame) for part in parts]
            camelot_cells = camelot_page.ruled_cells([part.area for part in parts])
            flaws = [flaw for part in parts for flaw in _compare(part, camelot_cells, camelot_page)]
    except MemoryError:
        raise
    except Exception as error:  # Camelot fails in many ways on odd files. Our own reading is kept.
        message = f"Camelot could not read the tables of this page a second time ({type(error).__name__})"
        flaws = [Flaw("no_second_reading", message, Place(page=page))]
    yield flaws


def _compare(part: TablePart, camelot_cells: list[CamelotCell], camelot_page: CamelotPage) -> Iterator[Flaw]:
    covered = _covered_cells(part, camelot_cells)
    # If Camelot saw no rule between two filled cells, it has to go by the alignment of the text.
    is_ruled = bool(covered) and all(sum(bool(cell.printed) for cell in cells) < 2 for _, cells in covered)
    if not is_ruled:
        covered = [(camelot_cell, []) for camelot_cell in _read_by_alignment(part, camelot_page)]
    matches: defaultdict[Cell, list[CamelotCell]] = defaultdict(list)
    for camelot_cell, cells in covered:
        filled = next((cell for cell in cells if cell.printed), None)
        if owner := filled or _cell_around(camelot_cell.box, part, min_share=0.5 if is_ruled else 0.1):
            matches[owner].append(camelot_cell)
        if filled and is_value(filled.live) and any(map(_is_certainly_empty, cells)):
            yield _flaw(filled, f"Camelot has {filled.live!r} spanning a cell that is read as empty")
    for cell in part.boxes:
        yield from _compare_cell(cell, matches[cell], part, camelot_page, is_ruled=is_ruled)


def _covered_cells(part: TablePart, camelot_cells: list[CamelotCell]) -> list[tuple[CamelotCell, list[Cell]]]:
    """Return each of Camelot's cells in this table, with those of our cells that it covers."""
    return [
        (camelot_cell, [cell for cell, box in part.boxes.items() if _share_inside(box, camelot_cell.box) > 0.6])
        for camelot_cell in camelot_cells
        if _share_inside(camelot_cell.box, part.area) > 0.5
    ]


def _read_by_alignment(part: TablePart, camelot_page: CamelotPage) -> list[CamelotCell]:
    left, top, right, bottom = part.area  # Camelot adds two points all round.
    edges = sorted({round(box[0]) for box in part.boxes.values()})[1:]
    return camelot_page.aligned_cells((left - 2, top + 1.5, right + 2, bottom), [*map(float, edges)])


def _cell_around(box: Box, part: TablePart, min_share: float) -> Cell | None:
    """Return the cell that holds the largest share of `box`, if that is more than `min_share`."""
    cell = max(part.boxes, key=lambda cell: _share_inside(box, part.boxes[cell]))
    return cell if _share_inside(box, part.boxes[cell]) > min_share else None


def _is_certainly_empty(cell: Cell) -> bool:
    return not cell.printed and not cell.maybe_merged


def _compare_cell(
    cell: Cell, matches: list[CamelotCell], part: TablePart, camelot_page: CamelotPage, *, is_ruled: bool
) -> Iterator[Flaw]:
    box = part.boxes[cell]
    text = " ".join(" ".join(match.text for match in matches).split())
    may_be_cut = part.may_continue and box[3] > part.area[3] - 2
    is_all_struck = cell.printed and not cell.live
    if not is_all_struck and not _agrees(cell, digits_in(text), may_be_cut=may_be_cut):
        if not _differs_only_by_hidden_text(cell, digits_in(text), box, camelot_page):
            yield _flaw(cell, f"the cell is read as {cell.printed[:60]!r}, and by Camelot as {text[:60]!r}")
    elif is_ruled and is_value(cell.live) and not cell.struck and _is_divided(box, matches, part):
        yield _flaw(cell, f"{cell.live!r} is read as a merged cell, which Camelot divides")


def _agrees(cell: Cell, camelot_digits: str, *, may_be_cut: bool) -> bool:
    """Return whether Camelot has the cell's digits. It reads struck digits too, and overprinted ones twice."""
    our_digits = digits_in(cell.printed)
    if camelot_digits in (our_digits, our_digits * 2, "".join(digit * 2 for digit in our_digits)):
        return True
    if may_be_cut and sorted(camelot_digits) in map(sorted, accumulate(map(digits_in, cell.printed.split()[:-1]))):
        return camelot_digits != "" or not is_value(cell.printed)  # The last words are on the next page.
    # Camelot may put the words of a line in another order, but not the digits of one word.
    pieces = (digits_in(word) for run in cell.runs for word in run.text.split())
    return sorted(our_digits) == sorted(camelot_digits) and all(piece in camelot_digits for piece in pieces)


def _differs_only_by_hidden_text(cell: Cell, camelot_digits: str, box: Box, camelot_page: CamelotPage) -> bool:
    rest = iter(camelot_digits)
    return all(digit in rest for digit in digits_in(cell.printed)) and any(
        intersect(box, other) for other in camelot_page.skipped_text_boxes
    )


def _is_divided(box: Box, camelot_cells: list[CamelotCell], part: TablePart) -> bool:
    """Return whether Camelot has a rule inside a merged cell, on one of the table's row or column edges."""
    return any(
        camelot_cell.box[side] > box[side] + 4
        and any(abs(other[side] - camelot_cell.box[side]) < 1.5 for other in part.boxes.values())
        for camelot_cell in camelot_cells
        for side in (0, 1)
    )


def _share_inside(box: Box, within: Box) -> float:
    if box[3] < within[1] or within[3] < box[1]:  # Most pairs of cells are in different rows.
        return 0
    common = intersect(box, within)
    return area(common) / area(box) if common and area(box) else 0


def _flaw(cell: Cell, message: str) -> Flaw:
    return Flaw("reader_disagreement", message, cell.place)
