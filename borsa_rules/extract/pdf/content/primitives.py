"""Defines the types for what a page paints. An `order` field is an object's position in the painting order."""

from bisect import bisect_right
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from borsa_rules.extract.pdf.geometry import QUARTER_TURNS, transform_point
from borsa_rules.model.document import Box

Colour = tuple[int, int, int]
WHITE: Colour = (255, 255, 255)
BLACK: Colour = (0, 0, 0)
SLANTED = -1  # The `turns` of text that is neither horizontal nor vertical.


@dataclass(eq=False, slots=True)
class GlyphStyle:
    """The style shared by the glyphs of one text object. Their coordinates are rotated by `turns` quarter turns."""

    baseline: float
    size: float
    bold: bool
    turns: int
    font: str
    order: int
    pale: bool


@dataclass(eq=False, slots=True)
class Glyph:
    text: str
    left: float
    right: float
    style: GlyphStyle
    struck: bool = False

    @property
    def centre(self) -> tuple[float, float]:
        """The middle of a lower-case letter, on the upright page."""
        style = self.style
        x, y = (self.left + self.right) / 2, style.baseline - 0.3 * style.size
        return transform_point(QUARTER_TURNS[-style.turns], x, y) if style.turns > 0 else (x, y)


@dataclass(eq=False, slots=True)
class DrawnLine:
    """A rule: a border, a strike, an underline or a change bar.

    A horizontal rule lies at y = `position` and runs from x = `start` to x = `end`. A vertical one swaps the axes.
    """

    horizontal: bool
    position: float
    start: float
    end: float
    thickness: float = 0.5
    colour: Colour = BLACK
    dashed: bool = False
    order: int = 0
    joints: tuple[float, ...] = ()  # Where its pieces meet, if it was drawn cell by cell.

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def box(self) -> Box:
        if self.horizontal:
            return self.start, self.position, self.end, self.position
        return self.position, self.start, self.position, self.end

    def point(self, along: float, across: float) -> tuple[float, float]:
        """Convert coordinates along and across the rule to x and y."""
        return (along, across) if self.horizontal else (across, along)


def horizontal_rule(y: float, left: float, right: float) -> DrawnLine:
    return DrawnLine(horizontal=True, position=y, start=left, end=right)


def vertical_rule(x: float, top: float, bottom: float) -> DrawnLine:
    return DrawnLine(horizontal=False, position=x, start=top, end=bottom)


@dataclass(frozen=True, slots=True)
class FilledBox:
    box: Box
    colour: Colour
    order: int


@dataclass(eq=False, slots=True)
class TextObject:
    """One of PDFium's text objects."""

    handle: Any
    box: Box
    visible_box: Box  # The part of `box` within its clipping path.
    order: int
    overprinted: bool = False
    may_be_hidden: bool = False  # It may be covered, transparent, or of its background's colour.
    pale: bool = False

    @property
    def is_mostly_cut(self) -> bool:
        left, top, right, bottom = self.box
        is_sideways = bottom - top > 3 * (right - left)
        return not is_sideways and self.visible_box[3] - self.visible_box[1] < 0.5 * (bottom - top)


@dataclass(frozen=True, slots=True)
class CoveringBox:
    """A fill or a picture that hides the text and the rules painted before it."""

    box: Box
    order: int


@dataclass(frozen=True, slots=True)
class Annotation:
    """A note, stamp or shape that was added over the page."""

    box: Box
    text: str


@dataclass(slots=True)
class Picture:
    """An image, or text drawn as outlines."""

    box: Box
    is_outline_text: bool = False
    dark_share: float = 0.1  # The share of its pixels that are dark.
    has_rules: bool = False  # Horizontal rules cross it, as in a table.


@dataclass(slots=True)
class Drawing:
    """Everything that one page paints, apart from the glyphs."""

    texts: list[TextObject] = field(default_factory=list)
    clipped: list[TextObject] = field(default_factory=list)  # Text that is all or mostly clipped away.
    hidden_layer_boxes: list[Box] = field(default_factory=list)
    rules: list[DrawnLine] = field(default_factory=list)
    fills: list[FilledBox] = field(default_factory=list)
    covers: list[CoveringBox] = field(default_factory=list)
    images: list[Box] = field(default_factory=list)
    letter_shapes: list[Box] = field(default_factory=list)  # Filled shapes as small and intricate as a glyph.
    diagonals: list[Box] = field(default_factory=list)  # Slanting lines that close no shape.
    arrowheads: list[Box] = field(default_factory=list)
    strikeouts: list[Box] = field(default_factory=list)  # The areas of strike-out annotations.
    annotations: list[Annotation] = field(default_factory=list)
    curve_count: int = 0

    def covers_over(self, rule: DrawnLine) -> list[Box]:
        """Return the boxes painted after the rule that hide its whole thickness somewhere along it."""
        along, across = (0, 1) if rule.horizontal else (1, 0)
        reach = rule.thickness / 2 + 0.3
        return [
            cover.box
            for cover in self.covers[bisect_right(self.covers, rule.order, key=attrgetter("order")) :]
            if cover.box[across] + reach < rule.position < cover.box[across + 2] - reach
            and cover.box[along] < rule.end
            and rule.start < cover.box[along + 2]
        ]

    def colour_at(self, x: float, y: float) -> Colour:
        """Return the background colour at a point."""
        for fill in reversed(self.fills):
            left, top, right, bottom = fill.box
            if top <= y <= bottom and left <= x <= right:
                return fill.colour
        return WHITE
