"""Helpers for boxes and matrices, and the frame in which a page's text reads from left to right."""

from collections.abc import Iterable
from dataclasses import dataclass

from borsa_rules.model.document import Box, Place

Matrix = tuple[float, float, float, float, float, float]

# QUARTER_TURNS[n] makes horizontal the text that is rotated clockwise by n quarter turns.
QUARTER_TURNS: tuple[Matrix, ...] = ((1, 0, 0, 1, 0, 0), (0, -1, 1, 0, 0, 0), (-1, 0, 0, -1, 0, 0), (0, 1, -1, 0, 0, 0))


def compose(first: Matrix, then: Matrix) -> Matrix:
    a, b, c, d, e, f = first
    g, h, i, j, k, m = then
    return (a * g + b * i, a * h + b * j, c * g + d * i, c * h + d * j, e * g + f * i + k, e * h + f * j + m)


def transform_point(matrix: Matrix, x: float, y: float) -> tuple[float, float]:
    a, b, c, d, e, f = matrix
    return a * x + c * y + e, b * x + d * y + f


def transform_box(matrix: Matrix, box: Box) -> Box:
    (x0, y0), (x1, y1) = transform_point(matrix, box[0], box[1]), transform_point(matrix, box[2], box[3])
    if x0 > x1:
        x0, x1 = x1, x0
    return (x0, y0, x1, y1) if y0 <= y1 else (x0, y1, x1, y0)


def bounding_box(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def intersect(first: Box, second: Box) -> Box | None:
    box = max(first[0], second[0]), max(first[1], second[1]), min(first[2], second[2]), min(first[3], second[3])
    return box if box[0] <= box[2] and box[1] <= box[3] else None


def contains(box: Box, x: float, y: float) -> bool:
    return box[0] <= x <= box[2] and box[1] <= y <= box[3]


def centre(box: Box) -> tuple[float, float]:
    return (box[0] + box[2]) / 2, (box[1] + box[3]) / 2


def area(box: Box) -> float:
    return (box[2] - box[0]) * (box[3] - box[1])


def grow(box: Box, dx: float, dy: float) -> Box:
    """Return the box with `dx` added at each side, and `dy` at the top and the bottom."""
    return box[0] - dx, box[1] - dy, box[2] + dx, box[3] + dy


def clusters(boxes: list[Box], x_gap: float, y_gap: float) -> list[tuple[Box, int]]:
    """Merge the boxes that lie within these gaps of each other. Return each merged box, and how many it replaces."""
    finished: list[tuple[Box, int]] = []
    growing: list[tuple[Box, int]] = []
    for box in sorted(boxes, key=lambda box: box[1]):
        top, count, separate = box[1], 1, []
        for cluster, size in growing:
            if cluster[3] + y_gap < top:
                finished.append((cluster, size))
            elif cluster[0] - x_gap <= box[2] and box[0] - x_gap <= cluster[2]:
                box, count = bounding_box([box, cluster]), count + size
            else:
                separate.append((cluster, size))
        growing = [*separate, (box, count)]
    return finished + growing


def turn_page(width: float, height: float, turns: int) -> Matrix:
    """Return the matrix that turns a page and moves its top left corner back to the origin."""
    matrix = QUARTER_TURNS[turns % 4]
    left, top, _, _ = transform_box(matrix, (0, 0, width, height))
    return compose(matrix, (1, 0, 0, 1, -left, -top))


@dataclass(frozen=True, slots=True)
class Frame:
    """The coordinates of a page after `turns` quarter turns, which make most of its text upright.

    `matrix` converts the PDF's own coordinates to them.
    """

    page: int
    width: float
    height: float
    turns: int
    matrix: Matrix

    @property
    def box(self) -> Box:
        return 0, 0, self.width, self.height

    def displayed(self, box: Box) -> Box:
        """Convert a box in this frame to the page as a PDF viewer displays it."""
        return transform_box(turn_page(self.width, self.height, -self.turns), box)

    def upright(self, box: Box) -> Box:
        """Convert a box on the page as displayed to this frame."""
        width, height = (self.height, self.width) if self.turns % 2 else (self.width, self.height)
        return transform_box(turn_page(width, height, self.turns), box)

    def place(self, box: Box) -> Place:
        left, top, right, bottom = self.displayed(box)
        return Place(page=self.page, box=(round(left, 1), round(top, 1), round(right, 1), round(bottom, 1)))
