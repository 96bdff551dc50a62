"""Small grey images of the parts of pages that are cited."""

import io
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any

import pypdfium2
from PIL import Image, ImageOps

from borsa_rules.extract.limits import RefusalError
from borsa_rules.extract.pdf.painted.attachments import Bundle

_PIXELS_A_POINT = 1.5
_LONGEST_SIDE = 1800
# In points. The headings that give a cell its meaning stand above it.
_ABOVE, _BELOW, _MARGIN = 150, 50, 10
# Sixteen greys keep small print legible, at a third of the size of a full grey image.
_GREYS = bytes(17 * grey for grey in range(16) for _ in "rgb")
_NEAREST_GREY = [round(level / 17) for level in range(256)]


def draw_crops(data: bytes, cited: dict[int, list[list[float] | None]]) -> Iterator[tuple[bytes, list[float]]]:
    """A child's job: a PNG for each page of `cited`, around its boxes. A box of None is the whole page."""
    with closing(Bundle(data)) as pdf:
        for number, boxes in cited.items():
            try:
                yield _image(pdf, number, boxes)
            except pypdfium2.PdfiumError as error:
                raise RefusalError(str(error)) from None


def _image(pdf: Any, number: int, boxes: Sequence[list[float] | None]) -> tuple[bytes, list[float]]:
    """The stretch of the page around the boxes, and its left, top, width and height in points."""
    with closing(pdf[number - 1]) as page:
        width, height = page.get_size()
        scale = min(_PIXELS_A_POINT, _LONGEST_SIDE / max(width, height))
        whole: Image.Image = page.render(scale=scale, grayscale=True).to_pil().convert("L")
    area = _around(whole, [[edge * scale for edge in box or (0, 0, width, height)] for box in boxes], scale)
    image = whole.crop(area).point(_NEAREST_GREY)
    image.putpalette(_GREYS)
    file = io.BytesIO()
    image.save(file, "png", bits=4, compress_level=4)
    return file.getvalue(), [round(pixels / scale, 1) for pixels in (*area[:2], *image.size)]


def _around(page: Image.Image, boxes: Sequence[list[float]], scale: float) -> tuple[int, int, int, int]:
    """As wide as the print, so that a row's label is never cut off, and as high as the boxes and their context."""
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    ink = ImageOps.invert(page).getbbox() or (0, 0, *page.size)
    left = _within(min(ink[0], *lefts) - _MARGIN * scale, 0, page.width - 1)
    top = _within(min(tops) - _ABOVE * scale, 0, page.height - 1)
    right = _within(max(ink[2], *rights) + _MARGIN * scale, left + 1, page.width)
    return left, top, right, _within(max(bottoms) + _BELOW * scale, top + 1, page.height)


def _within(edge: float, least: int, most: int) -> int:
    return min(max(round(edge), least), most)
