"""Finds which paragraphs and rows of an old section became which of the new."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, groupby, zip_longest

from borsa_rules.compare.outline import ComparedTable, TextUnit
from borsa_rules.compare.sections import SectionMatch
from borsa_rules.compare.words import Wording, changed_spans, has_letters
from borsa_rules.model.alignment import Pair, align, distance, gaps, similarity
from borsa_rules.model.document import Cell

FEW_WORDS = 5
_MIN_SIMILARITY = 0.45
_MIN_SIMILARITY_IN_PLACE = 0.3
_MAX_UNITS_JOINED = 10
_MAX_RUN_COMPARED = 400


@dataclass(eq=False)
class UnitMatch:
    """Old units and the new ones that they became. One side has several if only that edition splits the text.

    `moved_section` is set on the heading of a section that has moved as a whole.
    """

    old: list[TextUnit]
    new: list[TextUnit]
    section_number: int
    moved: bool = False
    moved_section: SectionMatch | None = None

    @property
    def units(self) -> list[TextUnit]:
        return self.old + self.new

    @property
    def is_paired(self) -> bool:
        return bool(self.old and self.new)

    @property
    def is_exact(self) -> bool:
        return len(self.old) == len(self.new) == 1 and self.old[0].wording.key == self.new[0].wording.key

    @property
    def tables(self) -> tuple[ComparedTable, ComparedTable] | None:
        """The old table and the new, if this pairs rows."""
        if self.old and self.new and self.old[0].table and self.new[0].table:
            return self.old[0].table, self.new[0].table
        return None

    @property
    def cost(self) -> int:
        """The number of words removed and added."""
        return distance(_words(self.old), _words(self.new))

    def __add__(self, other: "UnitMatch") -> "UnitMatch":
        return UnitMatch(self.old + other.old, self.new + other.new, self.section_number)


def match_units(old: list[TextUnit], new: list[TextUnit], section_number: int) -> list[UnitMatch]:
    """Return the matches, in order, for all the units of two corresponding sections."""
    matches: list[UnitMatch] = []
    aligned = _align_units(old, new, section_number)
    for is_unchanged, group in groupby(aligned, key=lambda match: match.is_exact and not match.moved):
        run = list(group)
        matches += run if is_unchanged else _pair_replacements(_join_broken_texts(run))
    return matches


def without_line_break_changes(matches: list[UnitMatch]) -> list[UnitMatch]:
    """Drop runs that differ only in paragraph breaks, even across sections: a heading may merge with its text."""
    runs = [list(run) for _, run in groupby(matches, key=lambda match: match.is_exact)]
    return [match for run in runs if run[0].is_exact or not _differs_only_in_breaks(run) for match in run]


def unit_similarity(old: TextUnit, new: TextUnit) -> float:
    """Return how alike two units are, from 0 to 1."""
    if old.wording.key == new.wording.key:
        return 1
    score = similarity(old.wording.words, new.wording.words)
    if old.table and new.table:
        if old.row_words != old.wording.words or new.row_words != new.wording.words:
            score = max(score, similarity(old.row_words, new.row_words))
        # The label counts for half, so that a row is recognised when all its figures change.
        return (score + similarity(old.label.words, new.label.words)) / 2
    return 0 if old.table or new.table else score


def _align_units(old: list[TextUnit], new: list[TextUnit], section_number: int) -> Iterator[UnitMatch]:
    """Yield a match for each pair of units, and for each unit that has no counterpart."""

    def weight(i: int, j: int) -> float:
        score = unit_similarity(old[i], new[j])
        return score**3 if score >= _MIN_SIMILARITY else 0

    pairs = align([unit.wording.key for unit in old], [unit.wording.key for unit in new], weight)
    moved_to = _reordered(old, new, pairs)
    moved_from = {j: i for i, j in moved_to.items()}
    pairs = [(i, j) for i, j in pairs if i not in moved_to and j not in moved_from]
    for (old_gap, new_gap), pair in zip_longest(gaps(pairs, len(old), len(new)), pairs):
        yield from (UnitMatch([old[i]], [], section_number) for i in old_gap if i not in moved_to)
        for j in new_gap:
            source = [old[moved_from[j]]] if j in moved_from else []
            yield UnitMatch(source, [new[j]], section_number, moved=bool(source))
        if pair:
            yield UnitMatch([old[pair[0]]], [new[pair[1]]], section_number)


def _reordered(old: list[TextUnit], new: list[TextUnit], pairs: list[Pair]) -> dict[int, int]:
    """Map old positions to new for rows that moved within their table, and paragraphs within their section."""
    exact = {i: j for i, j in pairs if old[i].wording.key == new[j].wording.key}
    old_positions = _positions_by_identity(old, skipped=set(exact))
    new_positions = _positions_by_identity(new, skipped=set(exact.values()))
    paired_tables = {(old[i].table, new[j].table) for i, j in pairs} | {(None, None)}
    partners = {i: new[j] for i, j in pairs}
    moved = {}
    for identity, i in old_positions.items():
        j = new_positions.get(identity)
        if j is None or (old[i].table, new[j].table) not in paired_tables:
            continue
        partner = partners.get(i)
        # Two sentences that differ only in a figure did not swap places: each has a new figure.
        has_only_new_figures = partner and not partner.table and _alphabetic(partner) == _alphabetic(old[i])
        if partner is not new[j] and not has_only_new_figures:
            moved[i] = j
    return moved


def _positions_by_identity(units: list[TextUnit], skipped: set[int]) -> dict[str, int]:
    """Map each unique `_identity` to the position of its unit, ignoring the `skipped` positions."""
    identities = {index: _identity(unit) for index, unit in enumerate(units) if index not in skipped}
    counts = Counter(identities.values())
    return {identity: index for index, identity in identities.items() if counts[identity] == 1}


def _identity(unit: TextUnit) -> str:
    """Return the key that identifies a moved unit: a row's label if it spans no other row, or else the whole text."""
    if unit.table and len(unit.texts) > 1 and unit.table.rows_per_label[unit.row[0]] == 1:
        return unit.label.key
    return unit.wording.key


