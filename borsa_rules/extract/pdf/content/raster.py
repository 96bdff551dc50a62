"""Renders parts of a page with PDFium, for when the list of objects does not show what is visible."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from math import ceil, floor, sqrt
from typing import TYPE_CHECKING, Any

import pypdfium2
import pypdfium2.raw as pdfium

from borsa_rules.extract.pdf.geometry import Frame
from borsa_rules.model.document import Box

if TYPE_CHECKING:
    from PIL.Image import Image

_MAX_PIXELS = 6_000_000


def set_active(handles: Iterable[Any], *, active: bool) -> None:
    """Switch objects on or off. An object that is off is neither drawn nor read as text."""
    for handle in handles:
        pdfium.FPDFPageObj_SetIsActive(handle, active)


@contextmanager
def switched_off(handles: list[Any]) -> Iterator[None]:
    set_active(handles, active=False)
    try:
        yield
    finally:
        set_active(handles, active=True)


def paints_anything(page: Any) -> bool:
    """Return whether the active objects paint anything. The background is transparent, so white counts too."""
    width, height = (max(1, min(ceil(side / 2), 600)) for side in page.get_size())
    bitmap = pypdfium2.PdfBitmap.new_native(width, height, pdfium.FPDFBitmap_BGRA)
    pdfium.FPDF_RenderPageBitmap(bitmap, page, 0, 0, width, height, 0, 0)
    pixels = bytes(bitmap.buffer)
    bitmap.close()
    return pixels != bytes(len(pixels))


class PageRegion:
    """A part of a page, to be drawn as displayed and without annotations. `pixels` is its box at `scale`."""

    def __init__(self, page: Any, frame: Frame, box: Box, scale: float) -> None:
        left, top, right, bottom = frame.displayed(box)
        scale = min(scale, sqrt(_MAX_PIXELS / ((right - left + 1) * (bottom - top + 1))))
        self.page, self.frame, self.scale = page, frame, scale
        self.pixels = floor(left * scale), floor(top * scale), ceil(right * scale) + 1, ceil(bottom * scale) + 1

    def draw(self) -> "Image":
        left, top, right, bottom = self.pixels
        bitmap = pypdfium2.PdfBitmap.new_native(right - left, bottom - top, pdfium.FPDFBitmap_BGR)
        bitmap.fill_rect((255, 255, 255, 255), 0, 0, right - left, bottom - top)
        width, height = (round(side * self.scale) for side in self.page.get_size())
        pdfium.FPDF_RenderPageBitmap(bitmap, self.page, -left, -top, width, height, 0, 0)
        image: Image = bitmap.to_pil()
        return image

    def locate(self, box: Box) -> tuple[int, int, int, int]:
        """Convert a box on the upright page to the pixels of this region."""
        left, top, right, bottom = (edge * self.scale for edge in self.frame.displayed(box))
        x, y = self.pixels[:2]
        return floor(left) - x, floor(top) - y, ceil(right) - x, ceil(bottom) - y
