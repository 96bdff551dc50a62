"""The content of a PDF or a transcript, as paragraphs and tables with their places. It knows nothing of finance."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

Box = tuple[float, float, float, float]


@dataclass(frozen=True, slots=True)
class Place:
    """A transcript line, or a PDF page and a box on it (left, top, right, bottom, in points, as displayed)."""

    line: int | None = None
    page: int | None = None
    box: Box | None = None

    @property
    def position(self) -> tuple[int, float]:
        """A key that sorts the places of one file in reading order."""
        return self.line or self.page or 0, self.box[1] if self.box else 0

    def touches(self, other: "Place") -> bool:
        """Return whether two places overlap. Neighbouring cells, which only share a border, do not."""
        if self.page != other.page or self.line != other.line:
            return False
        if not (self.box and other.box):
            return True
        (left, top, right, bottom), (other_left, other_top, other_right, other_bottom) = self.box, other.box
        if bottom < other_top or other_bottom < top:  # Most places are on different rows.
            return False
        width, height = min(right, other_right) - max(left, other_left), min(bottom, other_bottom) - max(top, other_top)
        return width > 1 and height > 1

    def __str__(self) -> str:
        if self.line:
            return f"line {self.line}"
        return f"page {self.page}" if self.page else "the whole document"


@dataclass(frozen=True, slots=True)
class Run:
    """Characters that share a style. `raised` is a superscript: a footnote mark, or the tail of an ordinal."""

    text: str
    struck: bool = False
    raised: bool = False


@dataclass(eq=False, slots=True)
class Text:
    """Runs in reading order. They carry their own spaces, so `90` and a struck `70` may touch."""

    runs: tuple[Run, ...]
    place: Place

    @property
    def live(self) -> str:
        """The text in force. A superscript is set off by a space, so that it never joins a number."""
        return _join(run for run in self.runs if not run.struck)

    @property
    def printed(self) -> str:
        """Live and struck text together, as the page shows it."""
        return _join(self.runs)

    @property
    def struck(self) -> list[str]:
        """The text of each stretch that is struck out."""
        stretches = groupby(self.runs, key=lambda run: run.struck)
        return [text for struck, runs in stretches if struck and (text := _join(runs))]


def _join(runs: Iterable[Run]) -> str:
    return " ".join("".join(f" {run.text} " if run.raised else run.text for run in runs).split())


@dataclass(eq=False, slots=True)
class Paragraph(Text):
    """A paragraph, heading, list item or footnote. A list item keeps its marker ("a)", "•") in its text."""

    heading: bool = False
    footnote: bool = False
    depth: int = 0


@dataclass(eq=False, slots=True)
class Cell(Text):
    """A table's cell. It is `maybe_merged` if it is empty and the file does not show whether a neighbour spans it."""

    maybe_merged: bool = False


@dataclass(eq=False, slots=True)
class Table:
    """Rows of equal length. A merged cell is the same object in every position that it covers."""

    rows: list[list[Cell]]

    @property
    def cells(self) -> list[Cell]:
        """Each cell once, in reading order."""
        return list(dict.fromkeys(cell for row in self.rows for cell in row))


Block = Paragraph | Table


def texts_of(block: Text | Table) -> Sequence[Text]:
    """Return the cells of a table, or a paragraph on its own."""
    return block.cells if isinstance(block, Table) else [block]


@dataclass(frozen=True, slots=True)
class Flaw:
    """A part of a file that could not be read, or that two readings disagree on."""

    code: str
    message: str
    place: Place


@dataclass(slots=True)
class Document:
    """A file's blocks in reading order. `set_aside` holds running headers and footers, contents and margin comments."""

    blocks: list[Block]
    set_aside: list[Paragraph] = field(default_factory=list)
    flaws: list[Flaw] = field(default_factory=list)

    def texts(self) -> Iterator[Text]:
        for block in self.blocks:
            yield from texts_of(block)
