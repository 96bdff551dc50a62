"""Follows a page's text objects as they are painted, to find those that are clipped, overprinted or perhaps hidden."""

from collections import defaultdict, deque
from operator import sub

from borsa_rules.extract.pdf.content.primitives import WHITE, Colour, CoveringBox, Drawing, TextObject
from borsa_rules.extract.pdf.geometry import intersect
from borsa_rules.model.document import Box

_STRIP_HEIGHT = 8  # Text is indexed by horizontal strips, so that a fill is compared only with the text near it.
_SAME_COLOUR = 32  # The largest difference in any channel, out of 255, between colours that look alike.
_PALE_CONTRAST = range(9, 115)  # The contrast of a watermark, of 255.


class TextObjectTracker:
    def __init__(self, drawing: Drawing) -> None:
        self.drawing = drawing
        self.recent: deque[TextObject] = deque(maxlen=5)
        self.strips: defaultdict[int, list[TextObject]] = defaultdict(list)
        self.backgrounds = {WHITE}
        self.may_blend: dict[Colour, bool] = {}

    def add(self, text: TextObject, colour: Colour, opacity: float, *, is_blended: bool) -> None:
        drawing, box = self.drawing, text.visible_box
        drawing.texts.append(text)
        # PDFium drops the second copy of overprinted text, and with it the sign that the text is bold.
        for earlier in self.recent:
            if abs(box[0] - earlier.visible_box[0]) < 0.7 and max(map(abs, map(sub, box, earlier.visible_box))) < 0.7:
                earlier.overprinted = text.overprinted = True
        self.recent.append(text)
        y = (box[1] + box[3]) / 2
        self.strips[int(y // _STRIP_HEIGHT)].append(text)
        text.may_be_hidden = is_blended or self._blends_in(colour, box, y)
        if (255 - _lightness(colour)) * opacity < _PALE_CONTRAST.stop:
            contrast = _lightness(drawing.colour_at((box[0] + box[2]) / 2, y)) - _lightness(colour)
            text.pale = round(contrast * opacity) in _PALE_CONTRAST

    def cover(self, box: Box, order: int, colour: Colour | None = None) -> None:
        """Note that a fill or a picture is painted on `box`, where it may hide the text that is already there."""
        covers_text = False
        if colour and colour not in self.backgrounds:
            self.backgrounds.add(colour)
            self.may_blend.clear()
        for strip in range(int(box[1] // _STRIP_HEIGHT), int(box[3] // _STRIP_HEIGHT) + 1):
            for text in self.strips.get(strip, ()):
                left, top, right, bottom = text.visible_box
                if box[1] < (top + bottom) / 2 < box[3] and min(right, box[2]) - max(left, box[0]) > 0.5:
                    text.may_be_hidden = covers_text = True
        if covers_text:
            self.drawing.covers.append(CoveringBox(box, order))

    def finish(self) -> None:
        """Move the text objects that are mostly clipped away to `drawing.clipped`.

        A line cut by a page's edge is painted on both pages, and is kept on the one that shows most of its height.
        If a page is painted in horizontal bands, a line is painted in each band that it touches, and all are kept.
        """
        drawing = self.drawing
        cut = [text for text in drawing.texts if text.visible_box != text.box]
        mostly_cut = (text for text in cut if text.is_mostly_cut)
        lost = {text for text in mostly_cut if not any(_shows_another_part(other, text) for other in cut)}
        drawing.clipped += [text for text in cut if text in lost]
        drawing.texts = [text for text in drawing.texts if text not in lost]

    def _blends_in(self, colour: Colour, box: Box, y: float) -> bool:
        if colour not in self.may_blend:
            self.may_blend[colour] = any(_are_alike(colour, background) for background in self.backgrounds)
        xs = (box[0] + 1, (box[0] + box[2]) / 2, box[2] - 1)
        return self.may_blend[colour] and any(_are_alike(colour, self.drawing.colour_at(x, y)) for x in xs)


def _shows_another_part(other: TextObject, text: TextObject) -> bool:
    """Return whether `other` is the same line as `text`, clipped to another part of its height."""
    common = intersect(other.box, text.box)
    shift = abs(other.visible_box[1] - text.visible_box[1]) + abs(other.visible_box[3] - text.visible_box[3])
    if not common or shift < 0.5:
        return False
    return common[3] - common[1] >= 0.8 * min(other.box[3] - other.box[1], text.box[3] - text.box[1])


def _are_alike(colour: Colour, other: Colour) -> bool:
    return max(abs(colour[0] - other[0]), abs(colour[1] - other[1]), abs(colour[2] - other[2])) <= _SAME_COLOUR


def _lightness(colour: Colour) -> float:
    return 0.3 * colour[0] + 0.59 * colour[1] + 0.11 * colour[2]
