"""Reads the text objects, rules, fills and images of a page from PDFium."""

import ctypes
import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import pypdfium2.raw as pdfium

from borsa_rules.extract.limits import MAX_PAGE_OBJECTS, RefusalError
from borsa_rules.extract.pdf.content.annotations import read_annotations
from borsa_rules.extract.pdf.content.objects import check_object_count, children, page_objects, unchecked
from borsa_rules.extract.pdf.content.primitives import BLACK, Colour, Drawing, DrawnLine, FilledBox, TextObject
from borsa_rules.extract.pdf.content.text_objects import TextObjectTracker
from borsa_rules.extract.pdf.geometry import Frame, Matrix, compose, intersect, transform_box, transform_point
from borsa_rules.model.document import Box

Point = tuple[float, float]
_THICKEST_RULE = 3.2
_LARGEST_ARROWHEAD = 14
_NOWHERE = (-1e9, -1e9, -1e9, -1e9)
_LETTER_HEIGHTS = (3.5, 30)  # The least and the greatest height of a letter drawn as an outline.
_CURVE = (math.nan, math.nan)  # Marks a curve in a list of points, so that it is not read as a straight line.

_object_bounds = unchecked(pdfium.FPDFPageObj_GetBounds, ctypes.c_int)
_fill_colour = unchecked(pdfium.FPDFPageObj_GetFillColor, ctypes.c_int)
_stroke_colour = unchecked(pdfium.FPDFPageObj_GetStrokeColor, ctypes.c_int)
_path_segment = unchecked(pdfium.FPDFPath_GetPathSegment, pdfium.FPDF_PATHSEGMENT)
_clip_segment = unchecked(pdfium.FPDFClipPath_GetPathSegment, pdfium.FPDF_PATHSEGMENT)
_segment_type = unchecked(pdfium.FPDFPathSegment_GetType, ctypes.c_int)
_segment_point = unchecked(pdfium.FPDFPathSegment_GetPoint, ctypes.c_int)
_segment_closes = unchecked(pdfium.FPDFPathSegment_GetClose, ctypes.c_int)


def read_drawing(page: Any, frame: Frame, switched_off: set[int]) -> Drawing:
    """Return what the page paints. `switched_off` holds the addresses of the objects to leave out."""
    reader = _DrawingReader(switched_off)
    reader.read_objects(page_objects(page), frame.matrix, frame.box, opacity=1)
    reader.tracker.finish()
    read_annotations(page, frame.matrix, reader.drawing)
    return reader.drawing


