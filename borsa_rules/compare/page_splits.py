"""Drops the differences that arise where a page break cuts a table in one edition and not in the other.

`model.fragments` repairs the cuts that one document reveals. The rest are found here, by comparing the editions.
"""

from collections.abc import Sequence

from borsa_rules.compare.edit import Edit, EditSide
from borsa_rules.compare.matching import UnitMatch
from borsa_rules.compare.outline import HEADER_ROWS, TextUnit
from borsa_rules.compare.words import Wording, has_letters

_EDITS_SEARCHED = 8  # On each side of an edited cell.


def without_repeated_headers(matches: Sequence[UnitMatch]) -> list[UnitMatch]:
    """Drop each header row that only one edition repeats in the middle of a table."""
    headers = set()
    kept = []
    for index, match in enumerate(matches):
        unit = match.units[-1]
        key = match.section_number, unit.wording.key
        if match.is_exact and unit.table and unit.row in unit.table.rows[:HEADER_ROWS]:
            headers.add(key)
        is_repeat = len(match.units) == 1 and unit.table and key in headers
        if not (is_repeat and _table_goes_on(unit, matches[index + 1 : index + 1 + HEADER_ROWS])):
            kept.append(match)
    return kept


def _table_goes_on(header: TextUnit, following: Sequence[UnitMatch]) -> bool:
    return any(unit.table is header.table for match in following if match.is_paired for unit in match.units)


def without_spilled_words(edits: Sequence[Edit]) -> list[Edit]:
    """Drop each pair of edits that arises only because a page break cut some words off a cell in one edition."""
    dropped: set[int] = set()
    for index, edit in enumerate(edits):
        if not (longer := _lengthened_cell(edit)) or not (spilled := _words_gained_at_an_end(longer)):
            continue
        for near in range(max(0, index - _EDITS_SEARCHED), min(len(edits), index + _EDITS_SEARCHED + 1)):
            other = edits[near]
            same_edition, other_edition = (other.new, other.old) if longer is edit.new else (other.old, other.new)
            # The cut-off words form a separate text, or are in the next row, which the longer cell also spans.
            if same_edition is None:
                may_hold_words = near not in dropped
            else:
                may_hold_words = near != index and same_edition.texts == longer.texts
            if may_hold_words and other_edition and Wording.of(other_edition.text).key == spilled:
                dropped |= {index, near}
                break
    return [edit for index, edit in enumerate(edits) if index not in dropped]


def _lengthened_cell(edit: Edit) -> EditSide | None:
    """Return the longer side of an edit that only adds words to a cell, or only removes some."""
    if edit.row is None or not (edit.old and edit.new) or bool(edit.old.changed) == bool(edit.new.changed):
        return None
    return edit.new if edit.new.changed else edit.old


def _words_gained_at_an_end(side: EditSide) -> str:
    """Return the key of the only changed stretch, if it starts or ends the text and is not a bare figure."""
    before, words, *after = side.pieces
    is_at_an_end = len(after) == 1 and not (before and after[0])
    return Wording.of(words).key if is_at_an_end and has_letters(words) else ""
