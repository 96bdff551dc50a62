"""Renders small grey images of the cited parts of pages."""

import io
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any

import pypdfium2
from PIL import Image, ImageOps

from borsa_rules.extract.limits import RefusalError
from borsa_rules.extract.pdf.content.attachments import PdfWithAnnexes

_PIXELS_PER_POINT = 1.5
_LONGEST_SIDE = 1800
# In points. More is shown above a cell, to include its headings.
_ABOVE, _BELOW, _MARGIN = 150, 50, 10
# Sixteen greys keep small print legible, at a third of the size of a full grey image.
_GREYS = bytes(17 * grey for grey in range(16) for _ in "rgb")
_NEAREST_GREY = [round(level / 17) for level in range(256)]


def draw_crops(data: bytes, cited: dict[int, list[list[float] | None]]) -> Iterator[tuple[bytes, list[float]]]:
    """Yield a PNG and its position for the area around the boxes on each page of `cited`. This runs in a child process.

    A box of None means the whole page.
    """
    with closing(PdfWithAnnexes(data)) as pdf:
        for number, boxes in cited.items():
            try:
                yield _render_crop(pdf, number, boxes)
            except pypdfium2.PdfiumError as error:
                raise RefusalError(str(error)) from None


def _render_crop(pdf: Any, number: int, boxes: Sequence[list[float] | None]) -> tuple[bytes, list[float]]:
    """Return a PNG of the area around the boxes, and that area's left, top, width and height in points."""
    with closing(pdf[number - 1]) as page:
        width, height = page.get_size()
        scale = min(_PIXELS_PER_POINT, _LONGEST_SIDE / max(width, height))
        whole: Image.Image = page.render(scale=scale, grayscale=True).to_pil().convert("L")
    area = _crop_area(whole, [[edge * scale for edge in box or (0, 0, width, height)] for box in boxes], scale)
    image = whole.crop(area).point(_NEAREST_GREY)
    image.putpalette(_GREYS)
    file = io.BytesIO()
    image.save(file, "png", bits=4, compress_level=4)
    return file.getvalue(), [round(pixels / scale, 1) for pixels in (*area[:2], *image.size)]


def _crop_area(page: Image.Image, boxes: Sequence[list[float]], scale: float) -> tuple[int, int, int, int]:
    """Return the pixel box to crop. It spans the page's whole printed width, so that a row's label is included."""
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    printed = ImageOps.invert(page).getbbox() or (0, 0, *page.size)
    left = _clamp(min(printed[0], *lefts) - _MARGIN * scale, 0, page.width - 1)
    top = _clamp(min(tops) - _ABOVE * scale, 0, page.height - 1)
    right = _clamp(max(printed[2], *rights) + _MARGIN * scale, left + 1, page.width)
    return left, top, right, _clamp(max(bottoms) + _BELOW * scale, top + 1, page.height)


def _clamp(edge: float, least: int, most: int) -> int:
    return min(max(round(edge), least), most)