class _DrawingReader:
    def __init__(self, switched_off: set[int]) -> None:
        self.drawing = Drawing()
        self.tracker = TextObjectTracker(self.drawing)
        self.switched_off = switched_off
        self.objects = self.segments = self.order = 0
        # PDFium writes its answers to these, which are reused for speed.
        self.floats = [ctypes.c_float() for _ in range(4)]
        self.channels = [ctypes.c_uint() for _ in range(4)]
        self.float_pointers = [ctypes.byref(number) for number in self.floats]
        self.channel_pointers = [ctypes.byref(channel) for channel in self.channels]

    def read_objects(self, handles: list[Any], matrix: Matrix, outer: Box, opacity: float) -> None:
        self.objects = check_object_count(self.objects + len(handles))
        for handle in handles:
            if self.switched_off and ctypes.addressof(handle.contents) in self.switched_off:
                self.drawing.hidden_layer_boxes.append(self._bounds(handle, matrix))
                continue
            self.order += 1
            kind = pdfium.FPDFPageObj_GetType(handle)
            clip = self._clip(handle, matrix, outer)
            if kind == pdfium.FPDF_PAGEOBJ_TEXT:
                self._add_text(handle, matrix, clip, opacity)
            elif kind == pdfium.FPDF_PAGEOBJ_FORM:
                inner = compose(_matrix(handle), matrix)
                _, form_opacity = self._colour(_fill_colour, handle)
                self.read_objects(children(handle), inner, clip or _NOWHERE, opacity * form_opacity)
            elif not clip:
                continue
            elif kind == pdfium.FPDF_PAGEOBJ_PATH:
                self._add_path(handle, compose(_matrix(handle), matrix), clip)
            elif box := intersect(self._bounds(handle, matrix), clip):
                self._add_image_or_gradient(box, kind)

    def _add_image_or_gradient(self, box: Box, kind: int) -> None:
        if min(box[2] - box[0], box[3] - box[1]) >= 1.6:
            self.tracker.cover(box, self.order)
            if kind == pdfium.FPDF_PAGEOBJ_IMAGE:
                self.drawing.images.append(box)
        elif kind == pdfium.FPDF_PAGEOBJ_IMAGE:  # Printer drivers draw thin rules as stretched images.
            self._add_filled_box(box, BLACK)

    def _add_text(self, handle: Any, matrix: Matrix, clip: Box | None, opacity: float) -> None:
        box = self._bounds(handle, matrix)
        if not clip or not (visible_box := intersect(box, clip)):
            self.drawing.clipped.append(TextObject(handle, box, box, self.order))
            return
        colour, fill_opacity = self._colour(_fill_colour, handle)
        is_blended = opacity < 1 or bool(pdfium.FPDFPageObj_HasTransparency(handle))
        text = TextObject(handle, box, visible_box, self.order)
        self.tracker.add(text, colour, opacity * fill_opacity, is_blended=is_blended)

    def _colour(self, read: Callable[..., int], handle: Any) -> tuple[Colour, float]:
        """Return the colour that the PDFium function `read` gives for an object, and its opacity from 0 to 1."""
        red, green, blue, alpha = self.channels
        if not read(handle, *self.channel_pointers):
            return BLACK, 1
        return (red.value, green.value, blue.value), alpha.value / 255

    def _bounds(self, handle: Any, matrix: Matrix) -> Box:
        left, bottom, right, top = self.floats
        _object_bounds(handle, *self.float_pointers)
        return transform_box(matrix, (left.value, bottom.value, right.value, top.value))

    def _point(self, segment: Any, matrix: Matrix) -> Point:
        _segment_point(segment, self.float_pointers[0], self.float_pointers[1])
        return transform_point(matrix, self.floats[0].value, self.floats[1].value)

    def _clip(self, handle: Any, matrix: Matrix, outer: Box) -> Box | None:
        """Return the part of `outer` that the object's rectangular clipping paths leave, if any."""
        clip = pdfium.FPDFPageObj_GetClipPath(handle)
        box: Box | None = outer
        for path in range(pdfium.FPDFClipPath_CountPaths(clip) if clip else 0):
            count = pdfium.FPDFClipPath_CountPathSegments(clip, path)
            if box and 4 <= count <= 5:
                corners = (_clip_segment(clip, path, index) for index in range(4))
                box = intersect(box, _box_around([self._point(corner, matrix) for corner in corners]))
        return box

    def _subpaths(self, handle: Any, matrix: Matrix) -> list[list[Point]]:
        count = pdfium.FPDFPath_CountSegments(handle)
        self.segments += count
        if self.segments > 5 * MAX_PAGE_OBJECTS:
            raise RefusalError(f"its paths hold more than {5 * MAX_PAGE_OBJECTS:,} segments, the limit for a page")
        subpaths: list[list[Point]] = []
        for index in range(count):
            segment = _path_segment(handle, index)
            kind = _segment_type(segment)
            if kind == pdfium.FPDF_SEGMENT_MOVETO or not subpaths:
                subpaths.append([])
            elif kind == pdfium.FPDF_SEGMENT_BEZIERTO:
                self.drawing.curve_count += 1
                subpaths[-1].append(_CURVE)
            subpaths[-1].append(self._point(segment, matrix))
            if index > 1 and _segment_closes(segment):
                subpaths[-1].append(subpaths[-1][0])
        return subpaths

    def _add_path(self, handle: Any, matrix: Matrix, clip: Box) -> None:
        filled, stroked = ctypes.c_int(), ctypes.c_int()
        pdfium.FPDFPath_GetDrawMode(handle, filled, stroked)
        subpaths = self._subpaths(handle, matrix)
        colour, opacity = self._colour(_fill_colour, handle)
        if filled.value and opacity:
            boxes = [_box_around(points) for points in subpaths if len(points) > 2]
            for box in _frame_sides(*boxes) if len(boxes) == 2 else boxes:
                if visible := intersect(box, clip):
                    self._add_filled_box(visible, colour)
            if len(subpaths) > 1 or any(min(box[2] - box[0], box[3] - box[1]) > 2 for box in boxes):
                self._add_small_shapes(subpaths, clip)
        colour, opacity = self._colour(_stroke_colour, handle)
        if stroked.value and opacity:
            pdfium.FPDFPageObj_GetStrokeWidth(handle, self.floats[0])
            half_width = self.floats[0].value * math.sqrt(abs(matrix[0] * matrix[3] - matrix[1] * matrix[2])) / 2
            dashed = pdfium.FPDFPageObj_GetDashCount(handle) > 0
            for points in subpaths:
                self._add_diagonals(points)
                for start, end in pairwise(points):
                    self._add_segment(start, end, half_width, colour, clip, dashed=dashed)

    def _add_diagonals(self, points: list[Point]) -> None:
        for start, end in pairwise(points):
            width, height = abs(end[0] - start[0]), abs(end[1] - start[1])
            if width > 0.1 and height > 0.1:  # Never true of a curve.
                box = _box_around([start, end])
                if points[0] != points[-1]:
                    self.drawing.diagonals.append(box)
                if min(width, height) > 1 and max(width, height) < _LARGEST_ARROWHEAD and len(points) < 6:
                    self.drawing.arrowheads.append(box)

    def _add_segment(
        self, start: Point, end: Point, half_width: float, colour: Colour, clip: Box, *, dashed: bool
    ) -> None:
        if start is _CURVE or end is _CURVE or start == end:
            return
        left, top, right, bottom = _box_around([start, end])
        horizontal = right - left > bottom - top
        if min(right - left, bottom - top) > 1:
            return
        box = (
            (left, top - half_width, right, bottom + half_width)
            if horizontal
            else (left - half_width, top, right + half_width, bottom)
        )
        if visible := intersect(box, clip):
            if half_width > _THICKEST_RULE:
                self._add_fill(visible, colour)
            else:
                self.drawing.rules.append(_rule(visible, colour, self.order, horizontal=horizontal, dashed=dashed))

    def _add_filled_box(self, box: Box, colour: Colour) -> None:
        width, height = box[2] - box[0], box[3] - box[1]
        if min(width, height) > _THICKEST_RULE:
            self._add_fill(box, colour)
        elif max(width, height) > 1.3 * min(width, height):
            self.drawing.rules.append(_rule(box, colour, self.order, horizontal=width > height))

    def _add_fill(self, box: Box, colour: Colour) -> None:
        self.drawing.fills.append(FilledBox(box, colour, self.order))
        self.tracker.cover(box, self.order, colour)

    def _add_small_shapes(self, subpaths: list[list[Point]], clip: Box) -> None:
        """Record the filled shapes that may be letters drawn as outlines, or arrowheads."""
        shortest, tallest = _LETTER_HEIGHTS
        for points in subpaths:
            if _is_rectangle(points):
                continue
            box = _box_around(points)
            width, height = box[2] - box[0], box[3] - box[1]
            if len(points) > 7:
                if shortest < height < tallest and width < tallest and intersect(box, clip):
                    self.drawing.letter_shapes.append(box)
            elif min(width, height) > 2 and max(width, height) < _LARGEST_ARROWHEAD:
                self.drawing.arrowheads.append(box)


