"""Reports pictures that may hide a change, such as a scanned page or a table pasted as an image."""

from borsa_rules.extract.pdf.content.primitives import Picture
from borsa_rules.extract.pdf.geometry import area, bounding_box, centre, contains, intersect
from borsa_rules.extract.pdf.page.layout import Grid, Line, Page
from borsa_rules.model.document import Box, Flaw
from borsa_rules.model.errors import InputError

_CAPTION = 200  # The most characters that a stamp, a caption or a letterhead adds to a scanned page.
_LETTERHEAD = 0.17  # The share of a page's height, at each end, that a logo may reach.
_SOLID = 0.35  # Pictures of text have a smaller share of dark pixels than this, and logos and photographs a larger.
_ICON = 16  # Points.


def refuse_without_text(pages: list[Page], name: str) -> None:
    if any(page.items and (page.image_share < 0.8 or not _is_image_page(page)) for page in pages):
        return
    if any(map(_is_image_page, pages)):
        raise InputError(f"{name}: the PDF is a scan: its pages are images, with no text to read; get the original")
    if not any(page.set_aside for page in pages):
        raise InputError(f"{name}: the PDF has no text: its pages are blank")


def flag_pictures(pages: list[Page]) -> None:
    for page in pages:
        frame = page.frame
        if _is_image_page(page):
            message = "the page is an image, with no text to read"
            page.flaws.append(Flaw("unreadable_page", message, frame.place(frame.box)))
            continue
        unread = [picture for picture in page.pictures if not _is_decoration(picture, page, pages)]
        for picture in unread:
            if not picture.is_outline_text:
                message = "a picture stands in the text, and what it shows cannot be read"
                page.flaws.append(Flaw("picture", message, frame.place(picture.box)))
        if outlines := [picture.box for picture in unread if picture.is_outline_text]:
            message = "a drawing, or text drawn as outlines, stands in the text and cannot be read"
            page.flaws.append(Flaw("picture", message, frame.place(bounding_box(outlines))))


def _text_length(page: Page) -> int:
    return sum(len(line.text) for line in page.lines())


def _is_image_page(page: Page) -> bool:
    length = _text_length(page)
    if not length:
        return page.image_share > 0.04 or page.has_outline_text
    # Page 1 may be a real title over a picture, so less text is needed there to show that it is not a scan.
    longest_stamp = _CAPTION if page.frame.page > 1 else 40
    return length < longest_stamp and (page.image_share > 0.4 or page.has_outline_text)


def _is_decoration(picture: Picture, page: Page, pages: list[Page]) -> bool:
    if _is_background(picture, page) or _is_bullet(picture.box, page):
        return True
    if picture.has_rules or _is_among_text(picture.box, page):
        return False
    left, top, right, bottom = picture.box
    is_emblem = right - left < 170 and 24 < bottom - top < 100
    is_cover_art = page.frame.page == 1 and len(pages) > 2 and _text_length(page) < _CAPTION
    return (picture.dark_share > _SOLID and (is_emblem or is_cover_art)) or _is_letterhead(picture.box, page, pages)


def _is_background(picture: Picture, page: Page) -> bool:
    """Return whether the page's text runs over the picture, as it does over stationery or a watermark."""
    boxes = [(span.left, line.top, span.right, line.bottom) for line in page.lines() for span in line.spans]
    covered = sum(area(common) for box in boxes if (common := intersect(box, picture.box)))
    if picture.is_outline_text:
        return covered > 0.5 * area(picture.box)
    is_whole_page = area(picture.box) > 0.8 * area(page.frame.box)
    is_faint = picture.dark_share < 0.002
    return covered > 0.1 * area(picture.box) or (covered > 0 and (is_whole_page or is_faint))


def _lines_beside(box: Box, page: Page) -> list[Line]:
    return [line for line in page.lines() if box[1] < centre(line.box)[1] < box[3]]


def _is_bullet(box: Box, page: Page) -> bool:
    """Return whether a picture is as small as a letter, and starts a line."""
    if max(box[2] - box[0], box[3] - box[1]) > _ICON:
        return False
    beside = _lines_beside(box, page)
    return bool(beside) and all(line.left > box[2] - 1 for line in beside)


def _is_among_text(box: Box, page: Page) -> bool:
    """Return whether a small picture is in a cell or within a line, where it may show a word or a figure."""
    if box[3] - box[1] > 30 or box[3] < 0.1 * page.frame.height:  # A letterhead may be a table too.
        return False
    in_table = any(isinstance(item, Grid) and contains(item.box, *centre(box)) for item in page.items)
    return in_table or any(line.left < box[0] < line.right + 2 * line.size for line in _lines_beside(box, page))


def _is_letterhead(box: Box, page: Page, pages: list[Page]) -> bool:
    """Return whether a picture is above or below the text. A wide one must head page 1, be in a margin, or repeat."""
    left, top, right, bottom = box
    height = page.frame.height
    if not _is_outside_text(box, page):
        return False
    opens_document = page.frame.page == 1 and bottom < _LETTERHEAD * height
    is_in_margin = bottom < 0.11 * height or top > 0.9 * height
    if right - left < 0.4 * page.frame.width or opens_document or is_in_margin:
        return True
    elsewhere = (picture.box for other in pages if other is not page for picture in other.pictures)
    return any(max(abs(a - b) for a, b in zip(box, other, strict=True)) < 1 for other in elsewhere)


def _is_outside_text(box: Box, page: Page) -> bool:
    _, top, _, bottom = box
    height = page.frame.height
    # Ignore lines near the edges, since an address may be printed beside a logo or further out.
    body = [line for line in page.lines() if _LETTERHEAD / 2 * height < line.top < (1 - _LETTERHEAD / 2) * height]
    if bottom < (0.3 if page.frame.page == 1 else _LETTERHEAD) * height:
        return all(line.bottom > top for line in body)
    return top > (1 - _LETTERHEAD) * height and all(line.top < bottom for line in body)
