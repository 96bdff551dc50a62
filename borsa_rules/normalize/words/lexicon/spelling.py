"""Finds the words of the lexicon that a printed word can stand for: itself, or another form of the same word."""

import re

import Stemmer

_STEMMERS = {"en": Stemmer.Stemmer("english"), "it": Stemmer.Stemmer("italian")}
_SHORTEST_INFLECTED = 4
_ITALIAN_ENDING = re.compile(r"(?:(?<=[cg])h|i)?[aeio]$")


class Speller:
    """Finds the known forms of a word. `words` is keyed by language, and `naming_words` name a fact or a unit."""

    def __init__(self, words: dict[str, set[str]], naming_words: set[str]) -> None:
        self.naming_words = naming_words
        self._by_stem: dict[tuple[str, str], list[str]] = {}
        self._by_root: dict[str, list[str]] = {}
        for language, known in words.items():
            for word in (word for word in known if len(word) >= _SHORTEST_INFLECTED):
                self._by_stem.setdefault((language, _STEMMERS[language].stemWord(word)), []).append(word)
                if language == "it" and (root := _root(word)) != word:
                    self._by_root.setdefault(root, []).append(word)

    def inflected(self, word: str) -> set[str]:
        """Return the known words that differ from a word only in gender or number."""
        forms = {form for form in self._with_stem(word, "en") if _is_plural_of(word, form)}
        if len(word) >= _SHORTEST_INFLECTED and word.isalpha() and (root := _root(word)) != word:
            forms.update(self._by_root.get(root, ()))
        return forms

    def same_stem(self, word: str) -> list[str]:
        """Return the known words that have a word's stem, in either language."""
        return self._with_stem(word, "en") + self._with_stem(word, "it")

    def _with_stem(self, word: str, language: str) -> list[str]:
        if len(word) < _SHORTEST_INFLECTED - 1 or not word.isalpha():
            return []
        return self._by_stem.get((language, _STEMMERS[language].stemWord(word)), [])


def _is_plural_of(word: str, form: str) -> bool:
    short, long = sorted((word, form), key=len)
    return long.endswith("s") and long.startswith(short.removesuffix("y")) and len(long) - len(short) <= len("es")


def _root(word: str) -> str:
    """Return an Italian word without its ending of gender and number.

    The stemmer removes too much for this: it gives "obblighi" and "obbligazioni" the same stem.
    """
    return _ITALIAN_ENDING.sub("", word)
