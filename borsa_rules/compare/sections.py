"""Matches the sections of the old edition to those of the new, even if they were moved or renumbered."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import chain

from borsa_rules.compare.outline import ComparedSection, TextUnit
from borsa_rules.model.alignment import Pair, in_order

_WORDS_PER_PHRASE = 4
_MAX_CANDIDATES = 12
# Both are indexed by how many of these are equal (0, 1 or 2): the section's heading, and the headings above it.
_MIN_OVERLAP = (0.6, 0.35, 0)
_HEADING_BONUS = (0, 0.4, 1.2)


@dataclass
class SectionMatch:
    """The units of two corresponding sections. `moved` marks the first of a run of sections that has moved."""

    old: list[TextUnit]
    new: list[TextUnit]
    moved: bool = False


def match_sections(old: list[ComparedSection], new: list[ComparedSection]) -> list[SectionMatch]:
    """Return the matches in the new edition's order. An unmatched section is merged into the one before it."""
    pairs = _pair_sections(old, new)
    old_units = _units_by_matched_section(old, {i for i, _ in pairs})
    new_units = _units_by_matched_section(new, {j for _, j in pairs})
    displaced = set(pairs) - set(in_order(pairs))
    old_ranks = {i: rank for rank, i in enumerate(old_units)}
    matches = []
    previous = (-1, -1)
    for i, j in sorted(pairs, key=lambda pair: pair[1]):
        moved_with_previous = previous in displaced and old_ranks[previous[0]] + 1 == old_ranks[i]
        matches.append(SectionMatch(old_units[i], new_units[j], moved=(i, j) in displaced and not moved_with_previous))
        previous = i, j
    return matches


def _units_by_matched_section(sections: list[ComparedSection], matched: set[int]) -> dict[int, list[TextUnit]]:
    units: dict[int, list[TextUnit]] = defaultdict(list)
    last_matched = 0
    for index, section in enumerate(sections):
        if index in matched:
            last_matched = index
        units[last_matched] += section.units
    return units


def _pair_sections(old: list[ComparedSection], new: list[ComparedSection]) -> list[Pair]:
    """Pair sections greedily, from the best score down. The texts before the first heading are always a pair."""
    pairs, taken = {0: 0}, {0}
    for _, _, i, j in sorted(_ranked_candidates(old, new)):
        if i not in pairs and j not in taken:
            pairs[i] = j
            taken.add(j)
    return sorted(pairs.items())


def _ranked_candidates(
    old: list[ComparedSection], new: list[ComparedSection]
) -> Iterator[tuple[float, float, int, int]]:
    """Yield (-score, distance from the expected position, old index, new index) for each plausible pair."""
    new_phrases = [_phrases(section) for section in new]
    new_positions: dict[Hashable, list[int]] = defaultdict(list)
    for j in range(1, len(new)):
        for key in (*new_phrases[j], new[j].heading_keys):
            new_positions[key].append(j)
    for i in range(1, len(old)):
        phrases, expected = _phrases(old[i]), i * len(new) / len(old)
        same_headings = sorted(new_positions[old[i].heading_keys], key=lambda j: abs(j - expected))
        for j in {*same_headings[:_MAX_CANDIDATES], *_sharing_rare_phrases(phrases, new_positions)}:
            overlap = 2 * len(phrases & new_phrases[j]) / (len(phrases) + len(new_phrases[j]) or 1)
            if score := _score(old[i], new[j], overlap):
                yield -score, abs(j - expected), i, j


def _sharing_rare_phrases(phrases: set[int], positions: dict[Hashable, list[int]]) -> list[int]:
    """Return the positions of the sections that have most of the phrases, counting only those that are rare."""
    holders = (positions.get(phrase, []) for phrase in phrases)
    counts = Counter(chain.from_iterable(sections for sections in holders if len(sections) <= 2 * _MAX_CANDIDATES))
    return sorted(counts, key=lambda position: (-counts[position], position))[:_MAX_CANDIDATES]


def _phrases(section: ComparedSection) -> set[int]:
    """Return the hash of each four-word phrase. Figures all hash alike, so that swapping figures is not a move."""
    words = ["0" if word[0].isdigit() else word for unit in section.units[1:] for word in unit.wording.words]
    if not words:
        return set()
    last_start = max(len(words) - _WORDS_PER_PHRASE, 0)
    return {hash(tuple(words[start : start + _WORDS_PER_PHRASE])) for start in range(last_start + 1)}


def _score(old: ComparedSection, new: ComparedSection, overlap: float) -> float:
    """Score a pair, with 0 for no match. Chapters repeat each other almost word for word, so headings count too."""
    agreeing = (old.heading_keys[-1] == new.heading_keys[-1]) + (old.heading_keys[:-1] == new.heading_keys[:-1])
    return 2 * overlap + _HEADING_BONUS[agreeing] if overlap >= _MIN_OVERLAP[agreeing] else 0
