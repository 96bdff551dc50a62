"""Images, and text drawn as outlines: where they are, and enough of their look to tell a logo from a table."""

from typing import TYPE_CHECKING, Any

from borsa_rules.extract.pdf.geometry import Frame, centre, clusters, holds
from borsa_rules.extract.pdf.painted.ink import Drawing, Picture
from borsa_rules.extract.pdf.painted.raster import Window, switched_off
from borsa_rules.model.document import Box

if TYPE_CHECKING:
    from PIL.Image import Image

_MARGIN = 0.075  # The share of a page's height, at each end, that no body reaches.
_INK = [255] * 200 + [0] * 56
_MOST_DRAWN = 12
_TALL = 110  # Points.


def read_pictures(page: Any, frame: Frame, drawing: Drawing) -> list[Picture]:
    """Those in the margins, and those that are all of one colour, are left out."""
    pictures = [Picture(box) for box, _ in clusters(drawing.images, 1, 1)]  # Printers cut an image into strips.
    words = [box for box, count in clusters(drawing.letters, 2.5, 0) if count > 1 and box[2] - box[0] > box[3] - box[1]]
    pictures += [Picture(box, outlines=True) for box, _ in clusters(words, 12, 8)]
    pictures = [picture for picture in pictures if _reaches_body(picture.box, frame)]
    # Drawing a picture takes longer than reading a page, so one that can be no logo or background is not drawn.
    unclear = [picture for picture in pictures if _may_be_ornament(picture.box, frame, drawing)][:_MOST_DRAWN]
    with switched_off([text.item for text in drawing.texts] if unclear else []):
        blank = [picture for picture in unclear if not _look_at(picture, page, frame)]
    return [picture for picture in pictures if picture not in blank]


def _may_be_ornament(box: Box, frame: Frame, drawing: Drawing) -> bool:
    if box[3] - box[1] < _TALL or frame.page == 1:
        return True
    return any(holds(box, *centre(text.box)) for text in drawing.texts if text.box[2] - text.box[0] > 3)


def _reaches_body(box: Box, frame: Frame) -> bool:
    left, top, right, bottom = box
    return (
        min(right - left, bottom - top) > 4 and bottom > _MARGIN * frame.height and top < (1 - _MARGIN) * frame.height
    )


def _look_at(picture: Picture, page: Any, frame: Frame) -> bool:
    """Fill in its look. False if there is nothing to see."""
    window = Window.on(page, frame, picture.box, 1.5)
    grey = window.draw().convert("L")
    inner = grey.crop((2, 2, max(3, grey.width - 3), max(3, grey.height - 3)))
    shades = [shade for shade, count in enumerate(inner.histogram()) if count]
    ink = grey.point(_INK)
    picture.inked = ink.histogram()[255] / (ink.width * ink.height)
    picture.ruled = _count_rules(ink) >= 3
    return shades[-1] - shades[0] > 16


def _count_rules(ink: "Image") -> int:
    """Stretches of ink from side to side, with paper between them."""
    from PIL.Image import Resampling

    box = ink.getbbox()
    if not box:
        return 0
    rows = ink.crop(box).resize((1, box[3] - box[1]), Resampling.BOX).tobytes()
    full = [share > 230 for share in rows]
    return sum(is_full and not was_full for was_full, is_full in zip([False, *full], full, strict=False))
