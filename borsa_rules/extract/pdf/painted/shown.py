"""The glyphs that a page shows. Text in doubt is drawn, and counts only where it changes the picture."""

from contextlib import closing
from typing import TYPE_CHECKING, Any

from borsa_rules.extract.pdf.geometry import Frame, Matrix, enclose, holds, intersect
from borsa_rules.extract.pdf.painted.drawing import read_drawing
from borsa_rules.extract.pdf.painted.glyphs import find_frame, read_glyphs
from borsa_rules.extract.pdf.painted.ink import Drawing, Glyph, Impression, Overlay
from borsa_rules.extract.pdf.painted.layers import switch_off_hidden_layers
from borsa_rules.extract.pdf.painted.raster import Window, set_active, switched_off
from borsa_rules.model.document import Box

if TYPE_CHECKING:
    from PIL.Image import Image

_PIXELS_A_POINT = 2.5
_CHANGED = [0] * 17 + [255] * 239  # A difference of 16 in 255 is not seen.
_MOST_PASSES = 6


def read_painted(page: Any, number: int) -> tuple[Frame, Drawing, list[Glyph]]:
    off = switch_off_hidden_layers(page)
    with closing(page.get_textpage()) as text:
        frame, matrix = find_frame(page, text, number)
        drawing = read_drawing(page, matrix, (0, 0, frame.width, frame.height), off)
        return frame, drawing, _shown_glyphs(page, text, frame, matrix, drawing)


def unread_boxes(page: Any, number: int) -> list[Box]:
    """Where the file may hold text that is not read: hidden, painted twice, or a watermark. As displayed."""
    frame, drawing, _ = read_painted(page, number)
    texts = [text for text in drawing.texts if text.doubtful or text.pale or text.is_mostly_cut]
    return [frame.displayed(box) for box in drawing.off + [text.box for text in texts + drawing.clipped]]


def _shown_glyphs(page: Any, text: Any, frame: Frame, matrix: Matrix, drawing: Drawing) -> list[Glyph]:
    """`text` is PDFium's reading of the whole page.

    That reading drops a glyph that repeats another in the same place, even if only the repeat shows.
    So text that is clipped away or in doubt is never read together with the rest.
    """
    doubtful = [impression for impression in drawing.texts if impression.doubtful]
    if not doubtful:
        drawing.covers = []  # Any that there are lie on text that is clipped away.
    if not doubtful and not drawing.clipped:
        return read_glyphs(text, matrix, drawing.texts)
    plain = [impression for impression in drawing.texts if not impression.doubtful]
    set_active(_items(drawing.clipped), False)
    with switched_off(_items(doubtful)), closing(page.get_textpage()) as rest:
        glyphs = read_glyphs(rest, matrix, plain)
    if doubtful:
        seen, hidden = _look_at(doubtful, plain, page, frame, matrix)
        drawing.covers = [cover for cover in drawing.covers if _under(cover, hidden) > 4 * _under(cover, seen)]
        glyphs += seen
        glyphs.sort(key=lambda glyph: glyph.stroke.order)
    return glyphs


def _items(impressions: list[Impression]) -> list[Any]:
    return [impression.item for impression in impressions]


def _under(cover: Overlay, glyphs: list[Glyph]) -> int:
    return sum(
        glyph.stroke.order < cover.order and glyph.text != " " and holds(cover.box, *glyph.centre) for glyph in glyphs
    )


def _look_at(
    doubtful: list[Impression], plain: list[Impression], page: Any, frame: Frame, matrix: Matrix
) -> tuple[list[Glyph], list[Glyph]]:
    """The glyphs that show, and those that do not."""
    from PIL import ImageChops

    sheet = (0, 0, frame.width, frame.height)
    area = intersect(enclose(impression.box for impression in doubtful), sheet) or sheet
    window = Window.on(page, frame, area, _PIXELS_A_POINT)
    set_active(_items(doubtful), False)
    before = window.draw()
    seen: list[Glyph] = []
    hidden: list[Glyph] = []
    others = list(plain)
    for group in _apart(doubtful):
        set_active(_items(group), True)
        after = window.draw()
        changed = ImageChops.difference(before, after).point(_CHANGED * 3)
        inks: dict[Glyph, Box] = {}
        with switched_off(_items(others)), closing(page.get_textpage()) as text:
            glyphs = read_glyphs(text, matrix, group, inks)
        shows = True
        clips = {impression.order: impression.seen for impression in group}
        for glyph in glyphs:
            if glyph.text != " ":  # A space goes the way of the glyph before it.
                ink = intersect(inks[glyph], clips[glyph.stroke.order])
                shows = ink is not None and _fills(changed, window.locate(ink))
            (seen if shows else hidden).append(glyph)
        before = after
        others += group
    return seen, hidden


def _apart(impressions: list[Impression]) -> list[list[Impression]]:
    """Groups in which no text lies over another, so that each change in the picture has one cause."""
    groups: list[list[Impression]] = [[] for _ in range(_MOST_PASSES)]
    for impression in impressions:
        free = (group for group in groups if not any(_overlap(impression.box, other.box) for other in group))
        next(free, groups[-1]).append(impression)
    return [group for group in groups if group]


def _overlap(box: Box, other: Box) -> bool:
    return box[1] + 0.5 < other[3] and other[1] + 0.5 < box[3] and box[0] + 0.5 < other[2] and other[0] + 0.5 < box[2]


def _fills(changes: "Image", box: tuple[int, int, int, int]) -> bool:
    """The tip of a glyph that a box all but covers is no glyph."""
    changed = changes.crop(box).getbbox()
    if changed is None:
        return False
    return all(changed[side + 2] - changed[side] >= 0.4 * (box[side + 2] - box[side] - 2) for side in (0, 1))
