"""The text objects, rules, shading and images of a page, from PDFium."""

import ctypes
import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import pypdfium2.raw as pdfium

from borsa_rules.extract.limits import MAX_PAGE_OBJECTS, RefusalError
from borsa_rules.extract.pdf.geometry import Matrix, compose, intersect, move, move_box
from borsa_rules.extract.pdf.painted.annotations import read_annotations
from borsa_rules.extract.pdf.painted.impressions import Impressions
from borsa_rules.extract.pdf.painted.ink import Colour, Drawing, DrawnLine, Impression, Shade
from borsa_rules.extract.pdf.painted.objects import children, page_objects, unchecked, within_limit
from borsa_rules.model.document import Box

Point = tuple[float, float]
_THIN = 3.2
_ARROWHEAD = 14
_NOWHERE = (-1e9, -1e9, -1e9, -1e9)
_LETTER = (3.5, 30)  # The least and the greatest height of a letter drawn as an outline.
_CURVE = (math.nan, math.nan)  # Stands for a control point, so that no straight line is read along a curve.

_object_bounds = unchecked(pdfium.FPDFPageObj_GetBounds, ctypes.c_int)
_fill_colour = unchecked(pdfium.FPDFPageObj_GetFillColor, ctypes.c_int)
_path_segment = unchecked(pdfium.FPDFPath_GetPathSegment, pdfium.FPDF_PATHSEGMENT)
_clip_segment = unchecked(pdfium.FPDFClipPath_GetPathSegment, pdfium.FPDF_PATHSEGMENT)
_segment_type = unchecked(pdfium.FPDFPathSegment_GetType, ctypes.c_int)
_segment_point = unchecked(pdfium.FPDFPathSegment_GetPoint, ctypes.c_int)
_segment_closes = unchecked(pdfium.FPDFPathSegment_GetClose, ctypes.c_int)


def read_drawing(page: Any, matrix: Matrix, sheet: Box, switched_off: set[int]) -> Drawing:
    """`switched_off` holds the addresses of the objects to leave out."""
    painter = _Painter(switched_off)
    painter.paint(page_objects(page), matrix, sheet, opacity=1)
    painter.impressions.finish()
    read_annotations(page, matrix, painter.drawing)
    return painter.drawing


