"""The text objects of a page, as they are painted: which are clipped away, printed twice, or perhaps not to be seen."""

from collections import defaultdict, deque
from operator import sub

from borsa_rules.extract.pdf.geometry import intersect
from borsa_rules.extract.pdf.painted.ink import WHITE, Colour, Drawing, Impression, Overlay
from borsa_rules.model.document import Box

_LEVEL = 8  # Points: text is filed by height, so that a fill need not look at all of it.
_ALIKE = 32  # Of 255, in each channel.
_PALE = range(9, 115)  # The contrast of a watermark, of 255.


class Impressions:
    def __init__(self, drawing: Drawing) -> None:
        self.drawing = drawing
        self.recent: deque[Impression] = deque(maxlen=5)
        self.levels: defaultdict[int, list[Impression]] = defaultdict(list)
        self.backgrounds = {WHITE}
        self.may_blend: dict[Colour, bool] = {}

    def add(self, text: Impression, colour: Colour, opacity: float, is_blended: bool) -> None:
        drawing, box = self.drawing, text.seen
        drawing.texts.append(text)
        # PDFium drops the second impression of overprinted text, and with it the sign that the text is bold.
        for earlier in self.recent:
            if abs(box[0] - earlier.seen[0]) < 0.7 and max(map(abs, map(sub, box, earlier.seen))) < 0.7:
                earlier.overprinted = text.overprinted = True
        self.recent.append(text)
        level = (box[1] + box[3]) / 2
        self.levels[int(level // _LEVEL)].append(text)
        text.doubtful = is_blended or self._blends_in(colour, box, level)
        if (255 - _lightness(colour)) * opacity < _PALE.stop:
            contrast = _lightness(drawing.colour_at((box[0] + box[2]) / 2, level)) - _lightness(colour)
            text.pale = round(contrast * opacity) in _PALE

    def cover(self, box: Box, order: int, colour: Colour | None = None) -> None:
        """A fill or a picture is painted: the text that is already there may be lost under it."""
        found = False
        if colour and colour not in self.backgrounds:
            self.backgrounds.add(colour)
            self.may_blend.clear()
        for level in range(int(box[1] // _LEVEL), int(box[3] // _LEVEL) + 1):
            for text in self.levels.get(level, ()):
                left, top, right, bottom = text.seen
                if box[1] < (top + bottom) / 2 < box[3] and min(right, box[2]) - max(left, box[0]) > 0.5:
                    text.doubtful = found = True
        if found:
            self.drawing.covers.append(Overlay(box, order))

    def finish(self) -> None:
        """A line cut by a page's edge is painted on both pages; it counts where most of its height shows.

        On a page painted in bands, a line is painted in each band that it touches, and each part counts.
        """
        drawing = self.drawing
        cut = [text for text in drawing.texts if text.seen != text.box]
        lost = {text for text in cut if text.is_mostly_cut and not any(_completes(other, text) for other in cut)}
        drawing.clipped += [text for text in cut if text in lost]
        drawing.texts = [text for text in drawing.texts if text not in lost]

    def _blends_in(self, colour: Colour, box: Box, level: float) -> bool:
        if colour not in self.may_blend:
            self.may_blend[colour] = any(_are_alike(colour, background) for background in self.backgrounds)
        places = (box[0] + 1, (box[0] + box[2]) / 2, box[2] - 1)
        return self.may_blend[colour] and any(_are_alike(colour, self.drawing.colour_at(x, level)) for x in places)


def _completes(other: Impression, text: Impression) -> bool:
    """It is the same line, and shows another strip of it."""
    common = intersect(other.box, text.box)
    if not common or abs(other.seen[1] - text.seen[1]) + abs(other.seen[3] - text.seen[3]) < 0.5:
        return False
    return common[3] - common[1] >= 0.8 * min(other.box[3] - other.box[1], text.box[3] - text.box[1])


def _are_alike(colour: Colour, other: Colour) -> bool:
    return max(abs(colour[0] - other[0]), abs(colour[1] - other[1]), abs(colour[2] - other[2])) <= _ALIKE


def _lightness(colour: Colour) -> float:
    return 0.3 * colour[0] + 0.59 * colour[1] + 0.11 * colour[2]
