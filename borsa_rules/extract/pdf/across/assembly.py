"""Pages into a Document."""

from borsa_rules.extract.pdf.across.contents import lift_contents
from borsa_rules.extract.pdf.across.flow import build_blocks
from borsa_rules.extract.pdf.across.footnotes import lift_footnotes
from borsa_rules.extract.pdf.across.measures import Measures, body_size
from borsa_rules.extract.pdf.across.paragraphs import ParagraphBuilder
from borsa_rules.extract.pdf.across.pictures import flag_pictures, refuse_without_text
from borsa_rules.extract.pdf.across.running_headers import lift_furniture
from borsa_rules.extract.pdf.across.side_by_side import one_language_at_a_time, unfold_bilingual_tables
from borsa_rules.extract.pdf.across.wraps import Joiner
from borsa_rules.extract.pdf.page.aligned import find_aligned
from borsa_rules.extract.pdf.page.layout import Page
from borsa_rules.extract.pdf.page.text_columns import continue_columns
from borsa_rules.model.document import Document, Flaw, Paragraph


def assemble(pages: list[Page], name: str, whole: bool = True) -> Document:
    """Everything that takes more than one page to decide. Only a `whole` file is refused for having no text."""
    joiner = Joiner.of(line for page in pages for line in page.lines())
    size = body_size(pages)
    lift_furniture(pages, size)
    if whole:
        refuse_without_text(pages, name)
    flag_pictures(pages)
    unfold_bilingual_tables(pages)
    for page in pages:
        find_aligned(page)
        lift_footnotes(page, size)
    continue_columns(pages)
    outline = ParagraphBuilder(Measures.of(pages), joiner)
    blocks, contents = lift_contents(build_blocks(one_language_at_a_time(pages), outline))
    set_aside = [outline.plain(lines) for page in pages for lines in page.asides] + contents
    flaws = [flaw for page in pages for flaw in page.flaws] + joiner.flaws
    return Document(blocks, sorted(set_aside, key=_page), sorted(flaws, key=_page))


def _page(placed: Paragraph | Flaw) -> int:
    return placed.place.page or 0
