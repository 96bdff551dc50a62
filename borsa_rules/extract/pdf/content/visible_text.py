"""Finds the glyphs that a page shows. Text that may be hidden is rendered, and counts only if it changes the image."""

from collections.abc import Container
from contextlib import closing
from typing import TYPE_CHECKING, Any

from borsa_rules.extract.pdf.content.drawing import read_drawing
from borsa_rules.extract.pdf.content.glyphs import find_frame, read_glyphs
from borsa_rules.extract.pdf.content.layers import switch_off_hidden_layers
from borsa_rules.extract.pdf.content.primitives import CoveringBox, Drawing, Glyph, TextObject
from borsa_rules.extract.pdf.content.raster import PageRegion, set_active, switched_off
from borsa_rules.extract.pdf.geometry import Frame, bounding_box, contains, intersect
from borsa_rules.model.document import Box

if TYPE_CHECKING:
    from PIL.Image import Image

_PIXELS_PER_POINT = 2.5
_CHANGED = [0] * 17 + [255] * 239  # A difference of up to 16 in 255 counts as invisible.
_MAX_RENDERINGS = 6


def read_visible_content(page: Any, number: int, unwanted: Container[int] = ()) -> tuple[Frame, Drawing, list[Glyph]]:
    """Return a page's upright frame, its drawing, and the glyphs that can be seen on it.

    The glyphs with an `unwanted` code point may be left out, to save time.
    """
    switched_off_addresses = switch_off_hidden_layers(page)
    with closing(page.get_textpage()) as text:
        frame = find_frame(page, text, number)
        drawing = read_drawing(page, frame, switched_off_addresses)
        if drawing.clipped or any(text_object.may_be_hidden for text_object in drawing.texts):
            return frame, drawing, _visible_glyphs(page, frame, drawing)
        return frame, drawing, read_glyphs(text, frame.matrix, drawing.texts, unwanted=unwanted)


def skipped_text_boxes(page: Any, number: int) -> list[Box]:
    """Return the boxes, as displayed, of text that our reader may skip: hidden text, clipped text and watermarks."""
    frame, drawing, _ = read_visible_content(page, number)
    texts = [text for text in drawing.texts if text.may_be_hidden or text.pale or text.is_mostly_cut]
    return [frame.displayed(box) for box in drawing.hidden_layer_boxes + [text.box for text in texts + drawing.clipped]]


def _visible_glyphs(page: Any, frame: Frame, drawing: Drawing) -> list[Glyph]:
    """Return the glyphs that can be seen, and keep in `drawing.covers` only the boxes that do hide text.

    PDFium drops a glyph that repeats another in the same place, even if only the repeat shows. So text that is clipped
    away or may be hidden is never read together with the rest.
    """
    may_be_hidden = [text_object for text_object in drawing.texts if text_object.may_be_hidden]
    certain = [text_object for text_object in drawing.texts if not text_object.may_be_hidden]
    set_active(_handles(drawing.clipped), active=False)
    with switched_off(_handles(may_be_hidden)), closing(page.get_textpage()) as rest:
        glyphs = read_glyphs(rest, frame.matrix, certain)
    if not may_be_hidden:
        drawing.covers = []  # Any covers lie only on text that is clipped away.
        return glyphs
    visible, hidden = _split_by_visibility(may_be_hidden, certain, page, frame)
    drawing.covers = [
        cover for cover in drawing.covers if _count_under(cover, hidden) > 4 * _count_under(cover, visible)
    ]
    return sorted(glyphs + visible, key=lambda glyph: glyph.style.order)


def _handles(text_objects: list[TextObject]) -> list[Any]:
    return [text_object.handle for text_object in text_objects]


def _count_under(cover: CoveringBox, glyphs: list[Glyph]) -> int:
    return sum(
        glyph.style.order < cover.order and glyph.text != " " and contains(cover.box, *glyph.centre) for glyph in glyphs
    )


def _split_by_visibility(
    may_be_hidden: list[TextObject], certain: list[TextObject], page: Any, frame: Frame
) -> tuple[list[Glyph], list[Glyph]]:
    """Return the glyphs of `may_be_hidden` that show when they are rendered, and those that do not."""
    from PIL import ImageChops

    area = intersect(bounding_box(text_object.box for text_object in may_be_hidden), frame.box) or frame.box
    region = PageRegion(page, frame, area, _PIXELS_PER_POINT)
    set_active(_handles(may_be_hidden), active=False)
    before = region.draw()
    visible: list[Glyph] = []
    hidden: list[Glyph] = []
    already_drawn = list(certain)
    for group in _non_overlapping_groups(may_be_hidden):
        set_active(_handles(group), active=True)
        after = region.draw()
        changed = ImageChops.difference(before, after).point(_CHANGED * 3)
        tight_boxes: dict[Glyph, Box] = {}
        with switched_off(_handles(already_drawn)), closing(page.get_textpage()) as text:
            glyphs = read_glyphs(text, frame.matrix, group, tight_boxes)
        shows = True
        clips = {text_object.order: text_object.visible_box for text_object in group}
        for glyph in glyphs:
            if glyph.text != " ":  # A space is visible if the glyph before it is.
                shape = intersect(tight_boxes[glyph], clips[glyph.style.order])
                shows = shape is not None and _is_mostly_changed(changed, region.locate(shape))
            (visible if shows else hidden).append(glyph)
        before = after
        already_drawn += group
    return visible, hidden


def _non_overlapping_groups(text_objects: list[TextObject]) -> list[list[TextObject]]:
    """Group the text objects so that none overlaps another in its group, and each changed pixel has one cause."""
    groups: list[list[TextObject]] = [[] for _ in range(_MAX_RENDERINGS)]
    for text_object in text_objects:
        free = (group for group in groups if not any(_overlap(text_object.box, other.box) for other in group))
        next(free, groups[-1]).append(text_object)
    return [group for group in groups if group]


def _overlap(box: Box, other: Box) -> bool:
    return box[1] + 0.5 < other[3] and other[1] + 0.5 < box[3] and box[0] + 0.5 < other[2] and other[0] + 0.5 < box[2]


def _is_mostly_changed(changes: "Image", box: tuple[int, int, int, int]) -> bool:
    """Return whether the changed pixels span enough of a glyph's box. A mostly covered glyph counts as hidden."""
    changed = changes.crop(box).getbbox()
    if changed is None:
        return False
    return all(changed[side + 2] - changed[side] >= 0.4 * (box[side + 2] - box[side] - 2) for side in (0, 1))
