"""Which paragraphs and rows became which, within sections and then across them."""

from collections import Counter
from dataclasses import dataclass
from itertools import groupby, zip_longest

from borsa_rules.compare.outline import Unit
from borsa_rules.compare.words import Wording, changed_spans, distance, likeness
from borsa_rules.model.alignment import Pair, align, gaps

_ALIKE = 0.45
_FEW_WORDS = 5
_MOVED_AND_EDITED = 0.8
_MOST_SEARCHED = 250_000
_LONGEST_BREAK = 400  # Units.


@dataclass(eq=False)
class UnitMatch:
    """Several units stand on a side where one file breaks a text that the other keeps whole. `part` is its section."""

    old: list[Unit]
    new: list[Unit]
    part: int
    moved: bool = False
    # The old and new units of a section that has moved with this, its heading.
    carried: tuple[list[Unit], list[Unit]] | None = None

    @property
    def is_exact(self) -> bool:
        return len(self.old) == len(self.new) == 1 and self.old[0].wording.key == self.new[0].wording.key

    @property
    def cost(self) -> int:
        return distance(_words(self.old), _words(self.new))

    def __add__(self, other: "UnitMatch") -> "UnitMatch":
        return UnitMatch(self.old + other.old, self.new + other.new, self.part)


def _words(units: list[Unit]) -> list[str]:
    """Column by column, if they are rows of one table: a page break cuts each cell of a row."""
    grid = units[0].grid if units else None
    if len(units) > 1 and grid and all(unit.grid is grid for unit in units):
        own = {cell for unit in units for cell in unit.texts}
        cells = dict.fromkeys(cell for column in zip(*(unit.row for unit in units), strict=True) for cell in column)
        return [word for cell in cells if cell in own for word in grid.wordings[cell].words]
    return [word for unit in units for word in unit.wording.words]


def match_units(old: list[Unit], new: list[Unit], part: int) -> list[UnitMatch]:
    """Every unit of two counterpart sections, in order."""

    def weight(index: int, other: int) -> float:
        alike = _likeness(old[index], new[other])
        return alike**3 if alike >= _ALIKE else 0

    pairs = align([unit.wording.key for unit in old], [unit.wording.key for unit in new], weight)
    reordered = _reordered(old, new, pairs)
    pairs = [pair for pair in pairs if pair[0] not in reordered and pair[1] not in reordered.values()]
    matches: list[UnitMatch] = []
    unsettled: list[UnitMatch] = []
    sources = {other: index for index, other in reordered.items()}
    for (ours, theirs), pair in zip_longest(gaps(pairs, len(old), len(new)), pairs):
        unsettled += [UnitMatch([old[index]], [], part) for index in ours if index not in reordered]
        for other in theirs:
            moved = [old[sources[other]]] if other in sources else []
            unsettled.append(UnitMatch(moved, [new[other]], part, bool(moved)))
        match = UnitMatch([old[pair[0]]], [new[pair[1]]], part) if pair else None
        if match and not match.is_exact:
            unsettled.append(match)
            continue
        matches += _replacements(_rejoined(unsettled)) + ([match] if match else [])
        unsettled = []
    return matches


def _likeness(old: Unit, new: Unit) -> float:
    if old.wording.key == new.wording.key:
        return 1
    whole = likeness(old.wording.words, new.wording.words)
    if old.grid and new.grid:
        whole = max(whole, likeness(old.spanning_words, new.spanning_words))
        # A row is still that row when all its figures change.
        return (whole + likeness(old.label.words, new.label.words)) / 2
    return 0 if old.grid or new.grid else whole


def _reordered(old: list[Unit], new: list[Unit], pairs: list[Pair]) -> dict[int, int]:
    """Rows that changed places within their table, and paragraphs within their section: old position to new."""
    exact = [pair for pair in pairs if old[pair[0]].wording.key == new[pair[1]].wording.key]
    tables = {(old[index].grid, new[other].grid) for index, other in pairs} | {(None, None)}
    partners = dict(pairs)
    loose = gaps(exact, len(old), len(new))
    before = {index: _identity(old[index]) for ours, _ in loose for index in ours}
    after = {other: _identity(new[other]) for _, theirs in loose for other in theirs}
    places = {key: other for other, key in after.items()}
    counts = Counter(before.values()), Counter(after.values())
    found = {}
    for index, key in before.items():
        if counts[0][key] != 1 or counts[1][key] != 1 or (old[index].grid, new[places[key]].grid) not in tables:
            continue
        partner = new[partners[index]] if index in partners else None
        # Two sentences that differ only in a figure did not swap places: each has a new figure.
        if partner is not new[places[key]] and (
            not partner or partner.grid or _letters(partner) != _letters(old[index])
        ):
            found[index] = places[key]
    return found


def _identity(unit: Unit) -> str:
    """A row is known by its label, if it has one to itself and figures beside it."""
    if unit.grid and len(unit.texts) > 1 and unit.grid.labelled[unit.row[0]] == 1:
        return unit.label.key
    return unit.wording.key


def _letters(unit: Unit) -> list[str]:
    return [word for word in unit.wording.words if word.isalpha()]


def _rejoined(matches: list[UnitMatch]) -> list[UnitMatch]:
    """Joins neighbours whose difference is mostly where they were broken."""
    if _only_rebroken(matches):
        return []
    joined: list[UnitMatch] = []
    for match in matches:
        while joined and _belong_together(joined[-1], match):
            match = joined.pop() + match
        joined.append(match)
    return joined


