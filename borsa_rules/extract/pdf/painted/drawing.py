"""The rules, shading, images and StrikeOut annotations of a page, from PDFium."""

import ctypes
import math
from collections import deque
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import pypdfium2.raw as pdfium

from borsa_rules.extract.limits import MAX_PAGE_OBJECTS, RefusalError
from borsa_rules.extract.pdf.geometry import Matrix, compose, intersect, move, move_box
from borsa_rules.extract.pdf.painted.ink import Colour, Drawing, Rule, Shade
from borsa_rules.model.document import Box

Point = tuple[float, float]
_THIN = 3.2
_CURVE = (math.nan, math.nan)  # Stands for a control point, so that no straight line is read along a curve.


def read_drawing(page: Any, matrix: Matrix, sheet: Box) -> Drawing:
    painter = _Painter()
    painter.paint(page.raw, pdfium.FPDFPage_CountObjects, pdfium.FPDFPage_GetObject, matrix, sheet)
    painter.drawing.strikeouts = [move_box(matrix, box) for box in _strikeouts(page)]
    return painter.drawing


class _Painter:
    def __init__(self) -> None:
        self.drawing = Drawing()
        self.objects = self.segments = 0
        self.texts: deque[tuple[int, Box]] = deque(maxlen=5)
        self.floats = [ctypes.c_float() for _ in range(4)]
        self.channels = [ctypes.c_uint() for _ in range(4)]

    def paint(
        self, parent: Any, count: Callable[[Any], int], get: Callable[[Any, int], Any], matrix: Matrix, outer: Box
    ) -> None:
        self.objects += count(parent)
        if self.objects > MAX_PAGE_OBJECTS:
            raise RefusalError(f"it has more than {MAX_PAGE_OBJECTS:,} objects, the limit for a page")
        for index in range(count(parent)):
            item = get(parent, index)
            kind = pdfium.FPDFPageObj_GetType(item)
            clip = self._clip(item, matrix, outer)
            if kind == pdfium.FPDF_PAGEOBJ_TEXT:
                self._text(ctypes.addressof(item.contents), self._bounds(item, matrix), clip)
            elif not clip:
                continue
            elif kind == pdfium.FPDF_PAGEOBJ_PATH:
                self._path(item, compose(_matrix(item), matrix), clip)
            elif kind == pdfium.FPDF_PAGEOBJ_FORM:
                inner = compose(_matrix(item), matrix)
                self.paint(item, pdfium.FPDFFormObj_CountObjects, pdfium.FPDFFormObj_GetObject, inner, clip)
            elif kind == pdfium.FPDF_PAGEOBJ_IMAGE and (box := intersect(self._bounds(item, matrix), clip)):
                # Printer drivers draw thin rules as stretched images.
                if min(box[2] - box[0], box[3] - box[1]) < 1.6:
                    self._fill(box, (0, 0, 0))
                else:
                    self.drawing.images.append(box)

    def _text(self, address: int, box: Box, clip: Box | None) -> None:
        if not clip or not _shows(box, clip):
            self.drawing.hidden.add(address)
        # PDFium drops the second impression of overprinted text, and with it the sign that the text is bold.
        for other, earlier in self.texts:
            if abs(box[0] - earlier[0]) < 0.7 and all(abs(a - b) < 0.7 for a, b in zip(box, earlier, strict=True)):
                self.drawing.overprinted.update((other, address))
        self.texts.append((address, box))

    def _bounds(self, item: Any, matrix: Matrix) -> Box:
        left, bottom, right, top = self.floats
        pdfium.FPDFPageObj_GetBounds(item, left, bottom, right, top)
        return move_box(matrix, (left.value, bottom.value, right.value, top.value))

    def _point(self, segment: Any, matrix: Matrix) -> Point:
        x, y, _, _ = self.floats
        pdfium.FPDFPathSegment_GetPoint(segment, x, y)
        return move(matrix, x.value, y.value)

    def _clip(self, item: Any, matrix: Matrix, outer: Box) -> Box | None:
        clip = pdfium.FPDFPageObj_GetClipPath(item)
        box: Box | None = outer
        for path in range(pdfium.FPDFClipPath_CountPaths(clip) if clip else 0):
            count = pdfium.FPDFClipPath_CountPathSegments(clip, path)
            if box and 4 <= count <= 5:
                corners = (pdfium.FPDFClipPath_GetPathSegment(clip, path, index) for index in range(4))
                box = intersect(box, _around([self._point(corner, matrix) for corner in corners]))
        return box

    def _colour(self, read: Callable[..., int], item: Any) -> Colour | None:
        red, green, blue, alpha = self.channels
        if not read(item, red, green, blue, alpha):
            return (0, 0, 0)
        return (red.value, green.value, blue.value) if alpha.value else None

    def _subpaths(self, item: Any, matrix: Matrix) -> list[list[Point]]:
        count = pdfium.FPDFPath_CountSegments(item)
        self.segments += count
        if self.segments > 5 * MAX_PAGE_OBJECTS:
            raise RefusalError(f"its paths hold more than {MAX_PAGE_OBJECTS:,} objects, the limit for a page")
        subpaths: list[list[Point]] = []
        for index in range(count):
            segment = pdfium.FPDFPath_GetPathSegment(item, index)
            kind = pdfium.FPDFPathSegment_GetType(segment)
            if kind == pdfium.FPDF_SEGMENT_MOVETO or not subpaths:
                subpaths.append([])
            elif kind == pdfium.FPDF_SEGMENT_BEZIERTO:
                self.drawing.curves += 1
                subpaths[-1].append(_CURVE)
            subpaths[-1].append(self._point(segment, matrix))
            if index > 1 and pdfium.FPDFPathSegment_GetClose(segment):
                subpaths[-1].append(subpaths[-1][0])
        return subpaths

    def _path(self, item: Any, matrix: Matrix, clip: Box) -> None:
        filled, stroked = ctypes.c_int(), ctypes.c_int()
        pdfium.FPDFPath_GetDrawMode(item, filled, stroked)
        subpaths = self._subpaths(item, matrix)
        if filled.value and (colour := self._colour(pdfium.FPDFPageObj_GetFillColor, item)):
            boxes = [_around(points) for points in subpaths if len(points) > 2]
            for box in _frame_sides(*boxes) if len(boxes) == 2 else boxes:
                if visible := intersect(box, clip):
                    self._fill(visible, colour)
        if stroked.value and (colour := self._colour(pdfium.FPDFPageObj_GetStrokeColor, item)):
            pdfium.FPDFPageObj_GetStrokeWidth(item, self.floats[0])
            half = self.floats[0].value * math.sqrt(abs(matrix[0] * matrix[3] - matrix[1] * matrix[2])) / 2
            dashed = pdfium.FPDFPageObj_GetDashCount(item) > 0
            for points in subpaths:
                for start, end in pairwise(points):
                    self._line(start, end, half, colour, dashed, clip)

    def _line(self, start: Point, end: Point, half: float, colour: Colour, dashed: bool, clip: Box) -> None:
        if start is _CURVE or end is _CURVE or start == end:
            return
        left, top, right, bottom = _around([start, end])
        horizontal = right - left > bottom - top
        if min(right - left, bottom - top) > 1:
            return
        box = (left, top - half, right, bottom + half) if horizontal else (left - half, top, right + half, bottom)
        if visible := intersect(box, clip):
            if half > _THIN:
                self.drawing.shades.append(Shade(visible, colour))
            else:
                self.drawing.rules.append(_rule(visible, horizontal, colour, dashed))

    def _fill(self, box: Box, colour: Colour) -> None:
        width, height = box[2] - box[0], box[3] - box[1]
        if min(width, height) > _THIN:
            self.drawing.shades.append(Shade(box, colour))
        elif max(width, height) > 1.3 * min(width, height):
            self.drawing.rules.append(_rule(box, width > height, colour, dashed=False))


