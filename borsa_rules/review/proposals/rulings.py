"""Rulings, filled in with all that is known: document, parameter, cases, printed figure and date."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice
from typing import Any

from borsa_rules.model.catalog import PARAMETERS
from borsa_rules.model.describe import describe_parameter, describe_scope
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Finding
from borsa_rules.model.scope import Scope
from borsa_rules.model.statement import Statement
from borsa_rules.publish.wording import describe_markets
from borsa_rules.review.entry import Entry, Kind
from borsa_rules.review.proposals.option import Option
from borsa_rules.review.standing import Standing

_MOST_OPTIONS = 12


def options(finding: Finding, standing: Standing) -> Iterator[Option]:
    doubts = dict.fromkeys(doubt for source in finding.sources for doubt in standing.doubts(source))
    read = [doubt for doubt in doubts if doubt.reading and all(map(_can_be_ruled, doubt.reading))]
    yield from islice(map(_as_printed, read) if read else _unfilled(finding), _MOST_OPTIONS)


def _can_be_ruled(guess: Statement) -> bool:
    return not (guess.struck or guess.adjusts or guess.relative or guess.outcome.factor or guess.outcome.digest)


def _as_printed(doubt: Doubt) -> Option:
    source, first = doubt.source, doubt.reading[0]
    # A row whose label is not understood at all is hardly meant for the whole market, so its cases are left blank.
    is_unnamed = bool(doubt.words) and not (first.exact or first.scope)
    entries = []
    for guess in doubt.reading:
        fields = _fields(
            source.document, guess.parameter, [guess.market], guess.scope, guess.outcome.typed, guess.effective
        )
        fields["facts"] |= {"instrument": ""} if is_unnamed else {}
        optional = {"to": guess.until, "page": source.place.page, "line": source.place.line}
        entries.append(Entry(Kind.RULING, fields | {key: given for key, given in optional.items() if given}))
    markets = describe_markets(sorted({guess.market for guess in doubt.reading}))
    cases = "cases that you name" if is_unnamed else describe_scope(first.scope)
    title = f"Rule on {markets}; {cases}: {first.parameter} is {first.outcome.typed}"
    caution = f"This leaves out the words not understood ({', '.join(doubt.words)}). Change it if those matter."
    return Option(
        title, "As printed, for the cases that were understood.", 40, tuple(entries), caution if doubt.words else ""
    )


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
