"""One page as lines and grids. Small enough to keep for every page, which glyphs are not."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from borsa_rules.extract.pdf.geometry import Frame, enclose
from borsa_rules.extract.pdf.painted.ink import WHITE, Colour, DrawnLine, Picture
from borsa_rules.model.document import Box, Flaw, Run


@dataclass(slots=True)
class Span:
    """Words with no gap between them as wide as a tab."""

    runs: list[Run]
    left: float
    right: float
    first_word: float  # Its width: would it have fitted on the line before?
    text: str = field(init=False)

    def __post_init__(self) -> None:
        self.text = "".join([run.text for run in self.runs])

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    @property
    def is_struck(self) -> bool:
        return all(run.struck or run.text.isspace() for run in self.runs)


@dataclass(eq=False, slots=True)
class Line:
    spans: list[Span]
    box: Box
    baseline: float
    size: float
    bold: bool
    frame: Frame
    ends_in_space: bool = False
    sideways: bool = False
    led: bool = False  # Dots led to its last span.
    hanging: float | None = None  # Where the text starts, if a tab follows a list marker.
    column: tuple[float, float] | None = None  # Its margins, on a page set in columns.

    @property
    def text(self) -> str:
        return self.spans[0].text if len(self.spans) == 1 else " ".join([span.text for span in self.spans])

    @property
    def is_struck(self) -> bool:
        return all(span.is_struck for span in self.spans)

    def only(self, spans: list[Span]) -> "Line":
        box = (spans[0].left, self.box[1], spans[-1].right, self.box[3])
        return replace(self, spans=spans, box=box, hanging=None, column=None)


@dataclass(eq=False, slots=True)
class Patch:
    """A cell in the making. `left` and `right` are its column edges in the table's first page."""

    lines: list[Line]
    box: Box
    frame: Frame
    left: float
    right: float
    shade: Colour = WHITE
    open_above: bool = False
    open_below: bool = False
    maybe_merged: bool = False
    foot: float = 0  # Where it ends, on the last page that it reaches.

    def __post_init__(self) -> None:
        self.foot = self.box[3]

    @property
    def text(self) -> str:
        return " ".join(line.text for line in self.lines)


@dataclass(eq=False, slots=True)
class Grid:
    """Each row lists, left to right and once each, the patches that reach into it."""

    rows: list[list[Patch]]
    box: Box
    ruled: bool = True
    column: tuple[float, float] | None = None  # As for a line.

    @classmethod
    def of(cls, rows: list[list[Patch]], ruled: bool = True) -> "Grid":
        return cls(rows, enclose(patch.box for row in rows for patch in row), ruled)

    @property
    def patches(self) -> list[Patch]:
        return list(dict.fromkeys(patch for row in self.rows for patch in row))

    @property
    def lines(self) -> list[Line]:
        return [line for patch in self.patches for line in patch.lines]

    @property
    def text(self) -> str:
        return " ".join(line.text for line in self.lines)


Item = Line | Grid


def top_to_bottom(items: list[Item]) -> list[Item]:
    return sorted(items, key=lambda item: item.box[1] if isinstance(item, Grid) else item.box[3] - 2)


@dataclass(eq=False, slots=True)
class Page:
    """`rules` are the horizontal rules outside every grid; `pictured` is the share of the page under images."""

    frame: Frame
    items: list[Item]
    rules: list[DrawnLine] = field(default_factory=list)
    asides: list[list[Line]] = field(default_factory=list)
    footnotes: list[Line] = field(default_factory=list)
    flaws: list[Flaw] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    pictured: float = 0
    outlined: bool = False
    starts_afresh: bool = False  # Nothing that came before runs on into it.

    def lines(self) -> Iterator[Line]:
        for item in self.items:
            yield from item.lines if isinstance(item, Grid) else [item]