class _Painter:
    def __init__(self, switched_off: set[int]) -> None:
        self.drawing = Drawing()
        self.impressions = Impressions(self.drawing)
        self.switched_off = switched_off
        self.objects = self.segments = self.order = 0
        self.floats = [ctypes.c_float() for _ in range(4)]
        self.channels = [ctypes.c_uint() for _ in range(4)]
        self.float_pointers = [ctypes.byref(number) for number in self.floats]
        self.channel_pointers = [ctypes.byref(channel) for channel in self.channels]

    def paint(self, items: list[Any], matrix: Matrix, outer: Box, opacity: float) -> None:
        self.objects = within_limit(self.objects + len(items))
        for item in items:
            if self.switched_off and ctypes.addressof(item.contents) in self.switched_off:
                self.drawing.off.append(self._bounds(item, matrix))
                continue
            self.order += 1
            kind = pdfium.FPDFPageObj_GetType(item)
            clip = self._clip(item, matrix, outer)
            if kind == pdfium.FPDF_PAGEOBJ_TEXT:
                self._text(item, matrix, clip, opacity)
            elif kind == pdfium.FPDF_PAGEOBJ_FORM:
                inner = compose(_matrix(item), matrix)
                self.paint(children(item), inner, clip or _NOWHERE, opacity * self._fill_colour(item)[1])
            elif not clip:
                continue
            elif kind == pdfium.FPDF_PAGEOBJ_PATH:
                self._path(item, compose(_matrix(item), matrix), clip)
            elif box := intersect(self._bounds(item, matrix), clip):
                # Printer drivers draw thin rules as stretched images.
                if min(box[2] - box[0], box[3] - box[1]) >= 1.6:
                    self.impressions.cover(box, self.order)
                    if kind == pdfium.FPDF_PAGEOBJ_IMAGE:
                        self.drawing.images.append(box)
                elif kind == pdfium.FPDF_PAGEOBJ_IMAGE:
                    self._fill(box, (0, 0, 0))

    def _text(self, item: Any, matrix: Matrix, clip: Box | None, opacity: float) -> None:
        box = self._bounds(item, matrix)
        if not clip or not (seen := intersect(box, clip)):
            self.drawing.clipped.append(Impression(item, box, box, self.order))
            return
        colour, own = self._fill_colour(item)
        is_blended = opacity < 1 or bool(pdfium.FPDFPageObj_HasTransparency(item))
        self.impressions.add(Impression(item, box, seen, self.order), colour, opacity * own, is_blended)

    def _fill_colour(self, item: Any) -> tuple[Colour, float]:
        """With its opacity."""
        red, green, blue, alpha = self.channels
        if not _fill_colour(item, *self.channel_pointers):
            return (0, 0, 0), 1
        return (red.value, green.value, blue.value), alpha.value / 255

    def _bounds(self, item: Any, matrix: Matrix) -> Box:
        left, bottom, right, top = self.floats
        _object_bounds(item, *self.float_pointers)
        return move_box(matrix, (left.value, bottom.value, right.value, top.value))

    def _point(self, segment: Any, matrix: Matrix) -> Point:
        _segment_point(segment, self.float_pointers[0], self.float_pointers[1])
        return move(matrix, self.floats[0].value, self.floats[1].value)

    def _clip(self, item: Any, matrix: Matrix, outer: Box) -> Box | None:
        clip = pdfium.FPDFPageObj_GetClipPath(item)
        box: Box | None = outer
        for path in range(pdfium.FPDFClipPath_CountPaths(clip) if clip else 0):
            count = pdfium.FPDFClipPath_CountPathSegments(clip, path)
            if box and 4 <= count <= 5:
                corners = (_clip_segment(clip, path, index) for index in range(4))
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
            segment = _path_segment(item, index)
            kind = _segment_type(segment)
            if kind == pdfium.FPDF_SEGMENT_MOVETO or not subpaths:
                subpaths.append([])
            elif kind == pdfium.FPDF_SEGMENT_BEZIERTO:
                self.drawing.curves += 1
                subpaths[-1].append(_CURVE)
            subpaths[-1].append(self._point(segment, matrix))
            if index > 1 and _segment_closes(segment):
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
            if len(subpaths) > 1 or any(min(box[2] - box[0], box[3] - box[1]) > 2 for box in boxes):
                self._small_shapes(subpaths, clip)
        if stroked.value and (colour := self._colour(pdfium.FPDFPageObj_GetStrokeColor, item)):
            pdfium.FPDFPageObj_GetStrokeWidth(item, self.floats[0])
            half = self.floats[0].value * math.sqrt(abs(matrix[0] * matrix[3] - matrix[1] * matrix[2])) / 2
            dashed = pdfium.FPDFPageObj_GetDashCount(item) > 0
            for points in subpaths:
                self._slopes(points)
                for start, end in pairwise(points):
                    self._line(start, end, half, colour, dashed, clip)

    def _slopes(self, points: list[Point]) -> None:
        for start, end in pairwise(points):
            across, down = abs(end[0] - start[0]), abs(end[1] - start[1])
            if across > 0.1 and down > 0.1:  # Never true of a curve.
                box = _around([start, end])
                if points[0] != points[-1]:
                    self.drawing.slopes.append(box)
                if min(across, down) > 1 and max(across, down) < _ARROWHEAD and len(points) < 6:
                    self.drawing.arrowheads.append(box)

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
                self._shade(visible, colour)
            else:
                self.drawing.rules.append(_rule(visible, horizontal, colour, dashed, self.order))

    def _fill(self, box: Box, colour: Colour) -> None:
        width, height = box[2] - box[0], box[3] - box[1]
        if min(width, height) > _THIN:
            self._shade(box, colour)
        elif max(width, height) > 1.3 * min(width, height):
            self.drawing.rules.append(_rule(box, width > height, colour, False, self.order))

    def _shade(self, box: Box, colour: Colour) -> None:
        self.drawing.shades.append(Shade(box, colour, self.order))
        self.impressions.cover(box, self.order, colour)

    def _small_shapes(self, subpaths: list[list[Point]], clip: Box) -> None:
        for points in subpaths:
            if _is_rectangle(points):
                continue
            left, top, right, bottom = box = _around(points)
            sides = right - left, bottom - top
            if len(points) > 7:
                if _LETTER[0] < sides[1] < _LETTER[1] and sides[0] < _LETTER[1] and intersect(box, clip):
                    self.drawing.letters.append(box)
            elif min(sides) > 2 and max(sides) < _ARROWHEAD:
                self.drawing.arrowheads.append(box)


def _is_rectangle(points: list[Point]) -> bool:
    return 4 <= len(points) <= 6 and all(
        abs(start[0] - end[0]) < 0.1 or abs(start[1] - end[1]) < 0.1 for start, end in pairwise([*points, points[0]])
    )


def _rule(box: Box, horizontal: bool, colour: Colour, dashed: bool, order: int) -> DrawnLine:
    start, low, end, high = box if horizontal else (box[1], box[0], box[3], box[2])
    return DrawnLine(horizontal, (low + high) / 2, start, end, high - low, colour, dashed, order)


def _around(points: list[Point]) -> Box:
    xs, ys = zip(*[point for point in points if point is not _CURVE], strict=True)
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
