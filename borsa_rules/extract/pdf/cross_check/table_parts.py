"""Splits tables into one part for each page, since Camelot reads a page at a time."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from borsa_rules.extract.pdf.geometry import Frame, bounding_box
from borsa_rules.model.document import Box, Cell, Table

_NOT_A_DIGIT = re.compile(r"\(cid:\d+\)|[^0-9]")


@dataclass(frozen=True)
class TablePart:
    """The cells that a table has on one page. `may_continue` is true if its last row may go on to the next page."""

    boxes: dict[Cell, Box]
    may_continue: bool

    @cached_property
    def area(self) -> Box:
        return bounding_box(self.boxes.values())

    def upright(self, frame: Frame) -> "TablePart":
        return TablePart({cell: frame.upright(box) for cell, box in self.boxes.items()}, self.may_continue)


def parts_by_page(tables: list[Table]) -> dict[int, list[TablePart]]:
    """Return the parts of the tables that have any digit, by page and in order of page."""
    parts: defaultdict[int, list[TablePart]] = defaultdict(list)
    for table in tables:
        pages: defaultdict[int, dict[Cell, Box]] = defaultdict(dict)
        for cell in table.cells:
            if cell.place.page and cell.place.box:
                pages[cell.place.page][cell] = cell.place.box
        for page, boxes in pages.items():
            if any(digits_in(cell.live) for cell in boxes):
                parts[page].append(TablePart(boxes, may_continue=page < max(pages) or len(pages) == 1))
    return dict(sorted(parts.items()))


def digits_in(text: str) -> str:
    return _NOT_A_DIGIT.sub("", unicodedata.normalize("NFKC", text))