def _shows(text: Box, clip: Box) -> bool:
    """A line cut by a page's edge is painted on both pages; it counts where most of its height shows."""
    seen = intersect(text, clip)
    upright = text[3] - text[1] > 3 * (text[2] - text[0])
    return seen is not None and (upright or seen[3] - seen[1] >= 0.5 * (text[3] - text[1]))


def _rule(box: Box, horizontal: bool, colour: Colour, dashed: bool) -> Rule:
    start, low, end, high = box if horizontal else (box[1], box[0], box[3], box[2])
    return Rule(horizontal, (low + high) / 2, start, end, high - low, colour, dashed)


def _around(points: list[Point]) -> Box:
    xs, ys = zip(*(point for point in points if point is not _CURVE), strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _frame_sides(one: Box, other: Box) -> list[Box]:
    """A border may be filled as the space between two rectangles, one just inside the other."""
    outer, inner = sorted((one, other), key=lambda box: (box[0] - box[2]) + (box[1] - box[3]))
    if intersect(outer, inner) != inner or any(abs(a - b) > _THIN for a, b in zip(outer, inner, strict=True)):
        return [one, other]
    left, top, right, bottom = outer
    sides = [(left, top, right, inner[1]), (left, inner[3], right, bottom)]
    sides += [(left, top, inner[0], bottom), (inner[2], top, right, bottom)]
    return [side for side in sides if side[0] < side[2] and side[1] < side[3]]


def _matrix(item: Any) -> Matrix:
    found = pdfium.FS_MATRIX()
    pdfium.FPDFPageObj_GetMatrix(item, found)
    return found.a, found.b, found.c, found.d, found.e, found.f


def _strikeouts(page: Any) -> Iterator[Box]:
    for index in range(pdfium.FPDFPage_GetAnnotCount(page)):
        annotation = pdfium.FPDFPage_GetAnnot(page, index)
        shown = not pdfium.FPDFAnnot_GetFlags(annotation) & pdfium.FPDF_ANNOT_FLAG_HIDDEN
        if shown and pdfium.FPDFAnnot_GetSubtype(annotation) == pdfium.FPDF_ANNOT_STRIKEOUT:
            quad, rect = pdfium.FS_QUADPOINTSF(), pdfium.FS_RECTF()
            count = pdfium.FPDFAnnot_CountAttachmentPoints(annotation)
            for number in range(count):
                pdfium.FPDFAnnot_GetAttachmentPoints(annotation, number, quad)
                yield _around([(quad.x1, quad.y1), (quad.x2, quad.y2), (quad.x3, quad.y3), (quad.x4, quad.y4)])
            if not count and pdfium.FPDFAnnot_GetRect(annotation, rect):
                yield rect.left, rect.bottom, rect.right, rect.top
        pdfium.FPDFPage_CloseAnnot(annotation)
