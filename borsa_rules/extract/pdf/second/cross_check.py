"""Hold each table against Camelot's reading of it, which shares neither our parser nor our grid."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from itertools import accumulate

from borsa_rules.extract.pdf.geometry import area, intersect
from borsa_rules.extract.pdf.page.wording import is_value
from borsa_rules.extract.pdf.painted.attachments import Bundle
from borsa_rules.extract.pdf.second.camelot_cells import Region, Sheet
from borsa_rules.extract.pdf.second.parts import TablePart, digits
from borsa_rules.model.document import Box, Cell, Flaw, Place


def check_pages(data: bytes, pages: list[tuple[int, list[TablePart]]]) -> Iterator[list[Flaw]]:
    for page, parts in pages:
        yield _read_again(data, page, parts)


def _read_again(data: bytes, page: int, parts: list[TablePart]) -> list[Flaw]:
    try:
        with closing(Bundle(data)) as bundle:
            _, document, index = bundle.locate(page - 1)
            sheet = Sheet(document, index + 1)
            parts = [part.moved(sheet.upright) for part in parts]
            regions = sheet.ruled_cells([part.area for part in parts])
            return [flaw for part in parts for flaw in _compare(part, regions, sheet)]
    except MemoryError:
        raise
    except Exception as error:  # Camelot fails in many ways on odd files, and the first reading still stands.
        message = f"Camelot could not read the tables of this page a second time ({type(error).__name__})"
        return [Flaw("no_second_reading", message, Place(page=page))]


def _compare(part: TablePart, regions: list[Region], sheet: Sheet) -> Iterator[Flaw]:
    regions = [region for region in regions if _share(region.box, part.area) > 0.5]
    covers = [[cell for cell, box in part.boxes.items() if _share(box, region.box) > 0.6] for region in regions]
    ruled = bool(regions) and all(sum(bool(cell.printed) for cell in cells) < 2 for cells in covers)
    if not ruled:  # Camelot saw no rule between some cells, so it has to go by the text's alignment.
        left, top, right, bottom = part.area  # Camelot adds two points all round.
        edges = sorted({round(box[0]) for box in part.boxes.values()})[1:]
        regions = sheet.aligned_cells((left - 2, top + 1.5, right + 2, bottom), [*map(float, edges)])
        covers = [[] for _ in regions]
    seen: defaultdict[Cell, list[Region]] = defaultdict(list)
    for region, cells in zip(regions, covers, strict=True):
        filled = [cell for cell in cells if cell.printed]
        owner = filled[0] if filled else max(part.boxes, key=lambda cell: _share(region.box, part.boxes[cell]))
        if filled or _share(region.box, part.boxes[owner]) > (0.5 if ruled else 0.1):
            seen[owner].append(region)
        if filled and is_value(owner.live) and any(not cell.printed and not cell.maybe_merged for cell in cells):
            yield _flaw(owner, f"Camelot has {owner.live!r} spanning a cell that is read as empty")
    for cell, box in part.boxes.items():
        text = " ".join(" ".join(region.text for region in seen[cell]).split())
        may_be_cut = part.goes_on and box[3] > part.area[3] - 2
        if (cell.live or not cell.printed) and not _agrees(cell, digits(text), may_be_cut):
            if not _has_only_hidden_more(cell, digits(text), box, sheet):
                yield _flaw(cell, f"the cell is read as {cell.printed[:60]!r}, and by Camelot as {text[:60]!r}")
        elif ruled and is_value(cell.live) and not cell.struck and _is_divided(box, seen[cell], part):
            yield _flaw(cell, f"{cell.live!r} is read as a merged cell, which Camelot divides")


def _agrees(cell: Cell, theirs: str, may_be_cut: bool) -> bool:
    """Camelot cannot see strikes, so it should have the struck digits too; and it reads overprinted ones twice."""
    ours = digits(cell.printed)
    if theirs in (ours, ours * 2, "".join(digit * 2 for digit in ours)):
        return True
    if may_be_cut and sorted(theirs) in map(sorted, accumulate(map(digits, cell.printed.split()[:-1]))):
        return theirs != "" or not is_value(cell.printed)  # The last words are on the next page.
    # It may order the pieces of a line otherwise, but not the digits of one piece.
    pieces = (digits(word) for run in cell.runs for word in run.text.split())
    return sorted(ours) == sorted(theirs) and all(piece in theirs for piece in pieces)


def _has_only_hidden_more(cell: Cell, theirs: str, box: Box, sheet: Sheet) -> bool:
    rest = iter(theirs)
    return all(digit in rest for digit in digits(cell.printed)) and any(intersect(box, other) for other in sheet.unread)


def _is_divided(box: Box, regions: list[Region], part: TablePart) -> bool:
    """Whether Camelot has a rule inside a merged cell, on one of the table's own row or column edges."""
    return any(
        region.box[side] > box[side] + 4
        and any(abs(other[side] - region.box[side]) < 1.5 for other in part.boxes.values())
        for region in regions
        for side in (0, 1)
    )


def _share(box: Box, within: Box) -> float:
    common = intersect(box, within)
    return area(common) / area(box) if common and area(box) else 0


def _flaw(cell: Cell, message: str) -> Flaw:
    return Flaw("reader_disagreement", message, cell.place)
