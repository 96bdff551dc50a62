"""The part of a table that lies on one page, which is the unit that is compared with Camelot's reading."""

import re
import unicodedata
from dataclasses import dataclass

from borsa_rules.extract.pdf.geometry import bounding_box
from borsa_rules.model.document import Box, Cell

_NOT_A_DIGIT = re.compile(r"\(cid:\d+\)|[^0-9]")


@dataclass(slots=True)
class TablePart:
    """The cells that a table has on one page. `may_continue` is true if its last row may go on to the next page."""

    boxes: dict[Cell, Box]
    may_continue: bool

    @property
    def area(self) -> Box:
        return bounding_box(self.boxes.values())


def digits_in(text: str) -> str:
    return _NOT_A_DIGIT.sub("", unicodedata.normalize("NFKC", text))