def _is_rectangle(points: list[Point]) -> bool:
    return 4 <= len(points) <= 6 and all(
        abs(start[0] - end[0]) < 0.1 or abs(start[1] - end[1]) < 0.1 for start, end in pairwise([*points, points[0]])
    )


def _rule(box: Box, colour: Colour, order: int, *, horizontal: bool, dashed: bool = False) -> DrawnLine:
    start, low, end, high = box if horizontal else (box[1], box[0], box[3], box[2])
    return DrawnLine(horizontal, (low + high) / 2, start, end, high - low, colour, dashed, order)


def _box_around(points: list[Point]) -> Box:
    xs, ys = zip(*[point for point in points if point is not _CURVE], strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _frame_sides(first: Box, second: Box) -> list[Box]:
    """Return the four sides of a border filled between two nested rectangles, or else the rectangles themselves."""
    outer, inner = sorted((first, second), key=lambda box: (box[0] - box[2]) + (box[1] - box[3]))
    if intersect(outer, inner) != inner or any(abs(a - b) > _THICKEST_RULE for a, b in zip(outer, inner, strict=True)):
        return [first, second]
    left, top, right, bottom = outer
    sides = [(left, top, right, inner[1]), (left, inner[3], right, bottom)]
    sides += [(left, top, inner[0], bottom), (inner[2], top, right, bottom)]
    return [side for side in sides if side[0] < side[2] and side[1] < side[3]]


def _matrix(handle: Any) -> Matrix:
    matrix = pdfium.FS_MATRIX()
    pdfium.FPDFPageObj_GetMatrix(handle, matrix)
    return matrix.a, matrix.b, matrix.c, matrix.d, matrix.e, matrix.f
