"""Pictures that may hold a change, which nobody can read: a scanned page, or a table pasted as an image."""

from borsa_rules.extract.pdf.geometry import area, centre, enclose, holds, intersect
from borsa_rules.extract.pdf.page.layout import Grid, Line, Page
from borsa_rules.extract.pdf.painted.ink import Picture
from borsa_rules.model.document import Box, Flaw
from borsa_rules.model.errors import InputError

_CAPTION = 200  # Characters: the most that a stamp, a caption or a letterhead adds to a pictured page.
_LETTERHEAD = 0.17  # The share of a page's height, at each end, that a logo may reach.
_SOLID = 0.35  # Print covers less of its paper than this; an emblem or a photograph covers more.
_ICON = 16  # Points.


def refuse_without_text(pages: list[Page], name: str) -> None:
    if any(page.items and (page.pictured < 0.8 or not _is_picture(page)) for page in pages):
        return
    if any(map(_is_picture, pages)):
        raise InputError(f"{name}: the PDF is a scan: its pages are images, with no text to read; get the original")
    if not any(page.asides for page in pages):
        raise InputError(f"{name}: the PDF has no text: its pages are blank")


def flag_pictures(pages: list[Page]) -> None:
    for page in pages:
        frame = page.frame
        if _is_picture(page):
            message = "the page is an image, with no text to read"
            page.flaws.append(Flaw("unreadable_page", message, frame.place((0, 0, frame.width, frame.height))))
            continue
        unread = [picture for picture in page.pictures if not _is_ornament(picture, page, pages)]
        for picture in unread:
            if not picture.outlines:
                message = "a picture stands in the text, and what it shows cannot be read"
                page.flaws.append(Flaw("picture", message, frame.place(picture.box)))
        if outlines := [picture.box for picture in unread if picture.outlines]:
            message = "a drawing, or text drawn as outlines, stands in the text and cannot be read"
            page.flaws.append(Flaw("picture", message, frame.place(enclose(outlines))))


def _length(page: Page) -> int:
    return sum(len(line.text) for line in page.lines())


def _is_picture(page: Page) -> bool:
    length = _length(page)
    if not length:
        return page.pictured > 0.04 or page.outlined
    # A cover is a title over a picture; further in, a few words over a large one are only its stamp.
    return length < _CAPTION and (page.pictured > 0.4 or page.outlined) and (page.frame.page > 1 or length < 40)


def _is_ornament(picture: Picture, page: Page, pages: list[Page]) -> bool:
    if _is_background(picture, page) or _is_bullet(picture.box, page):
        return True
    if picture.ruled or _is_among_text(picture.box, page):
        return False
    left, top, right, bottom = picture.box
    is_emblem = picture.inked > _SOLID and right - left < 170 and 24 < bottom - top < 100
    is_cover_art = picture.inked > _SOLID and page.frame.page == 1 and len(pages) > 2 and _length(page) < _CAPTION
    return is_emblem or is_cover_art or _is_letterhead(picture.box, page, pages)


def _is_background(picture: Picture, page: Page) -> bool:
    """Stationery, a tint or a watermark: the page's own text runs over it."""
    boxes = [(span.left, line.box[1], span.right, line.box[3]) for line in page.lines() for span in line.spans]
    covered = sum(area(common) for box in boxes if (common := intersect(box, picture.box)))
    if picture.outlines:
        return covered > 0.5 * area(picture.box)
    is_whole_page = area(picture.box) > 0.8 * page.frame.width * page.frame.height
    is_faint = picture.inked < 0.002
    return covered > 0.1 * area(picture.box) or (covered > 0 and (is_whole_page or is_faint))


def _level_with(box: Box, page: Page) -> list[Line]:
    return [line for line in page.lines() if box[1] < centre(line.box)[1] < box[3]]


def _is_bullet(box: Box, page: Page) -> bool:
    """As small as a letter, at the head of a line."""
    if max(box[2] - box[0], box[3] - box[1]) > _ICON:
        return False
    level = _level_with(box, page)
    return bool(level) and all(line.box[0] > box[2] - 1 for line in level)


def _is_among_text(box: Box, page: Page) -> bool:
    """In a cell, or within a line, it stands for a word or a figure. A letterhead may be a table too."""
    if box[3] - box[1] > 30 or box[3] < 0.1 * page.frame.height:
        return False
    in_table = any(isinstance(item, Grid) and holds(item.box, *centre(box)) for item in page.items)
    return in_table or any(line.box[0] < box[0] < line.box[2] + 2 * line.size for line in _level_with(box, page))


def _is_letterhead(box: Box, page: Page, pages: list[Page]) -> bool:
    """At the head or the foot, outside the text. A wide one must open the document, or recur."""
    left, top, right, bottom = box
    height, is_first = page.frame.height, page.frame.page == 1
    # Small print, such as an address, may stand beside or beyond a logo.
    body = [
        line.box for line in page.lines() if _LETTERHEAD / 2 * height < line.box[1] < (1 - _LETTERHEAD / 2) * height
    ]
    at_head = all(other[3] > top for other in body) and bottom < (0.3 if is_first else _LETTERHEAD) * height
    at_foot = all(other[1] < bottom for other in body) and top > (1 - _LETTERHEAD) * height
    if not at_head and not at_foot:
        return False
    if right - left < 0.4 * page.frame.width or (is_first and at_head and bottom < _LETTERHEAD * height):
        return True
    elsewhere = (picture.box for other in pages if other is not page for picture in other.pictures)
    in_margin = bottom < 0.11 * height or top > 0.9 * height
    return in_margin or any(max(abs(a - b) for a, b in zip(box, other, strict=True)) < 1 for other in elsewhere)
