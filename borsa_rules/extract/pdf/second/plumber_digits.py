"""Holds the digits that each page shows against those that pdfplumber reads there, with a parser of its own."""

import io
import logging
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from typing import Any, NamedTuple

import pdfplumber
import pypdfium2.raw as pdfium

from borsa_rules.extract.pdf.geometry import QUARTER_TURNS, Frame, Matrix, clusters, holds, move, move_box
from borsa_rules.extract.pdf.painted.attachments import Bundle
from borsa_rules.extract.pdf.painted.characters import decode
from borsa_rules.extract.pdf.painted.glyphs import find_frame
from borsa_rules.extract.pdf.painted.ink import Glyph
from borsa_rules.extract.pdf.painted.shown import read_painted, unread_boxes
from borsa_rules.model.document import Box, Flaw, Place

_SAME_PLACE = 2.5  # Points. Two digits side by side are farther apart.
_UNPAINTED = (pdfium.FPDF_TEXTRENDERMODE_INVISIBLE, pdfium.FPDF_TEXTRENDERMODE_CLIP)
_MOST_FLAWS = 5  # For one page.


class Digit(NamedTuple):
    """A digit, and where its baseline starts on the upright page."""

    text: str
    x: float
    y: float


def check_text(data: bytes, first: int) -> Iterator[list[Flaw] | None]:
    """A child's job: the flaws of each page from the index `first` on, and then None."""
    logging.getLogger("pdfminer").setLevel(logging.CRITICAL)
    opened: dict[int, Any] = {}
    with closing(Bundle(data)) as bundle:
        for index in range(first, len(bundle)):
            own, document, at = bundle.locate(index)
            try:
                if id(document) not in opened:
                    opened[id(document)] = pdfplumber.open(io.BytesIO(own))
                with closing(opened[id(document)].pages[at]) as theirs, closing(document[at]) as page:
                    flaws = _compare(document, at, index + 1, page, theirs)
            except MemoryError:
                raise
            except Exception as error:  # pdfminer fails in many ways on odd files, and the first reading still stands.
                message = f"pdfplumber could not read the text of this page a second time ({type(error).__name__})"
                flaws = [Flaw("no_second_reading", message, Place(page=index + 1))]
            yield flaws
    yield None


def _compare(document: Any, index: int, number: int, page: Any, plumbed: Any) -> list[Flaw]:
    with closing(page.get_textpage()) as text:
        frame, matrix = find_frame(page, text, number)
    ours = [digit for glyph in read_painted(page, number)[2] for digit in _our_digits(glyph)]
    sheet = (0, 0, frame.width, frame.height)
    theirs = [digit for digit in _their_digits(plumbed, matrix) if holds(sheet, digit.x, digit.y)]
    only_ours, only_theirs = _unmatched(ours, theirs), _unmatched(theirs, ours)
    if only_theirs:
        only_theirs = _not_hidden(only_theirs, document, index, frame, matrix)
    only_ours, only_theirs = _without_drift(only_ours, only_theirs)
    found = [
        *_figures(only_ours, "is read here, and not by pdfplumber"),
        *_figures(only_theirs, "is read only by pdfplumber"),
    ]
    return [Flaw("text_disagreement", message, frame.place(box)) for message, box in found[:_MOST_FLAWS]]


def _digits_in(text: str) -> list[str]:
    return [sign for sign in unicodedata.normalize("NFKC", text) if sign.isascii() and sign.isdigit()]


def _our_digits(glyph: Glyph) -> list[Digit]:
    """Slanted text is a watermark, and has no place on the upright page."""
    if glyph.text.isalpha() or glyph.stroke.turns < 0:
        return []
    x, y = move(QUARTER_TURNS[-glyph.stroke.turns], glyph.left, glyph.stroke.baseline)
    return [Digit(digit, x, y) for digit in _digits_in(glyph.text)]


def _their_digits(page: Any, matrix: Matrix) -> Iterator[Digit]:
    left, bottom, right, top = page.page_obj.mediabox
    for character in page.chars:
        text, (a, b, *_, x, y) = character["text"], character["matrix"]
        is_slanted = min(abs(a), abs(b)) > 0.08 * max(abs(a), abs(b))
        if text.isalpha() or text.startswith("(cid:") or is_slanted or max(character["height"], character["width"]) < 1:
            continue
        # pdfplumber gives places on the page as it is turned, from the corner of its media box.
        turned = {90: (right - y, bottom + x), 180: (right - x, top - y), 270: (left + y, top - x)}
        origin = move(matrix, *turned.get(page.rotation, (left + x, bottom + y)))
        shown = "".join(decode(ord(sign), character["fontname"].lower()) for sign in text)
        yield from (Digit(digit, *origin) for digit in _digits_in(shown))


def _unmatched(digits: list[Digit], others: list[Digit]) -> list[Digit]:
    """Return the digits that the other reader has nowhere near. One may match two that are overprinted."""
    rows: defaultdict[tuple[str, int], list[Digit]] = defaultdict(list)
    for other in others:
        for row in {round((other.y + shift) / _SAME_PLACE) for shift in (-_SAME_PLACE, 0, _SAME_PLACE)}:
            rows[other.text, row].append(other)
    return [
        digit
        for digit in digits
        if not any(abs(digit.x - other.x) < _SAME_PLACE for other in rows[digit.text, round(digit.y / _SAME_PLACE)])
    ]


def _without_drift(ours: list[Digit], theirs: list[Digit]) -> tuple[list[Digit], list[Digit]]:
    """The readers may differ on a font's widths or on a raised mark, and so place the same digits a little apart."""
    left, kept = list(theirs), []
    for digit in ours:
        near = (other for other in left if abs(other.y - digit.y) < 4 * _SAME_PLACE and abs(other.x - digit.x) < 60)
        if twin := next((other for other in near if other.text == digit.text), None):
            left.remove(twin)
        else:
            kept.append(digit)
    return kept, left


def _not_hidden(digits: list[Digit], document: Any, index: int, frame: Frame, matrix: Matrix) -> list[Digit]:
    """Return the digits that are not known to be hidden. The page is loaded afresh, as reading it switches text off."""
    with closing(document[index]) as page:
        with closing(page.get_textpage()) as text:
            hidden = [frame.displayed(box) for box in _unpainted_boxes(text, matrix)]
        hidden += unread_boxes(page, frame.page)
    grown = [(left - 3, top - 3, right + 3, bottom + 3) for left, top, right, bottom in hidden]
    places = [frame.displayed((digit.x, digit.y, digit.x, digit.y))[:2] for digit in digits]
    return [digit for digit, place in zip(digits, places, strict=True) if not any(holds(box, *place) for box in grown)]


def _unpainted_boxes(text: Any, matrix: Matrix) -> Iterator[Box]:
    for index in range(text.count_chars()):
        item = pdfium.FPDFText_GetTextObject(text, index)
        if item and pdfium.FPDFTextObj_GetTextRenderMode(item) in _UNPAINTED:
            yield move_box(matrix, text.get_charbox(index, loose=True))


def _figures(digits: list[Digit], cause: str) -> Iterator[tuple[str, Box]]:
    for box, _ in clusters([(digit.x, digit.y - 8, digit.x + 6, digit.y) for digit in digits], 6, 0):
        figure = "".join(digit.text for digit in digits if holds(box, digit.x, digit.y))
        yield f"the figure {figure[:20]!r} {cause}", box
