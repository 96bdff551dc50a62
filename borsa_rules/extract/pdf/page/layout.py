"""Defines the lines and grids of a page. They are kept for the whole document, whereas glyphs take too much memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from borsa_rules.extract.pdf.content.primitives import WHITE, Colour, DrawnLine, Picture
from borsa_rules.extract.pdf.geometry import Frame, bounding_box
from borsa_rules.model.document import Box, Flaw, Run

Column = tuple[float, float]  # Its left and right edges.


@dataclass(slots=True)
class Span:
    """Words with no gap between them as wide as a tab."""

    runs: list[Run]
    left: float
    right: float
    first_word_width: float  # It shows whether that word would have fitted on the line before.
    text: str = field(init=False)

    def __post_init__(self) -> None:
        self.text = "".join([run.text for run in self.runs])

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def is_struck(self) -> bool:
        return all(run.struck or run.text.isspace() for run in self.runs)


class _Boxed:
    """Gives names to the sides of `box`."""

    __slots__ = ()
    box: Box

    @property
    def left(self) -> float:
        return self.box[0]

    @property
    def top(self) -> float:
        return self.box[1]

    @property
    def right(self) -> float:
        return self.box[2]

    @property
    def bottom(self) -> float:
        return self.box[3]

    @property
    def width(self) -> float:
        return self.box[2] - self.box[0]


@dataclass(eq=False, slots=True)
class Line(_Boxed):
    """A line of text, divided into spans at its tabs. `size` is its font size."""

    spans: list[Span]
    box: Box
    baseline: float
    size: float
    bold: bool
    frame: Frame
    ends_in_space: bool = False
    sideways: bool = False
    has_dot_leader: bool = False
    hanging_indent: float | None = None  # Where the text starts, if a tab follows a list marker.
    column: Column | None = None  # Its margins, on a page set in columns.

    @property
    def text(self) -> str:
        return self.spans[0].text if len(self.spans) == 1 else " ".join([span.text for span in self.spans])

    @property
    def runs(self) -> list[Run]:
        """The runs of all its spans, with a space for each tab."""
        runs = list(self.spans[0].runs)
        for span in self.spans[1:]:
            runs += [Run(" ", runs[-1].struck and span.runs[0].struck), *span.runs]
        return runs

    @property
    def has_tabs(self) -> bool:
        return len(self.spans) > 1

    @property
    def is_struck(self) -> bool:
        return all(span.is_struck for span in self.spans)

    def with_spans(self, spans: list[Span]) -> "Line":
        box = (spans[0].left, self.top, spans[-1].right, self.bottom)
        return replace(self, spans=spans, box=box, hanging_indent=None, column=None)

    def without_tabs(self) -> "Line":
        return self.with_spans([Span(self.runs, self.left, self.right, self.spans[0].first_word_width)])


@dataclass(eq=False, slots=True)
class GridCell:
    """A table cell that may still be split or joined. `left` and `right` are its edges on the table's first page."""

    lines: list[Line]
    box: Box
    frame: Frame
    left: float
    right: float
    background: Colour = WHITE
    open_above: bool = False  # It is in the grid's first row, and has no rule above it.
    open_below: bool = False
    maybe_merged: bool = False
    last_bottom: float = 0  # Where it ends, on the last page that it reaches.

    def __post_init__(self) -> None:
        self.last_bottom = self.box[3]

    @property
    def text(self) -> str:
        return " ".join(line.text for line in self.lines)

    @property
    def is_sideways(self) -> bool:
        return any(line.sideways for line in self.lines)


Row = list[GridCell]


@dataclass(eq=False, slots=True)
class Grid(_Boxed):
    """A table that is still being built. Each row lists its cells from left to right, merged ones only once."""

    rows: list[Row]
    box: Box
    ruled: bool = True  # Its columns come from rules, rather than from the alignment of its text.
    column: Column | None = None  # Its margins, on a page set in columns.

    @classmethod
    def of(cls, rows: list[Row], *, ruled: bool = True) -> "Grid":
        return cls(rows, bounding_box(cell.box for row in rows for cell in row), ruled)

    @property
    def cells(self) -> list[GridCell]:
        return list(dict.fromkeys(cell for row in self.rows for cell in row))

    @property
    def lines(self) -> list[Line]:
        return [line for cell in self.cells for line in cell.lines]

    @property
    def text(self) -> str:
        return " ".join(line.text for line in self.lines)


Item = Line | Grid


def top_to_bottom(items: list[Item]) -> list[Item]:
    return sorted(items, key=lambda item: item.top if isinstance(item, Grid) else item.bottom - 2)


def horizontal_lines(items: Iterable[Item]) -> list[Line]:
    return [item for item in items if isinstance(item, Line) and not item.sideways]


@dataclass(eq=False, slots=True)
class Page:
    frame: Frame
    items: list[Item]
    rules: list[DrawnLine] = field(default_factory=list)  # The horizontal rules outside every grid.
    set_aside: list[list[Line]] = field(default_factory=list)  # Headers, footers, watermarks and the like.
    footnotes: list[Line] = field(default_factory=list)
    flaws: list[Flaw] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    image_share: float = 0  # The share of its area that images cover.
    has_outline_text: bool = False  # It has enough curves for a paragraph drawn as outlines.
    starts_afresh: bool = False  # No earlier paragraph or table continues on this page.

    def lines(self) -> Iterator[Line]:
        for item in self.items:
            yield from item.lines if isinstance(item, Grid) else [item]
