"""Pages into a Document."""

from borsa_rules.extract.pdf.across.contents import lift_contents
from borsa_rules.extract.pdf.across.flow import build_blocks
from borsa_rules.extract.pdf.across.footnotes import lift_footnotes
from borsa_rules.extract.pdf.across.furniture import lift_furniture
from borsa_rules.extract.pdf.across.measures import Measures, body_size
from borsa_rules.extract.pdf.across.paragraphs import Outline
from borsa_rules.extract.pdf.across.wraps import Joiner
from borsa_rules.extract.pdf.page.aligned import find_aligned
from borsa_rules.extract.pdf.page.layout import Page
from borsa_rules.model.document import Document, Flaw, Paragraph
from borsa_rules.model.errors import InputError

_CAPTION = 200  # Characters: the most that a stamp, a caption or a letterhead adds to a pictured page.


def assemble(pages: list[Page], name: str, whole: bool = True) -> Document:
    """Everything that takes more than one page to decide. Only a `whole` file is refused for having no text."""
    joiner = Joiner.of(line for page in pages for line in page.lines())
    size = body_size(pages)
    lift_furniture(pages, size)
    if whole:
        _refuse_without_text(pages, name)
    _flag_pictured_pages(pages)
    for page in pages:
        find_aligned(page)
        lift_footnotes(page, size)
    outline = Outline(Measures.of(pages), joiner)
    blocks, contents = lift_contents(build_blocks(pages, outline))
    set_aside = [outline.plain(lines) for page in pages for lines in page.asides] + contents
    flaws = [flaw for page in pages for flaw in page.flaws] + joiner.flaws
    return Document(blocks, sorted(set_aside, key=_page), sorted(flaws, key=_page))


def _page(placed: Paragraph | Flaw) -> int:
    return placed.place.page or 0


def _refuse_without_text(pages: list[Page], name: str) -> None:
    if any(page.items and (page.pictured < 0.8 or not _is_picture(page)) for page in pages):
        return
    if any(map(_is_picture, pages)):
        raise InputError(f"{name}: the PDF is a scan: its pages are images, with no text to read; get the original")
    if not any(page.asides for page in pages):
        raise InputError(f"{name}: the PDF has no text: its pages are blank")


def _flag_pictured_pages(pages: list[Page]) -> None:
    for page in filter(_is_picture, pages):
        frame = page.frame
        message = "the page is an image, with no text to read"
        page.flaws.append(Flaw("unreadable_page", message, frame.place((0, 0, frame.width, frame.height))))


def _is_picture(page: Page) -> bool:
    length = sum(len(line.text) for line in page.lines())
    if not length:
        return page.pictured > 0.04 or page.outlined
    # A cover is a title over a picture; further in, a few words over a large one are only its stamp.
    return length < _CAPTION and (page.pictured > 0.4 or page.outlined) and (page.frame.page > 1 or length < 40)