def without_rebreaks(matches: list[UnitMatch]) -> list[UnitMatch]:
    """Across sections too: one reader may run a heading into its paragraph, or break it in two."""
    runs = [list(run) for _, run in groupby(matches, key=lambda match: match.is_exact)]
    return [match for run in runs if run[0].is_exact or not _only_rebroken(run) for match in run]


def _only_rebroken(matches: list[UnitMatch]) -> bool:
    """The same words in other paragraphs. Between rows alone, the cell in which a figure stands matters."""
    if not 1 < len(matches) <= _LONGEST_BREAK or any(match.moved for match in matches):
        return False
    old, new = [unit for match in matches for unit in match.old], [unit for match in matches for unit in match.new]
    if not (old and new) or all(unit.grid for unit in (*old, *new)):
        return False
    before, after = (Wording.joined([unit.wording for unit in units]) for units in (old, new))
    return before.key == after.key or changed_spans(before, after) == ([], [])


def _belong_together(first: UnitMatch, second: UnitMatch) -> bool:
    if first.moved or second.moved or not (first.old or second.old) or not (first.new or second.new):
        return False
    both = first + second
    if len(both.old) == len(both.new) == 1 or len(both.old) + len(both.new) > 2 * _FEW_WORDS:
        return False
    if any(unit.grid for unit in (*both.old, *both.new)) and not _may_be_one_row(both):
        return False
    apart, together = first.cost + second.cost, both.cost
    lone = [match.cost for match in (first, second) if not (match.old and match.new)]
    # A piece that belongs stops counting on both sides.
    return apart - together >= 1.7 * min(lone) if lone else together <= 0.3 * apart


def _may_be_one_row(match: UnitMatch) -> bool:
    """A row that a page break cut, on one side or on both. A bare figure is never part of a cut cell."""
    for units in (match.old, match.new):
        grid = units[0].grid
        if grid is None or any(unit.grid is not grid for unit in units):
            return False
        for column in zip(*(unit.row for unit in units), strict=True):
            keys = [key for cell in dict.fromkeys(column) if (key := grid.wordings[cell].key)]
            if len(keys) > 1 and not all(any(map(str.isalpha, key)) for key in keys):
                return False
    return True


def _replacements(matches: list[UnitMatch]) -> list[UnitMatch]:
    """One text removed, and one of its kind added in its very place, is a change even if they share little."""
    found: list[UnitMatch] = []
    for index, match in enumerate(matches):
        last = found[-1] if found else None
        alone = (len(found) < 2 or bool(found[-2].new)) and (index + 1 == len(matches) or bool(matches[index + 1].old))
        if last and alone and not last.new and not match.old and _replaces(last.old[0], match.new[0]):
            found[-1] = last + match
        else:
            found.append(match)
    return found


def _replaces(old: Unit, new: Unit) -> bool:
    if bool(old.grid) != bool(new.grid):
        return False
    short = max(len(old.wording.words), len(new.wording.words)) <= _FEW_WORDS
    return short or (old.heading and new.heading) or likeness(old.wording.words, new.wording.words) >= 0.3


def with_moves(matches: list[UnitMatch]) -> list[UnitMatch]:
    """Pairs what was removed in one place with what was added in another."""
    removed = [match for match in matches if len(match.old) == 1 and not match.new]
    added = [match for match in matches if len(match.new) == 1 and not match.old]
    used = _moved_tables(removed, added) | _moved_paragraphs(removed, added)
    for source, target in used.items():
        target.old, target.moved = source.old, True
    return [match for match in matches if match not in used]


def _moved_tables(removed: list[UnitMatch], added: list[UnitMatch]) -> dict[UnitMatch, UnitMatch]:
    """Only whole tables: one row, such as "other shares 5", recurs in many."""
    tables: list[dict[tuple[str, ...], list[UnitMatch]]] = []
    for side in ([(match.old[0], match) for match in removed], [(match.new[0], match) for match in added]):
        rows: dict[object, list[tuple[str, UnitMatch]]] = {}
        for unit, match in side:
            if unit.grid:
                rows.setdefault(unit.grid, []).append((unit.wording.key, match))
        tables.append({tuple(key for key, _ in own): [match for _, match in own] for own in rows.values() if own[1:]})
    return {
        source: target
        for keys, sources in tables[0].items()
        for source, target in zip(sources, tables[1].get(keys, ()), strict=False)
    }


def _moved_paragraphs(removed: list[UnitMatch], added: list[UnitMatch]) -> dict[UnitMatch, UnitMatch]:
    sources = [match for match in removed if not match.old[0].grid]
    targets: dict[str, list[UnitMatch]] = {}
    for match in added:
        if not match.new[0].grid:
            targets.setdefault(match.new[0].wording.key, []).append(match)
    found = {}
    for source in sources:
        wording = source.old[0].wording
        same = targets.get(wording.key, [])
        if fitting := [target for target in same if target.part == source.part or len(wording.words) >= _FEW_WORDS]:
            found[source] = fitting[0]
            same.remove(fitting[0])
    left = [match for same in targets.values() for match in same]
    sources = [
        source for source in sources if source not in found and len(source.old[0].wording.words) > 2 * _FEW_WORDS
    ]
    for source in sources if len(sources) * len(left) <= _MOST_SEARCHED else ():
        scores = [_likeness(source.old[0], target.new[0]) for target in left]
        if scores and max(scores) >= _MOVED_AND_EDITED:
            found[source] = left.pop(scores.index(max(scores)))
    return found
