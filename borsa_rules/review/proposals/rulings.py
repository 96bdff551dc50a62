"""Rulings, filled in with all that is known: document, parameter, cases, printed figure and date."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice
from typing import Any

from borsa_rules.model.catalog import PARAMETERS
from borsa_rules.model.describe import describe_parameter, describe_scope
from borsa_rules.model.finding import Finding
from borsa_rules.model.scope import Scope
from borsa_rules.publish.wording import describe_markets
from borsa_rules.review.entry import Entry, Kind
from borsa_rules.review.proposals.figures import Figure
from borsa_rules.review.proposals.option import Option

_MOST_OPTIONS = 12


def options(finding: Finding, figures: Sequence[Figure]) -> Iterator[Option]:
    yield from _by_old_value(finding)
    rows: dict[tuple[object, ...], list[Figure]] = {}
    for figure in figures:
        rows.setdefault((figure.sign.sources[0].language, figure.sign.block, figure.sign.row), []).append(figure)
    yield from islice(map(_as_printed, rows.values()) if rows else _unfilled(finding), _MOST_OPTIONS)


def _by_old_value(finding: Finding) -> Iterator[Option]:
    proved = [proposal.entry for proposal in finding.proposals if proposal.kind == Kind.RULING]
    if proved:
        dates = [{key: date.fromisoformat(fields[key]) for key in ("from", "to") if key in fields} for fields in proved]
        entries = tuple(Entry(Kind.RULING, fields | days) for fields, days in zip(proved, dates, strict=True))
        cases = " and ".join(
            dict.fromkeys(describe_scope(Scope.from_json(fields["facts"]).without("market")) for fields in proved)
        )
        basis = "Old value: just one rule held the figure that is struck. A ruling serves this document alone."
        yield Option(f"Rule on {cases}: {', '.join(fields['value'] for fields in proved)}", basis, 90, entries)


def _as_printed(row: Sequence[Figure]) -> Option:
    entries = []
    for figure in row:
        source = figure.sign.sources[0]
        optional = {"to": figure.sign.until, "page": source.place.page, "line": source.place.line}
        for scope, markets in figure.cases:
            fields = _fields(source.document, figure.parameter, markets, scope, figure.value, figure.since)
            entries.append(Entry(Kind.RULING, fields | {key: given for key, given in optional.items() if given}))
    scope, markets = row[0].cases[0]
    more = " and more" if len(row[0].cases) > 1 else ""
    values = ", ".join(f"{figure.parameter} is {figure.value}" for figure in row)
    unknown = ", ".join(dict.fromkeys(word for figure in row for word in figure.sign.words))
    is_guessed = any(len(figure.sign.parameters) > 1 for figure in row)
    cautions = ["The parameter is a guess: no words name it."] if is_guessed else []
    if unknown:
        cautions.append(f"These cases leave out the words not understood ({unknown}). Narrow them if those matter.")
    title = f"Rule on {describe_markets(markets)}; {describe_scope(scope)}{more}: {values}"
    basis = "As printed, for the cases that were understood."
    return Option(title, basis, 36 if is_guessed and unknown else 40, tuple(entries), " ".join(cautions))


def _unfilled(finding: Finding) -> Iterator[Option]:
    """For a picture, or a change in words: no figure was read."""
    answers: dict[tuple[str, Scope, date], list[str]] = {}
    # The catalogue lists the limits that matter most first.
    order = {name: number for number, name in enumerate(PARAMETERS)}
    for answer in sorted(finding.withheld, key=lambda answer: order.get(answer.parameter, len(order))):
        answers.setdefault((answer.parameter, answer.scope, answer.since), []).append(answer.market)
    for (parameter, scope, since), markets in answers.items():
        entry = Entry(Kind.RULING, _fields(finding.sources[0].document, parameter, markets, scope, "", since))
        title = f"Rule on {describe_markets(markets)}; {describe_scope(scope)}: {describe_parameter(parameter)}"
        yield Option(title, "This answer is withheld. Read its value from the document.", 30, (entry,))


def _fields(
    document: str, parameter: str, markets: Sequence[str], scope: Scope, value: str, since: date | None
) -> dict[str, Any]:
    facts = {"market": markets[0] if len(markets) == 1 else list(markets), **scope.to_json()}
    return {"document": document, "parameter": parameter, "facts": facts, "value": value, "from": since}
