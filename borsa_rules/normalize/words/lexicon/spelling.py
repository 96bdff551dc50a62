"""Which words of the lexicon a printed word can stand for: itself, another inflection, or a near spelling."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

import Stemmer
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

_STEMMERS = {"en": Stemmer.Stemmer("english"), "it": Stemmer.Stemmer("italian")}
_SHORTEST_INFLECTED = 4
_SHORTEST_MISSPELT = 3
# Shorter words have neighbours that are words too: "green" and "greek".
_SHORTEST_MISSPELT_ALONE = 7


@dataclass(frozen=True, slots=True)
class Spellings:
    """`near` counts only inside a longer phrase, where the other words bear it out. `kin` is any form of one stem."""

    inflected: frozenset[str] = frozenset()
    kin: frozenset[str] = frozenset()
    near: frozenset[str] = frozenset()


class Speller:
    def __init__(self, words: dict[str, set[str]], telling: Collection[str]) -> None:
        """`words` are by language. Only a `telling` word is reached from a near spelling: a neutral one would hide."""
        self._known = words["en"] | words["it"]
        self._telling = sorted(word for word in telling if word.isalpha() and len(word) >= _SHORTEST_MISSPELT)
        self.tells = frozenset(self._telling).__contains__
        self._by_stem: dict[tuple[str, str], list[str]] = {}
        for language, stemmer in _STEMMERS.items():
            long = sorted(word for word in words[language] if len(word) >= _SHORTEST_INFLECTED)
            for word, stem in zip(long, stemmer.stemWords(long), strict=True):
                self._by_stem.setdefault((language, stem), []).append(word)
        self._by_root: dict[str, list[str]] = {}
        for word in sorted(words["it"]):
            if len(word) >= _SHORTEST_INFLECTED and _root(word) != word:
                self._by_root.setdefault(_root(word), []).append(word)
        self.of = lru_cache(maxsize=65536)(self._spellings)

    def _spellings(self, word: str) -> Spellings:
        if len(word) < _SHORTEST_MISSPELT or not word.isalpha():
            return Spellings()
        kin: set[str] = set()
        inflected: set[str] = set()
        for language, stemmer in _STEMMERS.items():
            forms = self._by_stem.get((language, stemmer.stemWord(word)), [])
            kin.update(forms)
            inflected.update(form for form in forms if language == "en" and _is_plural_of(word, form))
        if len(word) >= _SHORTEST_INFLECTED and _root(word) != word:
            inflected.update(self._by_root.get(_root(word), ()))
        kin |= inflected
        if inflected or word in self._known:
            return Spellings(frozenset(inflected), frozenset(kin))
        found = process.extract(word, self._telling, scorer=Levenshtein.distance, score_cutoff=1, limit=None)
        near = frozenset(match[0] for match in found)
        sure = len(near) == 1 and len(word) >= _SHORTEST_MISSPELT_ALONE
        return Spellings(near if sure and not kin else frozenset(), frozenset(kin), near)


def _is_plural_of(word: str, form: str) -> bool:
    short, long = sorted((word, form), key=len)
    return long.endswith("s") and long.startswith(short.removesuffix("y")) and len(long) - len(short) <= len("es")


def _root(word: str) -> str:
    """Without its ending of gender and number. The stemmer goes too far: it joins "obblighi" and "obbligazioni"."""
    return re.sub(r"(?:(?<=[cg])h|i)?[aeio]$", "", word)
