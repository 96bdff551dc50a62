"""Pairs the tables and paragraphs that were removed in one place with those that were added in another."""

from collections import defaultdict

from borsa_rules.compare.matching import FEW_WORDS, UnitMatch, unit_similarity
from borsa_rules.compare.outline import ComparedTable

# Each removed text, with the added text that it was moved to.
_Moves = dict[UnitMatch, UnitMatch]

_MIN_SIMILARITY = 0.8
_MAX_PAIRS_SEARCHED = 250_000


def with_moves(matches: list[UnitMatch]) -> list[UnitMatch]:
    """Return the matches with each move as one match, at its new place."""
    removed = [match for match in matches if len(match.old) == 1 and not match.new]
    added = [match for match in matches if len(match.new) == 1 and not match.old]
    moves = _moved_tables(removed, added) | _moved_paragraphs(removed, added)
    for source, target in moves.items():
        target.old, target.moved = source.old, True
    return [match for match in matches if match not in moves]


def _moved_tables(removed: list[UnitMatch], added: list[UnitMatch]) -> _Moves:
    """Pair only whole tables, since a single row such as "other shares 5" recurs in many."""
    moves: _Moves = {}
    added_tables = _tables_by_wording(added)
    for wording, rows in _tables_by_wording(removed).items():
        moves.update(zip(rows, added_tables.get(wording, ()), strict=False))
    return moves


def _tables_by_wording(matches: list[UnitMatch]) -> dict[tuple[str, ...], list[UnitMatch]]:
    tables: dict[ComparedTable, list[UnitMatch]] = defaultdict(list)
    for match in matches:
        if table := match.units[0].table:
            tables[table].append(match)
    return {tuple(row.units[0].wording.key for row in rows): rows for rows in tables.values() if len(rows) > 1}


def _moved_paragraphs(removed: list[UnitMatch], added: list[UnitMatch]) -> _Moves:
    """Pair equal paragraphs first, and then similar ones. A very short one can move only within its section."""
    added_by_key: dict[str, list[UnitMatch]] = defaultdict(list)
    for match in added:
        if not match.new[0].table:
            added_by_key[match.new[0].wording.key].append(match)
    removed = [match for match in removed if not match.old[0].table]
    moves = {}
    for source in removed:
        wording = source.old[0].wording
        equal = added_by_key.get(wording.key, [])
        for target in equal:
            if target.section_number == source.section_number or len(wording.words) >= FEW_WORDS:
                moves[source] = target
                equal.remove(target)
                break
    still_removed = [source for source in removed if source not in moves]
    still_added = [target for targets in added_by_key.values() for target in targets]
    return moves | _moved_and_edited(still_removed, still_added)


def _moved_and_edited(removed: list[UnitMatch], added: list[UnitMatch]) -> _Moves:
    sources = [match for match in removed if len(match.old[0].wording.words) > 2 * FEW_WORDS]
    if len(sources) * len(added) > _MAX_PAIRS_SEARCHED:
        return {}
    moves = {}
    for source in sources:
        scores = [unit_similarity(source.old[0], target.new[0]) for target in added]
        if scores and max(scores) >= _MIN_SIMILARITY:
            moves[source] = added.pop(scores.index(max(scores)))
    return moves
