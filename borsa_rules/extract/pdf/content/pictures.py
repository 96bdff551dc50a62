"""Finds images and text drawn as outlines, and measures their dark pixels and rules to tell a logo from a table."""

from typing import TYPE_CHECKING, Any

from borsa_rules.extract.pdf.content.primitives import Drawing, Picture
from borsa_rules.extract.pdf.content.raster import PageRegion, switched_off
from borsa_rules.extract.pdf.geometry import Frame, centre, clusters, contains
from borsa_rules.model.document import Box

if TYPE_CHECKING:
    from PIL.Image import Image

_MARGIN = 0.075  # The share of a page's height, at each end, that contains no body text.
_DARK_PIXELS = [255] * 200 + [0] * 56
_MAX_RENDERED = 12
_TALL = 110  # Points.


def read_pictures(page: Any, frame: Frame, drawing: Drawing) -> list[Picture]:
    """Return the page's pictures, except those in the margins and those that are all of one colour."""
    pictures = [picture for picture in _find_pictures(drawing) if _reaches_body(picture.box, frame)]
    # Rendering a picture takes longer than reading a page, so it is done only for a possible logo or background.
    unclear = [picture for picture in pictures if _may_be_decoration(picture.box, frame, drawing)][:_MAX_RENDERED]
    if not unclear:
        return pictures
    with switched_off([text.handle for text in drawing.texts]):
        blank = [picture for picture in unclear if not _measure(picture, page, frame)]
    return [picture for picture in pictures if picture not in blank]


def _find_pictures(drawing: Drawing) -> list[Picture]:
    images = [Picture(box) for box, _ in clusters(drawing.images, 1, 1)]  # Printers cut an image into strips.
    shapes = clusters(drawing.letter_shapes, 2.5, 0)
    words = [box for box, count in shapes if count > 1 and box[2] - box[0] > box[3] - box[1]]
    return images + [Picture(box, is_outline_text=True) for box, _ in clusters(words, 12, 8)]


def _may_be_decoration(box: Box, frame: Frame, drawing: Drawing) -> bool:
    if box[3] - box[1] < _TALL or frame.page == 1:
        return True
    return any(contains(box, *centre(text.box)) for text in drawing.texts if text.box[2] - text.box[0] > 3)


def _reaches_body(box: Box, frame: Frame) -> bool:
    left, top, right, bottom = box
    is_in_margin = bottom <= _MARGIN * frame.height or top >= (1 - _MARGIN) * frame.height
    return min(right - left, bottom - top) > 4 and not is_in_margin


def _measure(picture: Picture, page: Any, frame: Frame) -> bool:
    """Render the picture and set its `dark_share` and `has_rules`. Return False if it is all of one colour."""
    grey = PageRegion(page, frame, picture.box, 1.5).draw().convert("L")
    inner = grey.crop((2, 2, max(3, grey.width - 3), max(3, grey.height - 3)))
    greys = [grey_level for grey_level, count in enumerate(inner.histogram()) if count]
    dark = grey.point(_DARK_PIXELS)
    picture.dark_share = dark.histogram()[255] / (dark.width * dark.height)
    picture.has_rules = _count_rules(dark) >= 3
    return greys[-1] - greys[0] > 16


def _count_rules(dark: "Image") -> int:
    """Count the dark bands that run from side to side of the image."""
    from PIL.Image import Resampling

    box = dark.getbbox()
    if not box:
        return 0
    rows = dark.crop(box).resize((1, box[3] - box[1]), Resampling.BOX).tobytes()
    full = [share > 230 for share in rows]
    return sum(is_full and not was_full for was_full, is_full in zip([False, *full], full, strict=False))
