"""Looks up the term whose phrase best matches the tokens at a position."""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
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
    """What decides between two matches, the most important first. A user's terms rank after the package's, and win."""

    length: int = 0
    is_as_printed: bool = False
    stands_alone: bool = False
    rank: int = 0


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
        self._cached_word = cache(self._single_word)
        self._cached_phrases = lru_cache(maxsize=65536)(self._phrases_starting_with)

    def find(self, tokens: Sequence[Token | None], at: int) -> TermMatch | None:
        """Return the best match that starts at a position. Tokens that another phrase has matched are None."""
        token = tokens[at] if at < len(tokens) else None
        if token is None:
            return None
        word, best_score = self._cached_word(token.text, "" if isinstance(token, Figure) else token.spelling)
        best = TermMatch(word, {at: ""}) if word else None
        following = tokens[at + 1] if at + 1 < len(tokens) else None
        for rank, term, phrase in self._cached_phrases(self._keys(token), self._keys(following)):
            taken = phrase.match(tokens, at, self._forms)
            if not taken or len(taken) < best_score.length or not _is_allowed_here(term, tokens, at, len(taken)):
                continue
            is_as_printed = phrase.match(tokens, at, _as_printed) == taken
            score = _MatchScore(len(taken), is_as_printed, term.alone or term.set_off, rank)
            if score > best_score:
                best, best_score = TermMatch(term, taken), score
        return best

    def _keys(self, token: Token | None) -> tuple[str, ...]:
        """Return the keys under which a phrase that accepts this token is indexed."""
        if token is None:
            return ()
        keys = (*self._forms(token), f"{token.text[:2]}*")
        return (*keys, "#") if isinstance(token, Figure) else keys

    def _phrases_starting_with(self, first: tuple[str, ...], second: tuple[str, ...]) -> list[tuple[int, Term, Phrase]]:
        """Return the phrases that may start with two tokens, given the keys of those."""
        second = (*second, ANY_TOKEN)
        entries = (entry for key in first for entry in self._phrases.get(key, ()))
        return [(rank, term, phrase) for rank, term, phrase in entries if not phrase.second_keys.isdisjoint(second)]

    def _single_word(self, text: str, spelling: str) -> tuple[Term | None, _MatchScore]:
        """Return the term that has this word, or another form of it, as a whole phrase."""
        if exact := self._words.get(spelling or text):
            rank, term = exact
            return term, _MatchScore(1, is_as_printed=True, rank=rank)
        spellings = self._speller.spellings(text)
        entries = [self._words[form] for form in spellings.inflected if form in self._words]
        same_stem = [self._words[form] for form in spellings.same_stem if form in self._words]
        # A word that names nothing matches in any form: "applicheranno", "widening".
        # But "structured" names an instrument, so it is no form of the neutral "structure".
        may_name = text in self._speller.naming_words or any(term.names_something for _, term in same_stem)
        if not entries and not may_name:
            entries = [(rank, term) for rank, term in same_stem if term.cue <= _VERBS]
        if not entries:
            return None, _MatchScore()
        rank, term = max(entries, key=lambda entry: entry[0])
        return term, _MatchScore(1, rank=rank)

    def _forms(self, token: Token) -> frozenset[str]:
        return self._cached_forms(token.text, token.spelling)

    def _word_forms(self, text: str, spelling: str) -> frozenset[str]:
        return self._speller.spellings(spelling or text).inflected | {text, spelling}


def _is_allowed_here(term: Term, tokens: Sequence[Token | None], at: int, length: int) -> bool:
    """Return whether a match meets its term's `alone` and `set_off`."""
    if term.alone and length < len(tokens):
        return False
    return not term.set_off or len(tokens) == 1 or _is_in_brackets(tokens, at)


def _is_in_brackets(tokens: Sequence[Token | None], at: int) -> bool:
    token = tokens[at]
    following = tokens[at + 1] if at + 1 < len(tokens) else None
    return token is not None and token.punctuation == "(" and not (following and following.bracketed)


def _as_printed(token: Token) -> frozenset[str]:
    return frozenset((token.text, token.spelling))
