"""The package's terms, those that a user's catalogue implies, and the user's own, indexed together."""

import hashlib
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from pathlib import Path

from borsa_rules.model.catalog import catalog
from borsa_rules.model.tomlfile import TomlEntry, parse_toml
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.lexicon.index import Index
from borsa_rules.normalize.words.lexicon.phrases import Phrase, rename
from borsa_rules.normalize.words.lexicon.spelling import Speller
from borsa_rules.normalize.words.lexicon.term import Term

FORMAT = 1
_FIRST = ("neutral", "units")
# The keys of a term at format 1's release. A record's digest of them must not change with the keys added since.
_DIGESTED_LATER = ("none_for", "aspect", "set_off")


class _LexiconFile(TomlEntry):
    term: list[Term] = []


class Lexicon:
    def __init__(self, additions: Sequence[tuple[str, str]] = ()) -> None:
        """`additions` are the names and texts of a user's own files."""
        self._added = [term for name, text in additions for term in parse_toml(text, name, _LexiconFile, FORMAT).term]
        self._catalogued = list(_catalogued())
        self.digest = _digest(self._catalogued + self._added)

    @cached_property
    def terms(self) -> list[Term]:
        return _with_new_names([*_packaged(), *self._catalogued, *self._added])

    @cached_property
    def meanings(self) -> Index:
        return Index((term for term in self.terms if term.number is None), self._speller)

    @cached_property
    def numbers(self) -> Index:
        return Index((term for term in self.terms if term.number is not None), Speller({"en": set(), "it": set()}, ()))

    @cached_property
    def units(self) -> Index:
        units = (term for term in self.terms if term.unit and term.number is None and not term.alone)
        plain = (
            term for term in units if term.currency or not (term.facts or term.measure or term.cue - {Cue.SESSION})
        )
        return Index(plain, self._speller)

    @cached_property
    def language_of(self) -> dict[str, str]:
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
        telling = (term for term in self.terms if term.facts or term.unit)
        return Speller(self._words, {word for term in telling for source in term.phrases for word in _words_of(source)})


def _words_of(source: str) -> set[str]:
    return {source.lower()} if source.isascii() and source.isalpha() else Phrase(source).words


def _catalogued() -> Iterator[Term]:
    """What a user's catalogue adds is known by its label and by its name, in both languages."""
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
        phrases = [
            catalog().parameters[name].meaning,
            *(part for part in [name.partition(".")[2].replace("_", " ")] if " " in part),
        ]
        yield Term(en=phrases, it=phrases, measure=[name], strength="strong")


def _digest(terms: Sequence[Term]) -> str:
    """Records hold it, and are stale when it changes: so a term is written as it was when format 1 came out."""

    def written(term: Term) -> str:
        fields = dict(term) | {"cue": "; ".join(sorted(term.cue)) or None}
        shown = (f"{key}={value!r}" for key, value in fields.items() if value or key not in _DIGESTED_LATER)
        return f"Term({', '.join(shown)})"

    return hashlib.sha256(f"[{', '.join(map(written, terms))}]".encode()).hexdigest()[:16] if terms else ""


def _with_new_names(terms: Sequence[Term]) -> list[Term]:
    renamed = [(term.formerly, name) for term in terms if term.formerly for name in dict.fromkeys(term.phrases)]

    def widened(phrases: list[str]) -> list[str]:
        more = (rename(phrase, old, new) for phrase in phrases for old, new in renamed if old in phrase)
        return list(dict.fromkeys([*phrases, *more]))

    return [
        term if (en, it) == (term.en, term.it) else term.model_copy(update={"en": en, "it": it})
        for term in terms
        if not term.formerly
        for en, it in [(widened(term.en), widened(term.it))]
    ]


@cache
def _packaged() -> list[Term]:
    # Neutral words and units come first, so that any other meaning given to one of them wins.
    paths = sorted(Path(__file__).with_name("terms").glob("*.toml"), key=lambda path: (path.stem not in _FIRST, path))
    return [
        term for path in paths for term in parse_toml(path.read_text("utf-8"), path.name, _LexiconFile, FORMAT).term
    ]
