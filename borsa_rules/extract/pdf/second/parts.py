"""What is held against Camelot: the digits of a table's cells, a page at a time."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from borsa_rules.extract.pdf.geometry import enclose
from borsa_rules.model.document import Box, Cell

_NOT_A_DIGIT = re.compile(r"\(cid:\d+\)|[^0-9]")


@dataclass(slots=True)
class TablePart:
    """The cells that a table has on one page; `goes_on` if it has more on a later one."""

    boxes: dict[Cell, Box]
    goes_on: bool

    @property
    def area(self) -> Box:
        return enclose(self.boxes.values())

    def moved(self, move: Callable[[Box], Box]) -> "TablePart":
        return TablePart({cell: move(box) for cell, box in self.boxes.items()}, self.goes_on)


def digits(text: str) -> str:
    return _NOT_A_DIGIT.sub("", unicodedata.normalize("NFKC", text))
