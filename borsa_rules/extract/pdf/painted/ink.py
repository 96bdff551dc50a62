"""What is painted on one page, before any of it has a meaning."""

from dataclasses import dataclass, field

from borsa_rules.extract.pdf.geometry import QUARTER_TURNS, holds, move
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
class Rule:
    """A thin straight mark: a border, a strike, an underline or a change bar."""

    horizontal: bool
    at: float
    start: float
    end: float
    thickness: float = 0.5
    colour: Colour = (0, 0, 0)
    dashed: bool = False


@dataclass(frozen=True, slots=True)
class Shade:
    box: Box
    colour: Colour


@dataclass(slots=True)
class Drawing:
    """`hidden` (clipped away) and `overprinted` hold addresses of text objects; `curves` counts curve segments."""

    rules: list[Rule] = field(default_factory=list)
    shades: list[Shade] = field(default_factory=list)
    images: list[Box] = field(default_factory=list)
    strikeouts: list[Box] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    overprinted: set[int] = field(default_factory=set)
    curves: int = 0

    def colour_at(self, x: float, y: float) -> Colour:
        return next((shade.colour for shade in reversed(self.shades) if holds(shade.box, x, y)), WHITE)