def _alphabetic(unit: TextUnit) -> list[str]:
    return [word for word in unit.wording.words if word.isalpha()]


def _join_broken_texts(matches: list[UnitMatch]) -> list[UnitMatch]:
    """Join neighbouring matches that differ mostly in where their text is broken."""
    if _differs_only_in_breaks(matches):
        return []
    joined: list[UnitMatch] = []
    for match in matches:
        while joined and _may_join(joined[-1], match) and _is_cheaper_joined(joined[-1], match):
            match = joined.pop() + match
        joined.append(match)
    return joined


def _differs_only_in_breaks(matches: list[UnitMatch]) -> bool:
    """Return whether the sides differ only in paragraph breaks. Always False for rows alone, where cells matter."""
    if not 1 < len(matches) <= _MAX_RUN_COMPARED or any(match.moved for match in matches):
        return False
    run = sum(matches[1:], start=matches[0])
    if not run.is_paired or all(unit.table for unit in run.units):
        return False
    old, new = (Wording.joined([unit.wording for unit in units]) for units in (run.old, run.new))
    return changed_spans(old, new) == ([], [])


def _may_join(first: UnitMatch, second: UnitMatch) -> bool:
    both = first + second
    if first.moved or second.moved or not both.is_paired or not 2 < len(both.units) <= _MAX_UNITS_JOINED:
        return False
    has_rows = any(unit.table for unit in both.units)
    return not has_rows or (_may_be_one_row(both.old) and _may_be_one_row(both.new))


def _is_cheaper_joined(first: UnitMatch, second: UnitMatch) -> bool:
    apart, together = first.cost + second.cost, (first + second).cost
    unpaired = [match.cost for match in (first, second) if not match.is_paired]
    # Joining a true fragment removes its words from the difference on both sides, which saves about twice its cost.
    return apart - together >= 1.7 * min(unpaired) if unpaired else together <= 0.3 * apart


def _may_be_one_row(units: list[TextUnit]) -> bool:
    """Return whether units could be one row cut by a page break. A cell with no letters is assumed never to be cut."""
    table = _common_table(units)
    if table is None:
        return False
    for column in _columns(units):
        keys = [key for key in table.keys(dict.fromkeys(column)) if key]
        if len(keys) > 1 and not all(map(has_letters, keys)):
            return False
    return True


def _words(units: list[TextUnit]) -> list[str]:
    """Return the words of units. Rows of one table are read column by column, since a page break cuts each cell."""
    if len(units) > 1 and (table := _common_table(units)):
        starting_here = {cell for unit in units for cell in unit.texts}
        cells = dict.fromkeys(chain.from_iterable(_columns(units)))
        return [word for cell in cells if cell in starting_here for word in table.wordings[cell].words]
    return [word for unit in units for word in unit.wording.words]


def _common_table(units: list[TextUnit]) -> ComparedTable | None:
    return units[0].table if all(unit.table is units[0].table for unit in units) else None


def _columns(rows: list[TextUnit]) -> Iterator[tuple[Cell, ...]]:
    return zip(*(unit.row for unit in rows), strict=True)


def _pair_replacements(matches: list[UnitMatch]) -> list[UnitMatch]:
    """Pair a single removed text with a single one that is added in its place, even if they share little."""
    paired: list[UnitMatch] = []
    for match, following in zip_longest(matches, matches[1:]):
        follows_single_removal = paired and not paired[-1].new and (len(paired) == 1 or paired[-2].new)
        is_single_addition = not match.old and (following is None or following.old)
        if follows_single_removal and is_single_addition and _may_replace(paired[-1].old[0], match.new[0]):
            paired[-1] += match
        else:
            paired.append(match)
    return paired


def _may_replace(old: TextUnit, new: TextUnit) -> bool:
    if bool(old.table) != bool(new.table):
        return False
    if max(len(old.wording.words), len(new.wording.words)) <= FEW_WORDS or (old.heading and new.heading):
        return True
    return similarity(old.wording.words, new.wording.words) >= _MIN_SIMILARITY_IN_PLACE
