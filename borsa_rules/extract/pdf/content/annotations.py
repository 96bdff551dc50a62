"""Reads the annotations that were added over a page: strike-outs, notes, stamps and shapes."""

import ctypes
from collections.abc import Iterator
from typing import Any

import pypdfium2.raw as pdfium

from borsa_rules.extract.pdf.content.primitives import Annotation, Drawing
from borsa_rules.extract.pdf.geometry import Matrix, bounding_box, transform_box
from borsa_rules.model.document import Box

_HIDDEN_FLAGS = pdfium.FPDF_ANNOT_FLAG_HIDDEN | pdfium.FPDF_ANNOT_FLAG_NOVIEW
_IGNORED_KINDS = (pdfium.FPDF_ANNOT_LINK, pdfium.FPDF_ANNOT_POPUP)
_DARK = 80  # Of 255.
_TEXT_MARKS = (
    pdfium.FPDF_ANNOT_HIGHLIGHT,
    pdfium.FPDF_ANNOT_UNDERLINE,
    pdfium.FPDF_ANNOT_SQUIGGLY,
    pdfium.FPDF_ANNOT_STRIKEOUT,
)


def read_annotations(page: Any, matrix: Matrix, drawing: Drawing) -> None:
    """Add the page's strike-outs, and its other annotations that may change the text, to `drawing`."""
    for index in range(pdfium.FPDFPage_GetAnnotCount(page)):
        annotation = pdfium.FPDFPage_GetAnnot(page, index)
        kind = pdfium.FPDFAnnot_GetSubtype(annotation)
        if not pdfium.FPDFAnnot_GetFlags(annotation) & _HIDDEN_FLAGS and kind not in _IGNORED_KINDS:
            boxes = [transform_box(matrix, box) for box in _boxes(annotation)]
            text = _string(annotation, b"V" if kind == pdfium.FPDF_ANNOT_WIDGET else b"Contents")
            if kind == pdfium.FPDF_ANNOT_STRIKEOUT:
                drawing.strikeouts += boxes
            if boxes and _may_change_the_text(annotation, kind, text):
                drawing.annotations.append(Annotation(bounding_box(boxes), text))
        pdfium.FPDFPage_CloseAnnot(annotation)


def _may_change_the_text(annotation: Any, kind: int, text: str) -> bool:
    """Return whether an annotation may alter or hide the text.

    An underline or a highlight does not, unless it has a comment or is dark enough to hide what is under it.
    """
    if kind == pdfium.FPDF_ANNOT_WATERMARK:
        return any(map(str.isdigit, text))
    if kind not in _TEXT_MARKS or text:
        return True
    colour = [ctypes.c_uint(255) for _ in "RGBA"]
    pdfium.FPDFAnnot_GetColor(annotation, pdfium.FPDFANNOT_COLORTYPE_Color, *colour)
    return kind == pdfium.FPDF_ANNOT_HIGHLIGHT and max(part.value for part in colour[:3]) < _DARK


def _boxes(annotation: Any) -> Iterator[Box]:
    quad, rect = pdfium.FS_QUADPOINTSF(), pdfium.FS_RECTF()
    count = pdfium.FPDFAnnot_CountAttachmentPoints(annotation)
    for number in range(count):
        pdfium.FPDFAnnot_GetAttachmentPoints(annotation, number, quad)
        xs, ys = (quad.x1, quad.x2, quad.x3, quad.x4), (quad.y1, quad.y2, quad.y3, quad.y4)
        yield min(xs), min(ys), max(xs), max(ys)
    if not count and pdfium.FPDFAnnot_GetRect(annotation, rect):
        yield rect.left, rect.bottom, rect.right, rect.top


def _string(annotation: Any, key: bytes) -> str:
    length = pdfium.FPDFAnnot_GetStringValue(annotation, key, None, 0)
    buffer = ctypes.create_string_buffer(length)
    pdfium.FPDFAnnot_GetStringValue(annotation, key, ctypes.cast(buffer, ctypes.POINTER(pdfium.FPDF_WCHAR)), length)
    return " ".join(buffer.raw[:-2].decode("utf-16-le", errors="replace").split())
