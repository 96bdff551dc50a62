"""Italian and English phrases, and what each means. The TOML files beside this one hold them."""

import hashlib
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from borsa_rules.model.tomlfile import Entry, parse_toml
from borsa_rules.normalize.lexicon.phrases import Phrase, opening, rename
from borsa_rules.normalize.lexicon.term import Term
from borsa_rules.normalize.tokens import Token

FORMAT = 1
_FIRST = ("neutral", "units")


class _File(Entry):
    term: list[Term] = []


class Index:
    """Finds the longest phrase at a position. Of two as long, the later wins, so a user's beats the package's."""

    def __init__(self, terms: Iterable[Term]) -> None:
        self._words: dict[str, tuple[int, Term]] = {}
        self._phrases: dict[str, list[tuple[int, Term, Phrase]]] = {}
        for rank, term in enumerate(terms):
            for source in term.en + term.it:
                if source.isascii() and source.isalpha() and not term.alone:
                    self._words[source.lower()] = (rank, term)
                    continue
                phrase = Phrase(source)
                for key in set(phrase.openings()):
                    self._phrases.setdefault(key, []).append((rank, term, phrase))

    def find(self, tokens: Sequence[Token | None], at: int) -> tuple[Term, dict[int, str]] | None:
        token = tokens[at] if at < len(tokens) else None
        if token is None:
            return None
        best, score = None, (0, False, 0)
        if word := self._words.get(token.text):
            best, score = (word[1], {at: ""}), (1, False, word[0])
        spelled = self._phrases.get(opening(token.spelling), []) if token.spelling else []
        for rank, term, phrase in self._phrases.get(opening(token.text), []) + spelled:
            taken = phrase.match(tokens, at)
            if taken and (len(taken), term.alone, rank) > score and (not term.alone or len(taken) == len(tokens)):
                best, score = (term, taken), (len(taken), term.alone, rank)
        return best


class Lexicon:
    def __init__(self, additions: Sequence[tuple[str, str]] = ()) -> None:
        """`additions` are the names and texts of a user's own files."""
        added = [term for name, text in additions for term in parse_toml(text, name, _File, FORMAT).term]
        self.terms = _with_new_names([*_packaged(), *added])
        self.digest = hashlib.sha256(repr(added).encode()).hexdigest()[:16] if added else ""
        self.units = Index(
            term
            for term in self.terms
            if term.unit
            and term.number is None
            and (term.currency or not (term.facts or term.measure or term.cue))
            and not term.alone
        )
        self.numbers = Index(term for term in self.terms if term.number is not None)
        self.meanings = Index(term for term in self.terms if term.number is None)
        english, italian = (
            {word for term in self.terms for source in getattr(term, language) for word in Phrase(source).words}
            for language in ("en", "it")
        )
        self.language_of = dict.fromkeys(english - italian, "en") | dict.fromkeys(italian - english, "it")


def _with_new_names(terms: Sequence[Term]) -> list[Term]:
    renamed = [(term.formerly, name) for term in terms if term.formerly for name in term.en + term.it]

    def widened(phrases: list[str]) -> list[str]:
        return list(dict.fromkeys([*phrases, *(rename(one, old, new) for one in phrases for old, new in renamed)]))

    return [
        term if (en, it) == (term.en, term.it) else term.model_copy(update={"en": en, "it": it})
        for term in terms
        if not term.formerly
        for en, it in [(widened(term.en), widened(term.it))]
    ]


@cache
def _packaged() -> list[Term]:
    # Neutral words and units come first, so that any other meaning given to one of them wins.
    paths = sorted(Path(__file__).parent.glob("*.toml"), key=lambda path: (path.stem not in _FIRST, path.stem))
    return [term for path in paths for term in parse_toml(path.read_text("utf-8"), path.name, _File, FORMAT).term]
