"""Terms for the lexicon: from the old value, the other language and near spellings, or as words that change nothing."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import islice, product
from typing import Any

from rapidfuzz import fuzz, process

from borsa_rules.model.describe import describe_scope
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.scope import Scope, lacking
from borsa_rules.normalize import Lexicon
from borsa_rules.normalize.words.tokens import fold
from borsa_rules.review.entry import Entry, Kind
from borsa_rules.review.proposals.figures import Figure
from borsa_rules.review.proposals.option import Option
from borsa_rules.review.proposals.wording import Position, Wording, as_phrase, header_phrase
from borsa_rules.review.standing import Standing

_BASES = {
    "old value": "Old value: just one rule held the figure that is struck.",
    "other language": "Other language: it has the same figures in the same place, and is understood.",
}
# RapidFuzz's scores. Above `_MISSPELT`, two phrases differ by a letter or so.
_NEAR, _MISSPELT = 72, 85
_MOST_NEAR, _MOST_FORMS = 2, 8
_NEUTRAL_LIKELIHOOD = {Position.LEAD: 75, Position.HEADER: 65, Position.SENTENCE: 45, Position.LABEL: 25}


def from_evidence(finding: Finding) -> Iterator[Option]:
    for proposal in finding.proposals:
        if proposal.kind == Kind.TERM:
            language = "it" if "it" in proposal.entry else "en"
            meaning = {"facts": proposal.entry["facts"]}
            yield _term(language, proposal.entry[language], meaning, _BASES.get(proposal.basis, proposal.basis), 95)


def from_wordings(wordings: Sequence[Wording], lexicon: Lexicon) -> Iterator[Option]:
    for wording in wordings:
        yield from _near_spellings(wording, lexicon)
        yield from _as_understood(wording)
    # Ignoring words gives no parameter to a figure that has none.
    is_left_over = any(wording.sign and wording.sign.code == Code.LEFTOVER_FIGURE for wording in wordings)
    for position, likelihood in _NEUTRAL_LIKELIHOOD.items():
        placed = [wording for wording in wordings if wording.position == position]
        # Each row's label is a question of its own.
        groups = [[wording] for wording in placed] if position == Position.LABEL else [placed]
        yield from (_neutral(group, 5 if is_left_over else likelihood) for group in groups if group)


def for_headers(figures: Sequence[Figure], standing: Standing) -> Iterator[Option]:
    """A column whose header names no parameter may be a known one in new words."""
    headers: dict[str, Entry] = {}
    for figure in figures:
        source = figure.sign.sources[0]
        spot = standing.spot(source) if len(figure.sign.parameters) > 1 else None
        if header := header_phrase(spot):
            headers.setdefault(header, Entry(Kind.TERM, {source.language or "en": header, "measure": figure.parameter}))
    if headers:
        title = "; ".join(f"“{header}” means {entry.fields['measure']}" for header, entry in headers.items())
        basis = "Of the parameters that it could be, this fits the header and the value held best."
        yield Option(title, basis, 58, tuple(headers.values()))


def in_both_languages(options: Sequence[Option], finding: Finding, standing: Standing) -> Iterator[Option]:
    """A label that is unknown in both languages is taught in both at once."""
    labelled = {sign.label: source for source in finding.sources for sign in standing.signs(source) if sign.label}
    others = {
        fold(as_phrase(label)): {twin.language or "en": as_phrase(sign.label)}
        for label, source in labelled.items()
        for twin in standing.twins([source])
        for sign in standing.signs(twin)
        if sign.label
    }
    for option in options:
        fields = option.entries[0].fields
        other = others.get(fold(as_phrase(fields.get("en") or fields.get("it") or "")))
        if other and option.entries[0].kind == Kind.TERM and "facts" in fields:
            yield replace(option, entries=(Entry(Kind.TERM, other | fields),))
        else:
            yield option


def _term(language: str, phrase: str, meaning: dict[str, Any], basis: str, likelihood: float) -> Option:
    facts = [describe_scope(Scope.from_json(meaning["facts"]))] if "facts" in meaning else []
    measure = [f"the parameter {meaning['measure']}"] if "measure" in meaning else []
    entry = Entry(Kind.TERM, {language: phrase, **meaning})
    return Option(f"“{phrase}” means {'; '.join(facts + measure)}", basis, likelihood, (entry,))


def _near_spellings(wording: Wording, lexicon: Lexicon) -> Iterator[Option]:
    known = _plain_phrases(lexicon)
    for phrase in dict.fromkeys(filter(None, [wording.label, wording.words])):
        near = process.extract(fold(phrase), list(known), scorer=fuzz.ratio, score_cutoff=_NEAR, limit=None)
        meanings: dict[str, tuple[str, float]] = {}
        for spelling, score, _ in near:
            meanings.setdefault(repr(known[spelling]), (spelling, score))
        for spelling, score in islice(meanings.values(), _MOST_NEAR):
            # A long label can be near a phrase by its known words alone.
            is_misspelt = score >= _MISSPELT and fuzz.partial_ratio(fold(wording.words), spelling) >= _NEAR
            basis = f"Near spelling: the lexicon has “{spelling}”."
            yield _term(wording.language, phrase, known[spelling], basis, score * (0.9 if is_misspelt else 0.45))


def _as_understood(wording: Wording) -> Iterator[Option]:
    """ "Equity subscription warrants" may be just warrants, though "subscription" could matter elsewhere."""
    sign = wording.sign
    if sign and wording.label and wording.position == Position.LABEL and len(sign.cases) == 1:
        facts = lacking(sign.cases[0], sign.frame[0])
        if facts:
            basis = f"The rest of the label says so. It holds only if “{wording.words}” singles nothing out."
            yield _term(wording.language, wording.label, {"facts": facts}, basis, 50)


def _neutral(wordings: Sequence[Wording], likelihood: float) -> Option:
    phrases = list(dict.fromkeys(wording.words for wording in wordings))
    where = {
        Position.LEAD: "the text that leads up to the figures",
        Position.HEADER: "the table's header",
        Position.SENTENCE: "the figure's own sentence",
        Position.LABEL: "a row's label, where words seldom mean nothing",
    }[wordings[0].position]
    return Option(
        f"Ignore {', '.join(f'“{phrase}”' for phrase in phrases)}",
        f"Found in {where}.",
        likelihood,
        (Entry(Kind.NEUTRAL, {wordings[0].language: "; ".join(phrases)}),),
        "They will be passed over in every document. Never ignore words that could single out some instruments.",
    )


@lru_cache(maxsize=1)
def _plain_phrases(lexicon: Lexicon) -> dict[str, dict[str, Any]]:
    """Each phrase that names cases or a parameter, written out, with that meaning."""
    known = {}
    for term in lexicon.terms:
        meaning = {"facts": term.facts, "measure": "; ".join(term.measure)}
        meaning = {key: given for key, given in meaning.items() if given}
        for phrase in term.phrases if meaning and not term.residual else ():
            required = re.sub(r"\[[^\]]*\]|\.\.\.|\{\}|#\+?|\*", " ", fold(phrase)).split()
            for words in islice(product(*(word.split("|") for word in required)), _MOST_FORMS):
                known[" ".join(words)] = meaning
    return known
