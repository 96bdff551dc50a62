"""Explains how each figure of a document was read, and from which words."""

from collections.abc import Iterator
from dataclasses import dataclass

from borsa_rules.model.describe import describe_outcome, describe_scope, typed_condition
from borsa_rules.model.document import Place
from borsa_rules.model.scope import Scope
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.passes import Interpreted
from borsa_rules.normalize.words.cues import Use
from borsa_rules.normalize.words.items import Mention, mentions_in


@dataclass(frozen=True)
class ReadingEvidence:
    """Some words, the part of the document that they are in, and what they contributed to a reading."""

    part: str
    words: str
    gave: str


@dataclass(frozen=True)
class Explanation:
    """How one figure was read. `doubts` are the unused words that keep it from being published."""

    place: Place
    language: str
    printed: str
    struck: bool
    use: str
    parameters: tuple[str, ...]
    value: str | None
    old: str | None
    cases: tuple[Scope, ...]
    evidence: tuple[ReadingEvidence, ...]
    doubts: tuple[str, ...]


def explain(document: Interpreted) -> list[Explanation]:
    readings = [(reading, text.language) for text in document.texts for reading in text.readings]
    readings.sort(key=lambda pair: (pair[0].context.block, pair[0].context.row))
    return list(dict.fromkeys(_explanation(reading, language) for reading, language in readings))


def _explanation(reading: Reading, language: str) -> Explanation:
    context, printed = reading.context, reading.printed
    may_be_a_value = reading.use in (Use.VALUE, Use.LEFT_OVER)
    return Explanation(
        printed.origin.place,
        language,
        printed.text,
        printed.struck,
        reading.reason or str(reading.use),
        tuple(parameter.name for parameter in reading.parameters),
        _value(reading),
        describe_outcome(reading.old) if reading.old else None,
        context.cases if may_be_a_value else (),
        tuple(dict.fromkeys(_evidence(reading))) if may_be_a_value else (),
        context.doubts if may_be_a_value else (),
    )


def _value(reading: Reading) -> str | None:
    if relative := reading.relative:
        if not relative.parameter:
            return f"{relative.factor} × the value held"
        return f"{relative.factor} × {relative.parameter} on {relative.market}, {describe_scope(relative.scope)}"
    if reading.problem:
        return f"unresolved ({reading.problem})"
    return describe_outcome(reading.outcome) if reading.outcome else None


def _evidence(reading: Reading) -> Iterator[ReadingEvidence]:
    for sense in reading.context.senses:
        for mention in mentions_in(sense.items):
            if gave := _given_by(mention):
                yield ReadingEvidence(str(sense.origin), mention.words, gave)
        for period in sense.periods:
            dates = f"from {period.start or 'the main date'}"
            if period.end:
                dates += f" to {period.end}"
            elif period.temporary:
                dates += ", until further notice"
            yield ReadingEvidence(str(sense.origin), "", dates)


def _given_by(mention: Mention) -> str:
    term = mention.term
    gave = [f"{fact}={typed_condition(fact, condition)}" for fact, condition in mention.scope.items()]
    gave += [f"family {family}" for family in term.family]
    gave += [f"parameter {name.replace('|', ' or ')}" for name in term.measure]
    named = {"aspect": term.aspect, "class": term.picks_class, "status": term.status}
    gave += [f"{kind} {name}" for kind, name in named.items() if name]
    if term.residual:
        gave.append("the remaining cases")
    return "; ".join(gave)
