"""Looks up the term whose phrase best matches the tokens at a position."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import NamedTuple

from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.lexicon.phrases import ANY_TOKEN, Phrase, is_single_word
from borsa_rules.normalize.words.lexicon.spelling import Speller
from borsa_rules.normalize.words.lexicon.term import Term
from borsa_rules.normalize.words.tokens import Figure, Token

_VERBS = {Cue.CHANGE, Cue.REPEAL, Cue.CONFIRMED, Cue.UNCHANGED, Cue.POSTPONED, Cue.EXTENDED, Cue.WITHDRAWN}


class TermMatch(NamedTuple):
    """A term found in the text. `taken` maps each matched position to its placeholder, or to "" for a word."""

    term: Term
    taken: dict[int, str]


class _MatchScore(NamedTuple):
    """The sort key of a match, most important field first. A user's terms have the highest `rank`, so they win ties."""

    length: int = 0
    is_as_printed: bool = False
    stands_alone: bool = False
    rank: int = 0


@dataclass(eq=False, slots=True)
class _Word:
    """The cached look-up of a word: its index keys, the phrases that may start with it, and its one-word term."""

    keys: set[str]
    phrases: list[tuple[int, Term, Phrase]]
    term: Term | None
    score: _MatchScore


class TermIndex:
    """Terms, indexed by the words that their phrases start with."""

    def __init__(self, terms: Iterable[Term], speller: Speller) -> None:
        self._speller = speller
        self._words: dict[str, tuple[int, Term]] = {}
        self._phrases: dict[str, list[tuple[int, Term, Phrase]]] = {}
        for rank, term in enumerate(terms):
            for source in term.phrases:
                if is_single_word(source) and not (term.alone or term.set_off):
                    self._words[source.lower()] = (rank, term)
                    continue
                phrase = Phrase(source)
                for key in phrase.first_keys():
                    self._phrases.setdefault(key, []).append((rank, term, phrase))
        # A document repeats a small vocabulary, so each word, and each pair of words, is looked up once.
        self._cached_forms = cache(self._word_forms)
        self._cached_word = cache(partial(self._look_up, is_figure=False))
        self._cached_figure = cache(partial(self._look_up, is_figure=True))
        self._cached_phrases = lru_cache(maxsize=65536)(_phrases_starting_with)

    def find(self, tokens: Sequence[Token | None], at: int) -> TermMatch | None:
        """Return the best match that starts at a position. Tokens that another phrase has matched are None."""
        word = self._word_at(tokens, at)
        if word is None:
            return None
        best, best_score = TermMatch(word.term, {at: ""}) if word.term else None, word.score
        if not word.phrases:
            return best
        for rank, term, phrase in self._cached_phrases(word, self._word_at(tokens, at + 1)):
            taken = phrase.match(tokens, at, self._cached_forms)
            if not taken or len(taken) < best_score.length or not _is_allowed_here(term, tokens, at, len(taken)):
                continue
            is_as_printed = phrase.match(tokens, at, _as_printed) == taken
            score = _MatchScore(len(taken), is_as_printed, term.alone or term.set_off, rank)
            if score > best_score:
                best, best_score = TermMatch(term, taken), score
        return best

    def _word_at(self, tokens: Sequence[Token | None], at: int) -> _Word | None:
        token = tokens[at] if at < len(tokens) else None
        look_up = self._cached_figure if isinstance(token, Figure) else self._cached_word
        return look_up(token.text, token.spelling) if token else None

    def _look_up(self, text: str, spelling: str, *, is_figure: bool) -> _Word:
        keys = {*self._cached_forms(text, spelling), f"{text[:2]}*"}
        if is_figure:
            keys.add("#")
        phrases = [entry for key in sorted(keys) for entry in self._phrases.get(key, ())]
        exact = self._words.get(text if is_figure else spelling or text)
        rank, term = exact or self._other_form(text) or (0, None)
        score = _MatchScore(1, is_as_printed=bool(exact), rank=rank) if term else _MatchScore()
        return _Word(keys | {ANY_TOKEN}, phrases, term, score)

    def _other_form(self, text: str) -> tuple[int, Term] | None:
        """Return the rank and term of a one-word phrase that is another form of this word, such as its plural."""
        entries = [self._words[form] for form in self._speller.inflected(text) if form in self._words]
        if not entries and text not in self._speller.naming_words:
            same_stem = [self._words[form] for form in self._speller.same_stem(text) if form in self._words]
            # Neutral words and verbs of change match by stem: "applicheranno", "widening".
            # "Structured" names an instrument, so it must not match the neutral "structure".
            if not any(term.names_something for _, term in same_stem):
                entries = [(rank, term) for rank, term in same_stem if term.cue <= _VERBS]
        return max(entries, key=lambda entry: entry[0], default=None)

    def _word_forms(self, text: str, spelling: str) -> set[str]:
        return self._speller.inflected(spelling or text) | {text, spelling}


def _phrases_starting_with(first: _Word, second: _Word | None) -> list[tuple[int, Term, Phrase]]:
    keys = second.keys if second else {ANY_TOKEN}
    return [(rank, term, phrase) for rank, term, phrase in first.phrases if not phrase.second_keys.isdisjoint(keys)]


def _is_allowed_here(term: Term, tokens: Sequence[Token | None], at: int, length: int) -> bool:
    """Return whether a match satisfies its term's `alone` and `set_off` options."""
    if term.alone and length < len(tokens):
        return False
    if not term.set_off or len(tokens) == 1:
        return True
    token, following = tokens[at], tokens[at + 1] if at + 1 < len(tokens) else None
    return token is not None and token.punctuation == "(" and not (following and following.bracketed)


def _as_printed(text: str, spelling: str) -> set[str]:
    return {text, spelling}
