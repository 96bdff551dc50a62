"""Asks Camelot for the box and the text of each cell in given areas of a page."""

import io
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import camelot
import pypdfium2

from borsa_rules.extract.pdf.content.glyphs import find_frame
from borsa_rules.extract.pdf.content.visible_text import skipped_text_boxes
from borsa_rules.extract.pdf.geometry import bounding_box
from borsa_rules.model.document import Box

# Camelot places each line by its position, so pdfminer's slow search for a reading order is switched off.
_LAYOUT = {"boxes_flow": None, "detect_vertical": False}


@dataclass(frozen=True, slots=True)
class CamelotCell:
    box: Box
    text: str


class CamelotPage:
    """A copy of one page, upright and uncropped, so that Camelot's coordinates are ours with y reversed."""

    def __init__(self, document: Any, number: int) -> None:
        self.document, self.number = document, number
        with closing(pypdfium2.PdfDocument.new()) as copy:
            copy.import_pages(document, [number - 1])
            with closing(copy[0]) as page, closing(page.get_textpage()) as text:
                self.frame = find_frame(page, text, number)
                page.set_mediabox(*page.get_bbox())
                page.set_rotation((page.get_rotation() - 90 * self.frame.turns) % 360)
            copy.save(buffer := io.BytesIO())
        self.data = buffer.getvalue()

    @cached_property
    def skipped_text_boxes(self) -> list[Box]:
        """The boxes where Camelot may find more than the page shows, since it reads hidden text too."""
        with closing(self.document[self.number - 1]) as page:
            return [self.frame.upright(box) for box in skipped_text_boxes(page, self.number)]

    def ruled_cells(self, areas: list[Box]) -> list[CamelotCell]:
        tables = self._read(areas, flavor="lattice", engine="vector")
        return [region for table in tables for region in self._merged(table.cells)]

    def aligned_cells(self, area: Box, edges: list[float]) -> list[CamelotCell]:
        tables = self._read([area], flavor="stream", columns=[",".join(map(str, edges))] if edges else None)
        return [CamelotCell(self._box(cell), cell.text) for table in tables for row in table.cells for cell in row]

    def _read(self, areas: list[Box], **options: Any) -> Any:
        height = self.frame.height
        corners = [f"{left},{height - top},{right},{height - bottom}" for left, top, right, bottom in areas]
        file = io.BytesIO(self.data)
        return camelot.read_pdf(file, table_areas=corners, split_text=True, layout_kwargs=_LAYOUT, **options)

    def _box(self, cell: Any) -> Box:
        return cell.x1, self.frame.height - cell.y2, cell.x2, self.frame.height - cell.y1

    def _merged(self, cells: list[list[Any]]) -> Iterator[CamelotCell]:
        """Yield the cells of a table, with those that no rule separates joined into one."""
        origins: dict[tuple[int, int], tuple[int, int]] = {}
        groups: defaultdict[tuple[int, int], list[Any]] = defaultdict(list)
        for y, row in enumerate(cells):
            for x, cell in enumerate(row):
                if x and not cell.left:
                    origins[y, x] = origins[y, x - 1]
                elif y and not cell.top:
                    origins[y, x] = origins[y - 1, x]
                else:
                    origins[y, x] = y, x
                groups[origins[y, x]].append(cell)
        for group in groups.values():
            yield CamelotCell(bounding_box(map(self._box, group)), " ".join(cell.text for cell in group))
