"""Compares the digits that each page shows with those that pdfplumber, which has its own parser, reads there."""

import io
import string
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import Any, NamedTuple

import pdfplumber
import pypdfium2.raw as pdfium

from borsa_rules.extract.pdf.content.attachments import PdfWithAnnexes
from borsa_rules.extract.pdf.content.characters import decode
from borsa_rules.extract.pdf.content.glyphs import UNPAINTED_MODES
from borsa_rules.extract.pdf.content.primitives import Glyph
from borsa_rules.extract.pdf.content.visible_text import read_visible_content, skipped_text_boxes
from borsa_rules.extract.pdf.cross_check.table_parts import digits_in
from borsa_rules.extract.pdf.geometry import (
    QUARTER_TURNS,
    Frame,
    clusters,
    contains,
    grow,
    transform_box,
    transform_point,
)
from borsa_rules.model.document import Box, Flaw, Place

_SAME_PLACE = 2.5  # Points. Two digits side by side are farther apart.
_MAX_FLAWS = 5  # For one page.
_LETTERS_AND_SPACE = frozenset(map(ord, string.ascii_letters + " "))


class Digit(NamedTuple):
    """A digit, and where its baseline starts on the upright page."""

    text: str
    x: float
    y: float


def check_text(data: bytes, first: int) -> Iterator[list[Flaw] | None]:
    """Yield the flaws of each page from the index `first` on, and then None. This runs in a child process."""
    opened: dict[int, Any] = {}
    with closing(PdfWithAnnexes(data)) as pdf:
        for index in range(first, len(pdf)):
            source, document, local_index = pdf.locate(index)
            try:
                if id(document) not in opened:
                    opened[id(document)] = pdfplumber.open(io.BytesIO(source))
                with closing(opened[id(document)].pages[local_index]) as plumber_page:
                    flaws = _compare(document, local_index, index + 1, plumber_page)
            except MemoryError:
                raise
            except Exception as error:  # pdfminer fails in many ways on odd files. Our own reading is kept.
                message = f"pdfplumber could not read the text of this page a second time ({type(error).__name__})"
                flaws = [Flaw("no_second_reading", message, Place(page=index + 1))]
            yield flaws
    yield None


def _compare(document: Any, index: int, number: int, plumber_page: Any) -> list[Flaw]:
    with closing(document[index]) as page:
        frame, _, glyphs = read_visible_content(page, number, _LETTERS_AND_SPACE)
    our_digits = [digit for glyph in glyphs for digit in _our_digits(glyph)]
    plumber_digits = list(_plumber_digits(plumber_page, frame))
    only_ours, only_plumber = _unmatched(our_digits, plumber_digits), _unmatched(plumber_digits, our_digits)
    if only_plumber:
        only_plumber = _not_hidden(only_plumber, document, index, frame)
    only_ours, only_plumber = _without_drift(only_ours, only_plumber)
    differences = [
        *_describe_figures(only_ours, "is read here, and not by pdfplumber"),
        *_describe_figures(only_plumber, "is read only by pdfplumber"),
    ]
    return [Flaw("text_disagreement", message, frame.place(box)) for message, box in differences[:_MAX_FLAWS]]


def _our_digits(glyph: Glyph) -> list[Digit]:
    """Return the digits of a glyph. Slanted text is a watermark, and is left out."""
    if glyph.text.isalpha() or glyph.style.turns < 0:
        return []
    x, y = transform_point(QUARTER_TURNS[-glyph.style.turns], glyph.left, glyph.style.baseline)
    return [Digit(digit, x, y) for digit in digits_in(glyph.text)]


def _plumber_digits(page: Any, frame: Frame) -> Iterator[Digit]:
    """Yield the digits that pdfplumber reads within the frame, except slanted and tiny ones."""
    left, bottom, right, top = page.page_obj.mediabox
    for character in _characters(page.layout):
        text = character.get_text()
        if text.isalpha() or text.isspace() or text.startswith("(cid:"):
            continue
        a, b, _, _, x, y = character.matrix
        is_slanted = min(abs(a), abs(b)) > 0.08 * max(abs(a), abs(b))
        if is_slanted or max(character.height, character.width) < 1:
            continue
        # pdfplumber's coordinates are on the rotated page, measured from the corner of its media box.
        turned = {90: (right - y, bottom + x), 180: (right - x, top - y), 270: (left + y, top - x)}
        origin = transform_point(frame.matrix, *turned.get(page.rotation, (left + x, bottom + y)))
        if contains(frame.box, *origin):
            shown = "".join(decode(ord(letter), str(character.fontname).lower()) for letter in text)
            yield from (Digit(digit, *origin) for digit in digits_in(shown))


def _characters(layout: Any) -> Iterator[Any]:
    """Yield the characters of a page's layout. `Page.chars` gives the same, but converts every object first."""
    for item in layout:
        if hasattr(item, "fontname"):
            yield item
        elif isinstance(item, Iterable):
            yield from _characters(item)


def _unmatched(digits: list[Digit], others: list[Digit]) -> list[Digit]:
    """Return the `digits` with no equal in `others` at the same place. Overprinted digits may share a match."""
    rows: defaultdict[tuple[str, int], list[Digit]] = defaultdict(list)
    for other in others:
        for row in {round((other.y + shift) / _SAME_PLACE) for shift in (-_SAME_PLACE, 0, _SAME_PLACE)}:
            rows[other.text, row].append(other)
    return [
        digit
        for digit in digits
        if not any(abs(digit.x - other.x) < _SAME_PLACE for other in rows[digit.text, round(digit.y / _SAME_PLACE)])
    ]


def _without_drift(our_digits: list[Digit], plumber_digits: list[Digit]) -> tuple[list[Digit], list[Digit]]:
    """Return both lists without the digits that they share in nearly the same place.

    The two readers may differ on a font's widths or on a superscript, and so place the same digit a little apart.
    """
    remaining, kept = list(plumber_digits), []
    for digit in our_digits:
        same = (other for other in remaining if other.text == digit.text and abs(other.y - digit.y) < 4 * _SAME_PLACE)
        if match := next((other for other in same if abs(other.x - digit.x) < 60), None):
            remaining.remove(match)
        else:
            kept.append(digit)
    return kept, remaining


def _not_hidden(digits: list[Digit], document: Any, index: int, frame: Frame) -> list[Digit]:
    """Return the digits that are not known to be hidden. The page is reloaded, as reading it deactivates objects."""
    with closing(document[index]) as page:
        with closing(page.get_textpage()) as text:
            hidden = list(_unpainted_boxes(text, frame))
        hidden += skipped_text_boxes(page, frame.page)
    places = {digit: frame.displayed((digit.x, digit.y, digit.x, digit.y))[:2] for digit in digits}
    return [digit for digit in digits if not any(contains(grow(box, 3, 3), *places[digit]) for box in hidden)]


def _unpainted_boxes(text: Any, frame: Frame) -> Iterator[Box]:
    for index in range(text.count_chars()):
        handle = pdfium.FPDFText_GetTextObject(text, index)
        if handle and pdfium.FPDFTextObj_GetTextRenderMode(handle) in UNPAINTED_MODES:
            yield frame.displayed(transform_box(frame.matrix, text.get_charbox(index, loose=True)))


def _describe_figures(digits: list[Digit], cause: str) -> Iterator[tuple[str, Box]]:
    for box, _ in clusters([(digit.x, digit.y - 8, digit.x + 6, digit.y) for digit in digits], 6, 0):
        figure = "".join(digit.text for digit in digits if contains(box, digit.x, digit.y))
        yield f"the figure {figure[:20]!r} {cause}", box
