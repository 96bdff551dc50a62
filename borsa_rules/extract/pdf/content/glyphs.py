"""Reads the glyphs of a page from PDFium, and finds which way up the page is."""

import ctypes
import math
import re
from collections import Counter
from collections.abc import Container, Iterator
from typing import Any

import pypdfium2.raw as pdfium

from borsa_rules.extract.limits import MAX_PAGE_OBJECTS, RefusalError
from borsa_rules.extract.pdf.content.characters import STRIKING_ACCENTS, ZERO_WIDTH_SPACE, decode, decode_unmapped
from borsa_rules.extract.pdf.content.objects import unchecked
from borsa_rules.extract.pdf.content.primitives import SLANTED, Glyph, GlyphStyle, TextObject
from borsa_rules.extract.pdf.geometry import (
    QUARTER_TURNS,
    Frame,
    Matrix,
    compose,
    transform_box,
    transform_point,
    turn_page,
)
from borsa_rules.model.document import Box

_BOLD = re.compile(r"bold|black|heavy|demi|cmbx|-bd|-medi\b")
_HIGH_SURROGATES, _LOW_SURROGATES = range(0xD800, 0xDC00), range(0xDC00, 0xE000)
UNPAINTED_MODES = (pdfium.FPDF_TEXTRENDERMODE_INVISIBLE, pdfium.FPDF_TEXTRENDERMODE_CLIP)


_unicode = unchecked(pdfium.FPDFText_GetUnicode, ctypes.c_uint)
_text_object = unchecked(pdfium.FPDFText_GetTextObject, ctypes.c_void_p)
_loose_box = unchecked(pdfium.FPDFText_GetLooseCharBox, ctypes.c_int)
_matrix_of = unchecked(pdfium.FPDFText_GetMatrix, ctypes.c_int)
_origin_of = unchecked(pdfium.FPDFText_GetCharOrigin, ctypes.c_int)
_has_no_mapping = unchecked(pdfium.FPDFText_HasUnicodeMapError, ctypes.c_int)


