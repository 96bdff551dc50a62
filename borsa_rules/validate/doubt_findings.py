"""Turns doubts into findings: one for each unknown phrase, and for each other kind of doubt in a table or paragraph."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from borsa_rules.model.catalog import catalog
from borsa_rules.model.changeset import AcceptanceEffect, Objection
from borsa_rules.model.describe import describe_market, describe_problem
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.source import Source

_MOST_NAMED = 3
# Accepting one of these findings publishes the parser's guess. Accepting any other means that there is no value.
_ON_THE_READING = (Code.UNCERTAIN_DATE,)


def objections_from(doubts: Iterable[Doubt]) -> list[Objection]:
    """Return an objection for each kind of doubt in each table or paragraph."""
    groups: dict[tuple[object, ...], list[Doubt]] = {}
    for doubt in doubts:
        groups.setdefault((doubt.source.language, doubt.block, doubt.code), []).append(doubt)
    return [_objection(group) for group in groups.values()]


def by_phrase(objections: Sequence[Objection]) -> list[Objection]:
    """Return the objections regrouped, so that each unknown phrase has one objection with all its open doubts.

    A doubt with two phrases is in two objections, and stays open until both are settled. Each new finding lists the
    original findings in `parts`, which also keeps it from being regrouped again.
    """
    kept = []
    gathered: dict[str, list[tuple[str, Doubt, Finding]]] = {}
    for objection in objections:
        finding = objection.finding
        if finding.parts or not finding.is_open or not any(doubt.phrases for doubt in objection.doubts):
            kept.append(objection)
            continue
        for doubt in objection.doubts:
            for phrase in doubt.phrases:
                gathered.setdefault(_key(phrase), []).append((phrase, doubt, finding))
        if rest := [doubt for doubt in objection.doubts if not doubt.phrases or _words_outside_phrases(doubt)]:
            remainder = finding_on(
                [replace(doubt, words=_words_outside_phrases(doubt)) for doubt in rest], finding.code
            )
            kept.append(Objection(replace(remainder, parts=(finding,)), tuple(rest)))
    for group in gathered.values():
        group.sort(key=lambda item: item[1].source.language != "it")  # The Italian prevails, so it comes first.
    return [*(_on_phrase(*zip(*group, strict=True)) for group in gathered.values()), *kept]


def _on_phrase(spellings: Sequence[str], doubts: Sequence[Doubt], parts: Sequence[Finding]) -> Objection:
    phrase, doubts = " ".join(spellings[0].split()), tuple(dict.fromkeys(doubts))
    phrase_words = _key(phrase).split()
    words = tuple(dict.fromkeys(word for doubt in doubts for word in doubt.words if _key(word) in phrase_words))
    markets = _markets_of(doubts)
    # Count in one language only, or a phrase that both print would count each value twice.
    count = max(Counter(doubt.source.language for doubt in doubts).values())
    values = "1 value" if count == 1 else f"{count} values"
    where = f" on {', '.join(sorted(map(describe_market, markets)))}" if markets else ""
    problem = "is not understood" if words else "names no known parameter"
    detail = f" Unknown in it: {', '.join(words)}." if words and len(words) < len(phrase_words) else ""
    finding = Finding(
        Code.UNKNOWN_LABEL,
        f"“{phrase}” {problem}, and stops {values}{where}.{detail}",
        tuple(dict.fromkeys(doubt.source for doubt in doubts)),
        about=(*markets, f"“{_key(phrase)}”"),
        words=words,
        parts=tuple(dict.fromkeys(parts)),
        phrase=phrase,
    )
    return Objection(finding, doubts)


def _key(phrase: str) -> str:
    """Return a phrase without its case, accents and punctuation."""
    letters = (char for char in unicodedata.normalize("NFKD", phrase.lower()) if not unicodedata.combining(char))
    return " ".join(re.findall(r"\w+|[<>≤≥≠=%€$£&+]", "".join(letters)))


def _words_outside_phrases(doubt: Doubt) -> tuple[str, ...]:
    if doubt.code == Code.UNREAD_CONDITION:
        return doubt.words  # Teaching a phrase does not settle a condition.
    within = {word for phrase in doubt.phrases for word in _key(phrase).split()}
    return tuple(word for word in doubt.words if _key(word) not in within)


def finding_on(doubts: Sequence[Doubt], code: Code) -> Finding:
    """Return one finding that reports some doubts."""
    sources = tuple(dict.fromkeys(doubt.source for doubt in doubts))
    words = tuple(dict.fromkeys(word for doubt in doubts for word in doubt.words))
    markets = _markets_of(doubts)
    message = describe_problem(code, map(_subject, doubts), sources, words)
    return Finding(code, message, sources, about=(*markets, *sorted(words)), words=words)


def _objection(doubts: list[Doubt]) -> Objection:
    code = doubts[0].code
    readings = tuple(statement for doubt in doubts for statement in doubt.reading)
    effects = {"it": AcceptanceEffect(added=readings)} if code in _ON_THE_READING else {}
    return Objection(finding_on(doubts, code), tuple(doubts), effects)


def _markets_of(doubts: Iterable[Doubt]) -> list[str]:
    """Return the markets that some doubts name, ignoring any doubt that lists more than half of all markets."""
    specific = (doubt for doubt in doubts if 2 * len(doubt.markets) <= len(catalog().markets))
    return sorted({market for doubt in specific for market in doubt.markets})


def _subject(doubt: Doubt) -> str:
    markets = ", ".join(sorted(map(describe_market, _markets_of([doubt]))))
    parameters = sorted({statement.parameter for statement in doubt.reading})
    return " ".join([markets, *parameters]).strip() if len(parameters) <= _MOST_NAMED else markets


def places_of(objection: Objection) -> Sequence[Source]:
    """Return the places of an objection's doubts, or those of its finding if it has none."""
    return [doubt.source for doubt in objection.doubts] or objection.finding.sources


def settled(objection: Objection, resolution: str) -> Objection:
    return replace(objection, finding=resolved(objection.finding, resolution))


def resolved(finding: Finding, resolution: str) -> Finding:
    """Return a finding with this reason for closing it, unless it is closed already."""
    return replace(finding, resolution=resolution) if finding.is_open else finding
