"""Finds the longest phrase of some terms at a position."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.lexicon.phrases import Phrase
from borsa_rules.normalize.words.lexicon.spelling import Speller
from borsa_rules.normalize.words.lexicon.term import Term
from borsa_rules.normalize.words.tokens import Figure, Token

_VERBS = {Cue.CHANGE, Cue.REPEAL, Cue.CONFIRMED, Cue.UNCHANGED, Cue.POSTPONED, Cue.EXTENDED, Cue.WITHDRAWN}


class TermMatch(NamedTuple):
    """`taken` maps each position to the placeholder that took it, or to "" for a word."""

    term: Term
    taken: dict[int, str]


class Index:
    """Of two phrases as long, the one spelt as printed wins; then the later, so a user's beats the package's."""

    def __init__(self, terms: Iterable[Term], speller: Speller) -> None:
        self._speller = speller
        self._forms_of = cache(self._spelt)
        self._words: dict[str, tuple[int, Term]] = {}
        self._phrases: dict[str, list[tuple[int, Term, Phrase]]] = {}
        for rank, term in enumerate(terms):
            for source in term.phrases:
                if source.isascii() and source.isalpha() and not (term.alone or term.set_off):
                    self._words[source.lower()] = (rank, term)
                    continue
                phrase = Phrase(source)
                for key in set(phrase.openings()):
                    self._phrases.setdefault(key, []).append((rank, term, phrase))

    def find(self, tokens: Sequence[Token | None], at: int) -> TermMatch | None:
        token = tokens[at] if at < len(tokens) else None
        if token is None:
            return None
        best, score = self._word(token, at)
        keys = [*self._forms(token), f"{token.text[:2]}*", *(["#"] if isinstance(token, Figure) else [])]
        for rank, term, phrase in (entry for key in keys for entry in self._phrases.get(key, ())):
            taken = phrase.match(tokens, at, self._forms)
            if not taken or len(taken) < score[0] or (term.alone and len(taken) < len(tokens)):
                continue
            if term.set_off and not (len(tokens) == 1 or _is_in_brackets(tokens, at)):
                continue
            exact = phrase.match(tokens, at, _as_printed) == taken
            if (len(taken), exact, term.alone or term.set_off, rank) > score:
                best, score = TermMatch(term, taken), (len(taken), exact, term.alone or term.set_off, rank)
        return best

    def _word(self, token: Token, at: int) -> tuple[TermMatch | None, tuple[int, bool, bool, int]]:
        if exact := self._words.get(token.text if isinstance(token, Figure) else token.spelling or token.text):
            return TermMatch(exact[1], {at: ""}), (1, True, False, exact[0])
        spellings = self._speller.of(token.text)
        found = [self._words[form] for form in spellings.inflected if form in self._words]
        # A word that names nothing may be met in any form: "applicheranno", "widening".
        kin = [self._words[form] for form in spellings.kin if form in self._words]
        # But "structured" is no form of a neutral "structure".
        if not found and not self._speller.tells(token.text) and not any(term.names_something for _, term in kin):
            found = [entry for entry in kin if entry[1].cue <= _VERBS]
        if not found:
            return None, (0, False, False, 0)
        rank, term = max(found, key=lambda entry: entry[0])
        return TermMatch(term, {at: ""}), (1, False, False, rank)

    def _forms(self, token: Token) -> frozenset[str]:
        return self._forms_of(token.text, token.spelling)

    def _spelt(self, text: str, spelling: str) -> frozenset[str]:
        return self._speller.of(spelling or text).inflected | {text, spelling}


def _is_in_brackets(tokens: Sequence[Token | None], at: int) -> bool:
    token, after = tokens[at], tokens[at + 1] if at + 1 < len(tokens) else None
    return token is not None and token.pause == "(" and not (after and after.bracketed)


def _as_printed(token: Token) -> frozenset[str]:
    return frozenset((token.text, token.spelling))