def find_frame(page: Any, text: Any, number: int) -> Frame:
    """Return the frame in which most of a page's text is upright."""
    left, bottom, right, top = page.get_bbox()
    width, height, rotation = right - left, top - bottom, page.get_rotation() // 90
    matrix = compose((1, 0, 0, -1, -left, top), turn_page(width, height, -rotation))
    if rotation % 2:
        width, height = height, width
    count = text.count_chars()
    sample = (index for index in range(0, count, count // 60 + 1) if pdfium.FPDFText_GetUnicode(text, index) > 32)
    votes = Counter(_direction(compose(_glyph_matrix(text.raw, index), matrix)) for index in sample)
    turns = max(range(4), key=lambda turns: votes[turns])
    if turns and _has_upright_body(text, matrix):
        turns = 0
    matrix = compose(matrix, turn_page(width, height, turns))
    if turns % 2:
        width, height = height, width
    return Frame(number, width, height, turns, matrix)


def _has_upright_body(text: Any, matrix: Matrix) -> bool:
    """Return whether at least a third of the words are upright, as in a table with long vertical headers."""
    codes = [_unicode(text.raw, index) for index in range(min(text.count_chars(), MAX_PAGE_OBJECTS))]
    starts = [index for index, code in enumerate(codes) if code > 32 and (not index or codes[index - 1] <= 32)]
    upright = sum(_direction(compose(_glyph_matrix(text.raw, index), matrix)) == 0 for index in starts)
    return 3 * upright >= len(starts)


def read_glyphs(
    text: Any,
    matrix: Matrix,
    text_objects: list[TextObject],
    tight_boxes: dict[Glyph, Box] | None = None,
    unwanted: Container[int] = (),
) -> list[Glyph]:
    """Return the glyphs of `text_objects`, except those with an `unwanted` code point.

    If `tight_boxes` is given, the box around each glyph's shape is added to it.
    """
    glyphs: list[Glyph] = []
    for index, character, left, right, style in _characters(text, matrix, text_objects, unwanted):
        if character in STRIKING_ACCENTS:
            if glyphs:
                glyphs[-1].struck = True
            continue
        glyphs.append(Glyph(character, left, right, style) if left <= right else Glyph(character, right, left, style))
        if tight_boxes is not None:
            tight_boxes[glyphs[-1]] = transform_box(matrix, text.get_charbox(index))
    return glyphs


def _characters(
    text: Any, matrix: Matrix, text_objects: list[TextObject], unwanted: Container[int]
) -> Iterator[tuple[int, str, float, float, GlyphStyle]]:
    """Yield the index, text, left and right edges, and style of each painted character of `text_objects`."""
    count = text.count_chars()
    if count > MAX_PAGE_OBJECTS:
        raise RefusalError(f"it has {count:,} characters; the limit is {MAX_PAGE_OBJECTS:,} a page")
    handle, box = text.raw, pdfium.FS_RECTF()
    box_pointer = ctypes.byref(box)
    fonts: dict[int, tuple[str, bool]] = {}
    wanted = {ctypes.addressof(text_object.handle.contents): text_object for text_object in text_objects}
    current, style = None, None
    a = c = e = 0.0  # The terms of the matrix that give a position along the baseline.
    for index in range(count):
        code = _unicode(handle, index)
        if code in unwanted or not (address := _text_object(handle, index)):
            continue
        _loose_box(handle, index, box_pointer)
        if code <= 32 and box.left == box.right:  # A space or a line end that PDFium made up.
            continue
        if address != current:
            current = address
            style = _read_style(text, index, wanted[address], matrix, fonts) if address in wanted else None
            if style:
                a, _, c, _, e, _ = compose(matrix, QUARTER_TURNS[max(style.turns, 0)])
        if style and (character := _character(handle, index, code, style.font)):
            if c:
                yield index, character, c * box.bottom + e, c * box.top + e, style
            else:
                yield index, character, a * box.left + e, a * box.right + e, style


def _character(text: Any, index: int, code: int, font: str) -> str:
    if _has_no_mapping(text, index):
        return decode_unmapped(code, font)
    if 32 <= code < 127 and "ding" not in font:
        return chr(code)
    return decode(_code_point(text, index) if code > 0xD7FF else code, font)


def _code_point(text: Any, index: int) -> int:
    """Return the code point at `index`, or a zero-width space if an earlier index already gave it.

    A character past U+FFFF comes as two surrogates, and Word's equations repeat the pair.
    """
    code: int = _unicode(text, index)
    before, after = _unicode(text, index - 1), _unicode(text, index + 1)
    if code in _LOW_SURROGATES and before in _HIGH_SURROGATES:
        return ZERO_WIDTH_SPACE
    if code not in _HIGH_SURROGATES or after not in _LOW_SURROGATES:
        return code
    if (_unicode(text, index - 2), before) == (code, after) and _origin(text, index - 2) == _origin(text, index):
        return ZERO_WIDTH_SPACE
    return ord((chr(code) + chr(after)).encode("utf-16", "surrogatepass").decode("utf-16"))


def _origin(text: Any, index: int) -> tuple[float, float]:
    x, y = ctypes.c_double(), ctypes.c_double()
    _origin_of(text, index, ctypes.byref(x), ctypes.byref(y))
    return x.value, y.value


def _glyph_matrix(text: Any, index: int) -> Matrix:
    matrix = pdfium.FS_MATRIX()
    _matrix_of(text, index, ctypes.byref(matrix))
    return matrix.a, matrix.b, matrix.c, matrix.d, matrix.e, matrix.f


def _direction(matrix: Matrix) -> int:
    """Return by how many quarter turns the matrix rotates text, or SLANTED."""
    quarters = math.atan2(matrix[1], matrix[0]) / (math.pi / 2)
    return round(quarters) % 4 if abs(quarters - round(quarters)) < 0.05 else SLANTED


def _read_style(
    text: Any, index: int, text_object: TextObject, page: Matrix, fonts: dict[int, tuple[str, bool]]
) -> GlyphStyle | None:
    """Return the style of a character, or None if it is not painted, like the text that OCR lays over a scan."""
    handle = text.raw
    item = pdfium.FPDFText_GetTextObject(handle, index)
    mode = pdfium.FPDFTextObj_GetTextRenderMode(item)
    if mode in UNPAINTED_MODES:
        return None
    font = pdfium.FPDFTextObj_GetFont(item)
    key = ctypes.addressof(font.contents) if font else 0
    if key not in fonts:
        buffer = ctypes.create_string_buffer(256)
        pdfium.FPDFFont_GetBaseFontName(font, buffer, len(buffer))
        name = buffer.value.decode("latin-1").lower()
        fonts[key] = name, bool(_BOLD.search(name))
    name, bold = fonts[key]
    matrix = compose(_glyph_matrix(handle, index), page)
    a, b, c, d, _, _ = matrix
    font_size = pdfium.FPDFText_GetFontSize(handle, index)
    size = abs(font_size * (a * d - b * c)) / (math.hypot(a, b) or 1)
    turns = _direction(matrix if font_size >= 0 else compose(matrix, QUARTER_TURNS[2]))
    if size < 2:  # A Type 3 font keeps its scale in a matrix of its own.
        left, bottom, right, top = text.get_charbox(index, loose=True)
        size = max(top - bottom, 1.6 * (right - left), 1)
    _, baseline = transform_point(QUARTER_TURNS[max(turns, 0)], *transform_point(page, *_origin(handle, index)))
    bold = bold or mode == pdfium.FPDF_TEXTRENDERMODE_FILL_STROKE or text_object.overprinted
    return GlyphStyle(round(baseline, 1), round(size, 1), bold, turns, name, text_object.order, text_object.pale)
