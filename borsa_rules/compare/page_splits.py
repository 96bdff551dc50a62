"""Drops the differences that a reader leaves where a page break cut a table in one file and not in the other."""

from collections.abc import Sequence

from borsa_rules.compare.edit import Edit, EditSide
from borsa_rules.compare.matching import UnitMatch
from borsa_rules.compare.outline import Unit
from borsa_rules.compare.words import Wording

_NEAR = 8  # Edits.
_HEADER_ROWS = 2


def without_repeated_headers(matches: Sequence[UnitMatch]) -> list[UnitMatch]:
    """A header printed again in the middle of a table whose rows go on in both files."""
    headers = set()
    kept = []
    for index, match in enumerate(matches):
        if match.is_exact and (grid := match.new[0].grid) and match.new[0].row in grid.rows[:_HEADER_ROWS]:
            headers.add((match.part, match.new[0].wording.key))
        units = match.old + match.new
        repeated = len(units) == 1 and units[0].grid and (match.part, units[0].wording.key) in headers
        if not (repeated and _table_goes_on(units[0], matches[index + 1 : index + 1 + _HEADER_ROWS])):
            kept.append(match)
    return kept


def _table_goes_on(header: Unit, following: Sequence[UnitMatch]) -> bool:
    paired = [match for match in following if match.old and match.new]
    return any(unit.grid is header.grid for match in paired for unit in match.old + match.new)


def without_spills(edits: Sequence[Edit]) -> list[Edit]:
    """Words that end a cell in one file, and stand apart or in the next row's cell in the other."""
    dropped: set[int] = set()
    for index, edit in enumerate(edits):
        if edit.row is None or not (edit.old and edit.new) or bool(edit.old.changed) == bool(edit.new.changed):
            continue
        grew = bool(edit.new.changed)
        longer = edit.new if grew else edit.old
        if not (spill := _spill(longer)):
            continue
        for other in range(max(0, index - _NEAR), min(len(edits), index + _NEAR + 1)):
            there, here = (edits[other].old, edits[other].new) if grew else (edits[other].new, edits[other].old)
            stands_apart = here is None and other not in dropped
            shares_the_cell = here is not None and other != index and here.texts == longer.texts
            if there and (stands_apart or shares_the_cell) and Wording.of(there.text).key == spill:
                dropped |= {index, other}
                break
    return [edit for index, edit in enumerate(edits) if index not in dropped]


def _spill(side: EditSide) -> str:
    """The one stretch of words that a cell has gained at its start or its end. A bare figure is never one."""
    before, words, *after = side.pieces
    at_an_end = len(after) == 1 and not (before and after[0])
    return Wording.of(words).key if at_an_end and any(map(str.isalpha, words)) else ""
