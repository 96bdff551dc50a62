"""The glyphs of a page, from PDFium."""

import ctypes
import math
import re
from collections import Counter
from typing import Any

import pypdfium2.raw as pdfium

from borsa_rules.extract.limits import MAX_PAGE_OBJECTS, RefusalError
from borsa_rules.extract.pdf.geometry import QUARTER_TURNS, Frame, Matrix, compose, move, move_box, turn_page
from borsa_rules.extract.pdf.painted.characters import NOTHING, STRIKING_ACCENTS, decode, decode_unmapped
from borsa_rules.extract.pdf.painted.ink import SLANTED, Glyph, Impression, Stroke
from borsa_rules.extract.pdf.painted.objects import unchecked
from borsa_rules.model.document import Box

_BOLD = re.compile(r"bold|black|heavy|demi|cmbx|-bd|-medi\b")
_HIGH_HALVES, _LOW_HALVES = range(0xD800, 0xDC00), range(0xDC00, 0xE000)
_UNPAINTED = (pdfium.FPDF_TEXTRENDERMODE_INVISIBLE, pdfium.FPDF_TEXTRENDERMODE_CLIP)


_unicode = unchecked(pdfium.FPDFText_GetUnicode, ctypes.c_uint)
_text_object = unchecked(pdfium.FPDFText_GetTextObject, ctypes.c_void_p)
_loose_box = unchecked(pdfium.FPDFText_GetLooseCharBox, ctypes.c_int)
_matrix_of = unchecked(pdfium.FPDFText_GetMatrix, ctypes.c_int)
_origin_of = unchecked(pdfium.FPDFText_GetCharOrigin, ctypes.c_int)
_has_no_mapping = unchecked(pdfium.FPDFText_HasUnicodeMapError, ctypes.c_int)


def find_frame(page: Any, text: Any, number: int) -> tuple[Frame, Matrix]:
    """The upright frame of a page, and the matrix that takes PDF coordinates to it."""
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
    return (Frame(number, height, width, turns) if turns % 2 else Frame(number, width, height, turns)), matrix


def _has_upright_body(text: Any, matrix: Matrix) -> bool:
    """Return whether a third of the words are upright. Vertical headers can have more letters than their table."""
    codes = [_unicode(text.raw, index) for index in range(min(text.count_chars(), MAX_PAGE_OBJECTS))]
    starts = [index for index, code in enumerate(codes) if code > 32 and (not index or codes[index - 1] <= 32)]
    upright = sum(_direction(compose(_glyph_matrix(text.raw, index), matrix)) == 0 for index in starts)
    return 3 * upright >= len(starts)


def read_glyphs(
    text: Any, matrix: Matrix, impressions: list[Impression], inks: dict[Glyph, Box] | None = None
) -> list[Glyph]:
    """The glyphs of `impressions`. If `inks` is given, it gets the box around each glyph's ink."""
    count = text.count_chars()
    if count > MAX_PAGE_OBJECTS:
        raise RefusalError(f"it has {count:,} characters; the limit is {MAX_PAGE_OBJECTS:,} a page")
    handle, box = text.raw, pdfium.FS_RECTF()
    box_pointer = ctypes.byref(box)
    glyphs: list[Glyph] = []
    fonts: dict[int, tuple[str, bool]] = {}
    wanted = {ctypes.addressof(impression.item.contents): impression for impression in impressions}
    current, stroke = None, None
    a = c = e = 0.0
    for index in range(count):
        address = _text_object(handle, index)
        if not address:
            continue
        code = _unicode(handle, index)
        _loose_box(handle, index, box_pointer)
        if code <= 32 and box.left == box.right:  # A space or a line end that PDFium made up.
            continue
        if address != current:
            current = address
            stroke = _read_stroke(text, index, matrix, fonts) if address in wanted else None
            if stroke:
                impression = wanted[address]
                stroke.bold = stroke.bold or impression.overprinted
                stroke.order, stroke.pale = impression.order, impression.pale
                a, _, c, _, e, _ = compose(matrix, QUARTER_TURNS[max(stroke.turns, 0)])
        if stroke is None:
            continue
        if _has_no_mapping(handle, index):
            character = decode_unmapped(code, stroke.font)
        elif 32 <= code < 127 and "ding" not in stroke.font:
            character = chr(code)
        elif not (character := decode(_whole_code(handle, index) if code > 0xD7FF else code, stroke.font)):
            continue
        elif character in STRIKING_ACCENTS:
            if glyphs:
                glyphs[-1].struck = True
            continue
        if c:
            left, right = c * box.bottom + e, c * box.top + e
        else:
            left, right = a * box.left + e, a * box.right + e
        glyphs.append(Glyph(character, left, right, stroke) if left <= right else Glyph(character, right, left, stroke))
        if inks is not None:
            inks[glyphs[-1]] = move_box(matrix, text.get_charbox(index))
    return glyphs


def _whole_code(text: Any, index: int) -> int:
    """A character past U+FFFF comes as two halves, or twice over from Word's equations: the first half has it all."""
    code: int = _unicode(text, index)
    before, after = _unicode(text, index - 1), _unicode(text, index + 1)
    if code in _LOW_HALVES and before in _HIGH_HALVES:
        return NOTHING
    if code not in _HIGH_HALVES or after not in _LOW_HALVES:
        return code
    if (_unicode(text, index - 2), before) == (code, after) and _origin(text, index - 2) == _origin(text, index):
        return NOTHING
    return ord((chr(code) + chr(after)).encode("utf-16", "surrogatepass").decode("utf-16"))


def _origin(text: Any, index: int) -> tuple[float, float]:
    x, y = ctypes.c_double(), ctypes.c_double()
    _origin_of(text, index, ctypes.byref(x), ctypes.byref(y))
    return x.value, y.value


def _glyph_matrix(text: Any, index: int) -> Matrix:
    found = pdfium.FS_MATRIX()
    _matrix_of(text, index, ctypes.byref(found))
    return found.a, found.b, found.c, found.d, found.e, found.f


def _direction(matrix: Matrix) -> int:
    quarters = math.atan2(matrix[1], matrix[0]) / (math.pi / 2)
    return round(quarters) % 4 if abs(quarters - round(quarters)) < 0.05 else SLANTED


def _read_stroke(text: Any, index: int, page: Matrix, fonts: dict[int, tuple[str, bool]]) -> Stroke | None:
    """None for text that is not painted, such as the guesses that OCR lays over a scan."""
    handle = text.raw
    item = pdfium.FPDFText_GetTextObject(handle, index)
    mode = pdfium.FPDFTextObj_GetTextRenderMode(item)
    if mode in _UNPAINTED:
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
    _, baseline = move(QUARTER_TURNS[max(turns, 0)], *move(page, *_origin(handle, index)))
    return Stroke(
        round(baseline, 1), round(size, 1), bold or mode == pdfium.FPDF_TEXTRENDERMODE_FILL_STROKE, turns, name
    )
