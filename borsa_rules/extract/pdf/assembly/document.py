"""Runs the steps that turn a list of pages into a Document."""

from borsa_rules.extract.pdf.assembly.bilingual import one_language_at_a_time, unfold_bilingual_tables
from borsa_rules.extract.pdf.assembly.blocks import build_blocks
from borsa_rules.extract.pdf.assembly.footnotes import move_footnotes
from borsa_rules.extract.pdf.assembly.line_joining import LineJoiner
from borsa_rules.extract.pdf.assembly.metrics import BodyMetrics, body_size
from borsa_rules.extract.pdf.assembly.paragraphs import ParagraphBuilder
from borsa_rules.extract.pdf.assembly.pictures import flag_pictures, refuse_without_text
from borsa_rules.extract.pdf.assembly.running_headers import set_aside_running_headers
from borsa_rules.extract.pdf.assembly.table_of_contents import split_off_contents
from borsa_rules.extract.pdf.page.aligned_tables import find_aligned_tables
from borsa_rules.extract.pdf.page.layout import Page
from borsa_rules.extract.pdf.page.text_columns import continue_columns
from borsa_rules.model.document import Document, Flaw, Paragraph


def assemble(pages: list[Page], name: str, *, is_whole_file: bool = True) -> Document:
    """Build a Document from the pages. A lack of text raises InputError only if `is_whole_file` is true."""
    joiner = LineJoiner.of(line for page in pages for line in page.lines())
    size = body_size(pages)
    set_aside_running_headers(pages, size)
    if is_whole_file:
        refuse_without_text(pages, name)
    flag_pictures(pages)
    unfold_bilingual_tables(pages)
    for page in pages:
        find_aligned_tables(page)
        move_footnotes(page, size)
    continue_columns(pages)
    builder = ParagraphBuilder(BodyMetrics.of(pages), joiner)
    blocks, contents = split_off_contents(build_blocks(one_language_at_a_time(pages), builder))
    set_aside = [builder.plain(lines) for page in pages for lines in page.set_aside] + contents
    flaws = [flaw for page in pages for flaw in page.flaws] + joiner.flaws
    return Document(blocks, sorted(set_aside, key=_page_number), sorted(flaws, key=_page_number))


def _page_number(placed: Paragraph | Flaw) -> int:
    return placed.place.page or 0
