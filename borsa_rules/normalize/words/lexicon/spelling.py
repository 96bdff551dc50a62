"""Finds the words of the lexicon that a printed word can stand for: itself, or another form of the same word."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

import Stemmer

_STEMMERS = {"en": Stemmer.Stemmer("english"), "it": Stemmer.Stemmer("italian")}
_SHORTEST_INFLECTED = 4


@dataclass(frozen=True, slots=True)
class Spellings:
    """Other forms of a word. `inflected` differ only in gender or number, and `same_stem` in any way."""

    inflected: frozenset[str] = frozenset()
    same_stem: frozenset[str] = frozenset()


class Speller:
    """Finds the known forms of a word. `words` are by language, and `naming_words` name a case or a unit."""

    def __init__(self, words: dict[str, set[str]], naming_words: Collection[str]) -> None:
        self.naming_words = frozenset(naming_words)
        self._by_stem: dict[tuple[str, str], list[str]] = {}
        for language, stemmer in _STEMMERS.items():
            long = sorted(word for word in words[language] if len(word) >= _SHORTEST_INFLECTED)
            for word, stem in zip(long, stemmer.stemWords(long), strict=True):
                self._by_stem.setdefault((language, stem), []).append(word)
        self._by_root: dict[str, list[str]] = {}
        for word in sorted(words["it"]):
            if len(word) >= _SHORTEST_INFLECTED and _root(word) != word:
                self._by_root.setdefault(_root(word), []).append(word)
        self.spellings = lru_cache(maxsize=65536)(self._spellings)

    def _spellings(self, word: str) -> Spellings:
        if len(word) < _SHORTEST_INFLECTED - 1 or not word.isalpha():
            return Spellings()
        same_stem: set[str] = set()
        inflected: set[str] = set()
        for language, stemmer in _STEMMERS.items():
            forms = self._by_stem.get((language, stemmer.stemWord(word)), [])
            same_stem.update(forms)
            inflected.update(form for form in forms if language == "en" and _is_plural_of(word, form))
        if len(word) >= _SHORTEST_INFLECTED and _root(word) != word:
            inflected.update(self._by_root.get(_root(word), ()))
        return Spellings(frozenset(inflected), frozenset(same_stem | inflected))


def _is_plural_of(word: str, form: str) -> bool:
    short, long = sorted((word, form), key=len)
    return long.endswith("s") and long.startswith(short.removesuffix("y")) and len(long) - len(short) <= len("es")


def _root(word: str) -> str:
    """Return an Italian word without its ending of gender and number.

    The stemmer removes too much for this: it joins "obblighi" and "obbligazioni".
    """
    return re.sub(r"(?:(?<=[cg])h|i)?[aeio]$", "", word)
