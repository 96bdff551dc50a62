"""The likeliest meaning of a figure that was not understood whole: its parameter, cases, value and date."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from rapidfuzz import fuzz, utils

from borsa_rules.model.catalog import PARAMETERS
from borsa_rules.model.finding import Finding, Withheld
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import Scope
from borsa_rules.model.sign import Sign
from borsa_rules.review.standing import Standing


@dataclass(frozen=True)
class Figure:
    """`cases` are scopes, each with its markets. `value` is written as a ruling takes it."""

    sign: Sign
    parameter: str
    cases: Sequence[tuple[Scope, tuple[str, ...]]]
    value: str
    since: date | None


def figures_of(finding: Finding, standing: Standing) -> Iterator[Figure]:
    withheld_from = min((answer.since for answer in finding.withheld), default=None)
    cited = (sign for source in finding.sources for sign in standing.signs(source))
    for sign in dict.fromkeys(_successor(sign, standing) for sign in cited):
        if sign.new and sign.parameters and sign.markets and not sign.adjusts:
            record = standing.record(sign.sources[0])
            since = sign.effective or (record.identity.effective if record else None) or withheld_from
            yield _figure(_narrowed(sign, finding), since, standing)


def _successor(sign: Sign, standing: Standing) -> Sign:
    """For a struck figure, the one that takes its place."""
    record = standing.record(sign.sources[0])
    others = record.signs if record and sign.is_struck_alone else ()
    beside = (other for other in others if (other.block, other.row, other.old) == (sign.block, sign.row, sign.old))
    return next((other for other in beside if other.new and other.parameters == sign.parameters), sign)


def _narrowed(sign: Sign, finding: Finding) -> Sign:
    """Where the old value has left one rule withheld, the figure is for that rule's cases."""
    scopes = {answer.scope for answer in finding.withheld if answer.parameter in sign.parameters}
    return replace(sign, cases=tuple(scopes)) if sign.old and len(scopes) == 1 else sign


def _figure(sign: Sign, since: date | None, standing: Standing) -> Figure:
    cases = _cases(sign, standing)
    held = {name: _held(name, cases, since, standing) if since else [] for name in sign.parameters}
    spot = standing.spot(sign.sources[0])
    text = (spot.header or spot.text).live if spot else sign.label

    def fit(name: str) -> float:
        """A parameter that had this very figure, or the struck one, fits best; then one that the text resembles."""
        had_it = any(outcome.key in (*sign.old, *sign.new) for outcome in held[name])
        likeness = fuzz.token_set_ratio(PARAMETERS[name].meaning, text, processor=utils.default_process)
        return likeness + (100 if had_it else 20 if held[name] else 0)

    parameter = max(sign.parameters, key=fit)
    return Figure(sign, parameter, cases, _typed(sign, parameter, held[parameter]), since)


def _cases(sign: Sign, standing: Standing) -> list[tuple[Scope, tuple[str, ...]]]:
    """A sign lists its markets and its cases apart. A segment goes with its own market, and the rest with the rest."""
    homes: dict[Scope, set[str]] = {}
    for scope in sign.cases:
        segments = scope["segment"].values if "segment" in scope else ()
        homes[scope] = {market for market in sign.markets if standing.segments(market).intersection(segments)}
    others = set(sign.markets).difference(*homes.values()) or set(sign.markets)
    return [(scope, tuple(name for name in sign.markets if name in (own or others))) for scope, own in homes.items()]


def _held(name: str, cases: Sequence[tuple[Scope, Sequence[str]]], since: date, standing: Standing) -> list[Outcome]:
    answers = (Withheld(name, market, scope, since) for scope, markets in cases for market in markets)
    return [rule.outcome for answer in answers for rule in standing.held(answer)]


def _typed(sign: Sign, name: str, held: Sequence[Outcome]) -> str:
    """In the unit that is printed beside it, or else in that of the value held."""
    key, parameter, printed = sign.new[0], PARAMETERS[name], sign.sources[0].printed or ""
    if not key[0].isdigit():
        return key
    if sign.outcome and sign.outcome.numbers and sign.parameters == (name,):
        return sign.outcome.typed
    up, _, down = key.partition("/")
    if parameter.two_sided:
        return f"+{up}%/-{down}%" if down else f"±{up}%"
    named = [unit for unit in parameter.units if ("%" if unit == "percent" else unit[:3]) in printed.lower()]
    unit = next(filter(None, [*named, *(outcome.unit for outcome in held), *parameter.units]))
    if unit == "currency":
        codes = [*re.findall(r"\b[A-Z]{3}\b", printed), *(outcome.currency for outcome in held)]
        return f"{up} {next(filter(None, codes), unit)}"
    return f"{up}%" if unit == "percent" else f"{up} {unit}"
