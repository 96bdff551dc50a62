"""Finds the edits between two editions, by matching their sections, then paragraphs and rows, and then cells."""

from borsa_rules.compare.differences import edits_in
from borsa_rules.compare.edit import Edit, SetAside
from borsa_rules.compare.matching import UnitMatch, match_units, without_line_break_changes
from borsa_rules.compare.moves import with_moves
from borsa_rules.compare.outline import ComparedDocument, outline_of, read_wordings
from borsa_rules.compare.page_splits import without_repeated_headers, without_spilled_words
from borsa_rules.compare.sections import match_sections
from borsa_rules.compare.word_check import check_every_word
from borsa_rules.model.document import Document

_FOOTNOTE_SECTION = -1


def compare_editions(old: Document, new: Document) -> tuple[list[Edit], SetAside]:
    """Return the edits in the order of the new edition, and counts of the differences that are not edits.

    Edits to the body come first, then those to footnotes, then those that only `check_every_word` found. Struck text
    is ignored.
    """
    wordings, heading_keys = read_wordings(old, new)
    outlines = outline_of(old, wordings, heading_keys), outline_of(new, wordings, heading_keys)
    edits = _aligned_edits(*outlines)
    missed, set_aside = check_every_word((old, new), outlines, wordings, edits)
    return edits + missed, set_aside


def _aligned_edits(old: ComparedDocument, new: ComparedDocument) -> list[Edit]:
    matches: list[UnitMatch] = []
    for number, section in enumerate(match_sections(old.sections, new.sections)):
        in_section = match_units(section.old, section.new, number)
        if section.moved and in_section:
            in_section[0].moved, in_section[0].moved_section = True, section
        matches += in_section
    footnotes = match_units(old.footnotes, new.footnotes, _FOOTNOTE_SECTION)
    matches = with_moves(without_line_break_changes(matches) + footnotes)
    for match in matches:
        # Page breaks decide where a footnote is printed, so it never counts as moved.
        match.moved = match.moved and not any(unit.footnote for unit in match.units)
    matches = [match for match in matches if not _is_set_aside_in_other(match, old, new)]
    return without_spilled_words(edits_in(without_repeated_headers(matches)))


def _is_set_aside_in_other(match: UnitMatch, old: ComparedDocument, new: ComparedDocument) -> bool:
    """Return whether an unmatched line is a running header or a line of the contents in the other edition."""
    if match.is_paired:
        return False
    unit, other = match.units[0], new if match.old else old
    return not unit.heading and other.sets_aside(unit.wording)
