"""Boxes, matrices, and the frame in which a page's text reads left to right."""

from collections.abc import Iterable
from dataclasses import dataclass

from borsa_rules.model.document import Box, Place

Matrix = tuple[float, float, float, float, float, float]

# QUARTER_TURNS[n] lays flat the text that runs n quarter turns clockwise from "left to right".
QUARTER_TURNS: tuple[Matrix, ...] = ((1, 0, 0, 1, 0, 0), (0, -1, 1, 0, 0, 0), (-1, 0, 0, -1, 0, 0), (0, 1, -1, 0, 0, 0))


def compose(first: Matrix, then: Matrix) -> Matrix:
    a, b, c, d, e, f = first
    g, h, i, j, k, m = then
    return (a * g + b * i, a * h + b * j, c * g + d * i, c * h + d * j, e * g + f * i + k, e * h + f * j + m)


def move(matrix: Matrix, x: float, y: float) -> tuple[float, float]:
    a, b, c, d, e, f = matrix
    return a * x + c * y + e, b * x + d * y + f


def move_box(matrix: Matrix, box: Box) -> Box:
    (x0, y0), (x1, y1) = move(matrix, box[0], box[1]), move(matrix, box[2], box[3])
    if x0 > x1:
        x0, x1 = x1, x0
    return (x0, y0, x1, y1) if y0 <= y1 else (x0, y1, x1, y0)


def enclose(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def intersect(one: Box, other: Box) -> Box | None:
    box = max(one[0], other[0]), max(one[1], other[1]), min(one[2], other[2]), min(one[3], other[3])
    return box if box[0] <= box[2] and box[1] <= box[3] else None


def holds(box: Box, x: float, y: float) -> bool:
    return box[0] <= x <= box[2] and box[1] <= y <= box[3]


def centre(box: Box) -> tuple[float, float]:
    return (box[0] + box[2]) / 2, (box[1] + box[3]) / 2


def area(box: Box) -> float:
    return (box[2] - box[0]) * (box[3] - box[1])


def clusters(boxes: list[Box], across: float, down: float) -> list[tuple[Box, int]]:
    """Boxes that come this near each other, as one, and how many each holds."""
    done: list[tuple[Box, int]] = []
    growing: list[tuple[Box, int]] = []
    for box in sorted(boxes, key=lambda box: box[1]):
        top, count, apart = box[1], 1, []
        for other, held in growing:
            if other[3] + down < top:
                done.append((other, held))
            elif other[0] - across <= box[2] and box[0] - across <= other[2]:
                box, count = enclose([box, other]), count + held
            else:
                apart.append((other, held))
        growing = [*apart, (box, count)]
    return done + growing


def turn_page(width: float, height: float, turns: int) -> Matrix:
    """Turn a page and bring its top left corner back to the origin."""
    matrix = QUARTER_TURNS[turns % 4]
    left, top, _, _ = move_box(matrix, (0, 0, width, height))
    return compose(matrix, (1, 0, 0, 1, -left, -top))


@dataclass(frozen=True, slots=True)
class Frame:
    """A page turned so that most of its text is upright; y grows downwards."""

    page: int
    width: float
    height: float
    turns: int = 0

    def displayed(self, box: Box) -> Box:
        return move_box(turn_page(self.width, self.height, -self.turns), box)

    def place(self, box: Box) -> Place:
        left, top, right, bottom = self.displayed(box)
        return Place(page=self.page, box=(round(left, 1), round(top, 1), round(right, 1), round(bottom, 1)))
