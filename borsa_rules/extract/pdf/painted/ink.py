"""What is painted on one page, before any of it has a meaning. `order` is always the order of painting."""

from bisect import bisect_right
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from borsa_rules.extract.pdf.geometry import QUARTER_TURNS, move
from borsa_rules.model.document import Box

Colour = tuple[int, int, int]
WHITE: Colour = (255, 255, 255)
SLANTED = -1


@dataclass(eq=False, slots=True)
class Stroke:
    """What the glyphs of one text object share. Their coordinates are those of the page turned `turns` times."""

    baseline: float
    size: float
    bold: bool
    turns: int
    font: str
    order: int = 0
    pale: bool = False


@dataclass(eq=False, slots=True)
class Glyph:
    text: str
    left: float
    right: float
    stroke: Stroke
    struck: bool = False

    @property
    def centre(self) -> tuple[float, float]:
        """The middle of a lower-case letter, on the upright page."""
        stroke = self.stroke
        x, y = (self.left + self.right) / 2, stroke.baseline - 0.3 * stroke.size
        return move(QUARTER_TURNS[-stroke.turns], x, y) if stroke.turns > 0 else (x, y)


@dataclass(eq=False, slots=True)
class DrawnLine:
    """A thin straight mark: a border, a strike, an underline or a change bar."""

    horizontal: bool
    at: float
    start: float
    end: float
    thickness: float = 0.5
    colour: Colour = (0, 0, 0)
    dashed: bool = False
    order: int = 0
    joints: tuple[float, ...] = ()  # Where its pieces meet, if it was drawn cell by cell.


@dataclass(frozen=True, slots=True)
class Shade:
    box: Box
    colour: Colour
    order: int


@dataclass(eq=False, slots=True)
class Impression:
    """One of PDFium's text objects. It is `doubtful` if it may be covered, clear, or of its background's colour."""

    item: Any
    box: Box
    seen: Box  # The part of `box` within its clip.
    order: int
    overprinted: bool = False
    doubtful: bool = False
    pale: bool = False

    @property
    def is_mostly_cut(self) -> bool:
        left, top, right, bottom = self.box
        is_sideways = bottom - top > 3 * (right - left)
        return not is_sideways and self.seen[3] - self.seen[1] < 0.5 * (bottom - top)


@dataclass(frozen=True, slots=True)
class Overlay:
    """A fill or a picture that hides the text painted before it, and so the rules too."""

    box: Box
    order: int


@dataclass(frozen=True, slots=True)
class Annotation:
    """An annotation."""

    box: Box
    words: str


@dataclass(slots=True)
class Picture:
    """`inked` is the share of it that is dark; it is `ruled` if lines cross it as they do a table."""

    box: Box
    outlines: bool = False
    inked: float = 0.1
    ruled: bool = False


@dataclass(slots=True)
class Drawing:
    """`off` holds what is on layers that are off; `letters`, filled shapes as small and intricate as a glyph."""

    texts: list[Impression] = field(default_factory=list)
    clipped: list[Impression] = field(default_factory=list)
    off: list[Box] = field(default_factory=list)
    rules: list[DrawnLine] = field(default_factory=list)
    shades: list[Shade] = field(default_factory=list)
    covers: list[Overlay] = field(default_factory=list)
    images: list[Box] = field(default_factory=list)
    letters: list[Box] = field(default_factory=list)
    slopes: list[Box] = field(default_factory=list)  # Slanting lines that close no shape.
    arrowheads: list[Box] = field(default_factory=list)
    strikeouts: list[Box] = field(default_factory=list)
    notes: list[Annotation] = field(default_factory=list)
    curves: int = 0

    def covers_over(self, rule: DrawnLine) -> list[Box]:
        """The later covers that hide the whole thickness of the rule, somewhere along it."""
        along, across = (0, 1) if rule.horizontal else (1, 0)
        reach = rule.thickness / 2 + 0.3
        return [
            cover.box
            for cover in self.covers[bisect_right(self.covers, rule.order, key=attrgetter("order")) :]
            if cover.box[across] + reach < rule.at < cover.box[across + 2] - reach
            and cover.box[along] < rule.end
            and rule.start < cover.box[along + 2]
        ]

    def colour_at(self, x: float, y: float) -> Colour:
        for shade in reversed(self.shades):
            left, top, right, bottom = shade.box
            if top <= y <= bottom and left <= x <= right:
                return shade.colour
        return WHITE
