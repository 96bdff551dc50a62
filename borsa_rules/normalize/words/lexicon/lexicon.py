"""Loads and indexes the lexicon: the packaged terms, terms for a user's catalogue additions, and a user's own terms."""

import hashlib
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from pathlib import Path

from borsa_rules.model.catalog import catalog
from borsa_rules.model.tomlfile import TomlEntry, parse_toml
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.lexicon.index import TermIndex
from borsa_rules.normalize.words.lexicon.phrases import Phrase, is_single_word, rename
from borsa_rules.normalize.words.lexicon.spelling import Speller
from borsa_rules.normalize.words.lexicon.term import Term

FORMAT = 1
_LOWEST_RANKED_FILES = ("neutral", "units")
# These keys came after format 1 was released. They are hashed only when set, so that old digests still match.
_KEYS_ADDED_LATER = ("none_for", "aspect", "set_off")


class _LexiconFile(TomlEntry):
    term: list[Term] = []


class Lexicon:
    """All the terms in use. `additions` are the names and texts of a user's own lexicon files."""

    def __init__(self, additions: Sequence[tuple[str, str]] = ()) -> None:
        self._added = [term for name, text in additions for term in parse_toml(text, name, _LexiconFile, FORMAT).term]
        self._catalog_terms = list(_catalog_terms())
        self.digest = _digest(self._catalog_terms + self._added)

    @cached_property
    def terms(self) -> list[Term]:
        return _with_new_names([*_packaged_terms(), *self._catalog_terms, *self._added])

    @cached_property
    def meanings(self) -> TermIndex:
        """The index of every term except the numbers in words."""
        return TermIndex((term for term in self.terms if term.number is None), self._speller)

    @cached_property
    def numbers(self) -> TermIndex:
        return TermIndex((term for term in self.terms if term.number is not None), Speller({}, set()))

    @cached_property
    def units(self) -> TermIndex:
        """The index of the units that may stand beside a figure."""
        return TermIndex(filter(_is_plain_unit, self.terms), self._speller)

    @cached_property
    def language_of(self) -> dict[str, str]:
        """The language of each word that only one of the two languages has."""
        english, italian = self._words["en"], self._words["it"]
        return dict.fromkeys(english - italian, "en") | dict.fromkeys(italian - english, "it")

    @cached_property
    def _words(self) -> dict[str, set[str]]:
        return {
            language: {word for term in self.terms for source in getattr(term, language) for word in _words_of(source)}
            for language in ("en", "it")
        }

    @cached_property
    def _speller(self) -> Speller:
        phrases = [source for term in self.terms if term.facts or term.unit for source in term.phrases]
        return Speller(self._words, {word for source in phrases for word in _words_of(source)})


def _is_plain_unit(term: Term) -> bool:
    if not term.unit or term.number is not None or term.alone:
        return False
    means_more = term.facts or term.measure or term.cue - {Cue.SESSION}
    return bool(term.currency) or not means_more


def _words_of(source: str) -> set[str]:
    return {source.lower()} if is_single_word(source) else Phrase(source).words


def _catalog_terms() -> Iterator[Term]:
    """Yield a term for each value, fact or parameter that a user's catalogue adds, matching its label and its name."""
    for fact, name in catalog().added_values:
        phrases = [catalog().facts[fact]["values"][name].partition(" (")[0], name.replace("_", " ")]
        yield Term(en=phrases, it=phrases, facts={fact: name})
    for fact in catalog().added_facts:
        phrases = [catalog().facts[fact]["meaning"], fact.replace("_", " ")]
        if catalog().facts[fact]["type"] == "number":
            yield Term(en=phrases, it=phrases, axis=fact)
        elif catalog().facts[fact]["type"] == "boolean":
            yield Term(en=phrases, it=phrases, facts={fact: True})
    for name in catalog().added_parameters:
        phrases = [catalog().parameters[name].meaning]
        short_name = name.partition(".")[2].replace("_", " ")
        if " " in short_name:
            phrases.append(short_name)
        yield Term(en=phrases, it=phrases, measure=[name], strength="strong")


def _digest(terms: Sequence[Term]) -> str:
    """Return a hash of a user's terms. Records store it, so the serialisation below must not change."""

    def written(term: Term) -> str:
        fields = dict(term) | {"cue": "; ".join(sorted(term.cue)) or None}
        shown = (f"{key}={value!r}" for key, value in fields.items() if value or key not in _KEYS_ADDED_LATER)
        return f"Term({', '.join(shown)})"

    return hashlib.sha256(f"[{', '.join(map(written, terms))}]".encode()).hexdigest()[:16] if terms else ""


def _with_new_names(terms: Sequence[Term]) -> list[Term]:
    """Return the terms with extra phrases, in which each word that a `formerly` term renames has its new name."""
    renames = [(term.formerly, name) for term in terms if term.formerly for name in dict.fromkeys(term.phrases)]

    def with_renamed(phrases: list[str]) -> list[str]:
        renamed = (rename(phrase, old, new) for phrase in phrases for old, new in renames if old in phrase)
        return list(dict.fromkeys([*phrases, *renamed]))

    result = []
    for term in terms:
        if not term.formerly:
            en, it = with_renamed(term.en), with_renamed(term.it)
            result.append(term if (en, it) == (term.en, term.it) else term.model_copy(update={"en": en, "it": it}))
    return result


@cache
def _packaged_terms() -> list[Term]:
    # Neutral words and units come first, so that any other meaning given to one of them wins.
    paths = sorted(
        Path(__file__).with_name("terms").glob("*.toml"), key=lambda path: (path.stem not in _LOWEST_RANKED_FILES, path)
    )
    return [
        term for path in paths for term in parse_toml(path.read_text("utf-8"), path.name, _LexiconFile, FORMAT).term
    ]
