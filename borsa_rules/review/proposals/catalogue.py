"""Entries for the catalogue, where the words name something new: a kind of instrument, a segment, a parameter."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from borsa_rules.model.catalog import FACTS, PARAMETERS
from borsa_rules.model.finding import Code, Finding
from borsa_rules.normalize.words.tokens import fold
from borsa_rules.review.entry import Entry, Kind
from borsa_rules.review.proposals.option import Option
from borsa_rules.review.proposals.wording import Position, Wording, header_phrase
from borsa_rules.review.standing import Standing

_FACT_WORDS = {
    "segment": r"\bsegment[oi]?\b",
    "market": r"\b(market|mercato)\b(?! maker)",
    "underlying": r"^(on|su)\b|\b(underlyings?|sottostant[ei])\b",
}
_MOST_NAME_WORDS = 4


def options(finding: Finding, wordings: Sequence[Wording], standing: Standing) -> Iterator[Option]:
    for wording in wordings:
        if wording.position in (Position.LABEL, Position.HEADER):
            yield _new_value(wording, standing)
    if finding.code in (Code.LEFTOVER_FIGURE, Code.UNKNOWN_LABEL):
        yield from _new_parameter(finding, wordings, standing)


def _new_value(wording: Wording, standing: Standing) -> Option:
    fact, basis = _likeliest_fact(wording, standing)
    # An instrument's name takes in the known words, or "futures" would be read beside it as every future.
    label = wording.label if wording.label and fact == "instrument" else wording.words
    entry = Entry(Kind.VALUE, {"fact": fact, "name": _name(label), "label": label})
    likelihood = 60 if wording.position == Position.LABEL else 30
    return Option(f"“{label}” is a new {fact.replace('_', ' ')}", basis, likelihood, (entry,))


def _likeliest_fact(wording: Wording, standing: Standing) -> tuple[str, str]:
    for fact, pattern in _FACT_WORDS.items():
        if re.search(pattern, fold(wording.label)):
            return fact, f"Its label is worded like that of {'an' if fact == 'underlying' else 'a'} {fact}."
    record, sign = standing.record(wording.source), wording.sign
    rows = [row for row in record.statements if row.block == sign.block] if record and sign else []
    conditions = {(fact, condition) for row in rows for fact, condition in row.scope.items()}
    varying = Counter(fact for fact, _ in conditions if FACTS[fact]["type"] == "name")
    if varying:
        fact = max(sorted(varying), key=lambda fact: varying[fact])
        return fact, f"The other rows of its table name the {fact.replace('_', ' ')}."
    return "instrument", "A label most often names a kind of instrument."


def _new_parameter(finding: Finding, wordings: Sequence[Wording], standing: Standing) -> Iterator[Option]:
    source = finding.sources[0]
    spot, sign = standing.spot(source), next(iter(standing.signs(source)), None)
    if sign is None or (sign.named and finding.code != Code.LEFTOVER_FIGURE):
        return
    header = header_phrase(spot)
    meaning = header or next((wording.words for wording in wordings), "")
    possible = [PARAMETERS[name] for name in sign.parameters]
    family = Counter(parameter.family for parameter in possible).most_common(1)
    unit = Counter(unit for parameter in possible for unit in parameter.units).most_common(1)
    name = f"{family[0][0]}.{_name(meaning)}" if family and meaning else ""
    entry = Entry(Kind.PARAMETER, {"name": name, "meaning": meaning, "units": [name for name, _ in unit]})
    title = f"“{meaning}” is a new parameter" if meaning else "It is a new parameter"
    yield Option(title, "No words name a parameter that the catalogue has.", 55 if header else 35, (entry,))


def _name(label: str) -> str:
    return "_".join(re.findall(r"[a-z0-9]+", fold(label))[:_MOST_NAME_WORDS])
