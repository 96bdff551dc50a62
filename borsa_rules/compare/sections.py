"""Which section of the old edition became which of the new, wherever it now stands and whatever its number."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from borsa_rules.compare.outline import ComparedSection, Unit
from borsa_rules.model.alignment import Pair, in_order

_PHRASE = 4  # Words.
_MOST_RIVALS = 12
# By how many agree of a section's own heading and those above it.
_COMMON_NEEDED = (0.6, 0.35, 0)
_HEADINGS_WEIGHT = (0, 0.4, 1.2)


@dataclass
class Counterparts:
    """The units of two sections. `moved` marks the first of a run of sections that has changed its place."""

    old: list[Unit]
    new: list[Unit]
    moved: bool = False


def match_sections(old: list[ComparedSection], new: list[ComparedSection]) -> list[Counterparts]:
    """In the new order. A section with no counterpart counts as more text of the one before it."""
    pairs = _pairs(old, new)
    before, after = _extended(old, {pair[0] for pair in pairs}), _extended(new, {pair[1] for pair in pairs})
    displaced = set(pairs) - set(in_order(pairs))
    found = []
    previous = (-1, -1)
    ranks = {index: rank for rank, index in enumerate(before)}
    for pair in sorted(pairs, key=lambda pair: pair[1]):
        carried_along = previous in displaced and ranks[previous[0]] + 1 == ranks[pair[0]]
        found.append(Counterparts(before[pair[0]], after[pair[1]], pair in displaced and not carried_along))
        previous = pair
    return found


def _extended(sections: list[ComparedSection], matched: set[int]) -> dict[int, list[Unit]]:
    units: dict[int, list[Unit]] = {}
    owner = 0
    for index, section in enumerate(sections):
        owner = index if index in matched else owner
        units.setdefault(owner, []).extend(section.units)
    return units


def _pairs(old: list[ComparedSection], new: list[ComparedSection]) -> list[Pair]:
    """The best first. What comes before any heading is always a pair."""
    before, after = [_phrases(section) for section in old], [_phrases(section) for section in new]
    holders: dict[Hashable, list[int]] = {}
    for index in range(1, len(new)):
        for clue in (*after[index], new[index].titles):
            holders.setdefault(clue, []).append(index)
    scored = []
    for index in range(1, len(old)):
        expected = index * len(new) / len(old)
        shared = Counter(
            other for phrase in before[index] if _is_rare(found := holders.get(phrase, [])) for other in found
        )
        namesakes = _nearest(holders.get(old[index].titles, []), expected)
        for other in {*namesakes, *(other for other, _ in shared.most_common(_MOST_RIVALS))}:
            common = 2 * len(before[index] & after[other]) / (len(before[index]) + len(after[other]) or 1)
            if score := _score(old[index], new[other], common):
                scored.append((-score, abs(other - expected), index, other))
    pairs, taken = {0: 0}, {0}
    for *_, index, other in sorted(scored):
        if index not in pairs and other not in taken:
            pairs[index] = other
            taken.add(other)
    return sorted(pairs.items())


def _is_rare(holders: list[int]) -> bool:
    return len(holders) <= 2 * _MOST_RIVALS


def _nearest(indices: Iterable[int], expected: float) -> list[int]:
    return sorted(indices, key=lambda index: abs(index - expected))[:_MOST_RIVALS]


def _phrases(section: ComparedSection) -> set[int]:
    """Blind to figures: two sections that exchange their figures have been edited, and have not moved."""
    words = ["0" if word[0].isdigit() else word for unit in section.units[1:] for word in unit.wording.words]
    return {hash(tuple(words[start : start + _PHRASE])) for start in range(max(len(words) - _PHRASE, 0) + bool(words))}


def _score(old: ComparedSection, new: ComparedSection, common: float) -> float:
    """Chapters repeat each other almost word for word, so headings decide between like texts. 0 is no match."""
    agreeing = (old.titles[-1] == new.titles[-1]) + (old.titles[:-1] == new.titles[:-1])
    return 2 * common + _HEADINGS_WEIGHT[agreeing] if common >= _COMMON_NEEDED[agreeing] else 0
