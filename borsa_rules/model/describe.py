"""Scopes and values in a trader's words."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from borsa_rules.model.catalog import catalog
from borsa_rules.model.conditions import BOTTOM, TOP, Names, Ranges, Span, plain
from borsa_rules.model.finding import Code, Withheld
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Topic

_STATUSES = {
    "no_limit": "no limit",
    "not_admitted": "not admitted",
    "per_instrument": "set for each instrument",
    "unresolved": "unresolved",
    "unknown": "not stated",
}
_UNITS = {"percent": "%", "ems": " × EMS", "multiple": " times", "price": "", "count": "", "ratio": ""}
_ADJUSTMENTS = {"": "", "stress": ", eased", "price": ", adjusted for price", "instrument": ", for one instrument"}


_PROBLEMS = {
    Code.FUSED_VALUE: "old and new values seem to have run together",
    Code.UNREADABLE_VALUE: "cannot be read",
    Code.IMPOSSIBLE_VALUE: "is not a possible value",
    Code.UNKNOWN_LABEL: "is qualified by words that are not understood",
    Code.UNREAD_CONDITION: "is qualified by words of negation, exception, condition or time",
    Code.LEFTOVER_FIGURE: "gives no known parameter",
    Code.MARKET_MISMATCH: "names another market than its chapter, whose market is used",
    Code.UNREAD_CHANGE: "may change something, and no value is read for it",
    Code.UNCLEAR_REACH: "may also be for cases that have a rule of their own",
    Code.UNCERTAIN_DATE: "it is not clear what takes effect on which day",
    Code.OLD_VALUE_MISMATCH: "its old value is not the one held for these cases",
    Code.UNCLEAR_REFERENCE: "what it says of an earlier Notice needs a person",
    Code.NOT_UNDERSTOOD: "is not understood, so the other language is read",
}
_MOST_QUOTED = 4


def describe_problem(code: Code, subjects: Iterable[str], sources: Sequence[Source], words: Iterable[str]) -> str:
    subject = "; ".join(dict.fromkeys(filter(None, subjects))) or "No market"
    printed = _quoted([source.printed or "an empty cell" for source in sources])
    unknown = _quoted(words)
    return f"{subject} ({sources[0].language}): {printed}: {_PROBLEMS.get(code, _PROBLEMS[Code.UNREADABLE_VALUE])}" + (
        f" ({unknown})." if unknown else "."
    )


def _quoted(texts: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(texts))
    more = len(distinct) - _MOST_QUOTED
    return ", ".join(f"“{text}”" for text in distinct[:_MOST_QUOTED]) + (f" and {more} more" if more > 0 else "")


def describe_withheld(withheld: Sequence[Withheld]) -> str:
    groups: dict[tuple[str, str], list[Scope]] = {}
    for answer in withheld:
        groups.setdefault((answer.market, answer.parameter), []).append(answer.scope)
    parts = []
    for (market, parameter), scopes in list(groups.items())[:_MOST_QUOTED]:
        cases = describe_scope(scopes[0]) if len(set(scopes)) == 1 else f"{len(set(scopes))} cases"
        parts.append(f"{describe_market(market)} {parameter} ({cases})")
    more = f" and {len(groups) - _MOST_QUOTED} more" if len(groups) > _MOST_QUOTED else ""
    return f"{'; '.join(parts)}{more}, from {min(answer.since for answer in withheld)}."


def typed_condition(fact: str, condition: Names | Ranges) -> str:
    """With the names that a look-up takes."""
    if isinstance(condition, Ranges):
        return " or ".join(f"({_span(span, catalog().facts[fact].get('whole', False))})" for span in condition.spans)
    listed = ",".join(sorted(str(name).lower() if isinstance(name, bool) else name for name in condition.values))
    return f"not {listed}" if condition.negated else listed


def describe_parameter(parameter: str, adjusts: str = "") -> str:
    return catalog().parameters[parameter].meaning + _ADJUSTMENTS[adjusts]


def describe_topic(topic: Topic) -> str:
    return f"{describe_market(topic[1])} {topic[0]}{_ADJUSTMENTS[topic[2]]}"


def describe_market(market: str, on: date | None = None) -> str:
    """Return the name that a market had on a day, or its first name if no day is given."""
    renamings = catalog().facts["market"]["renamed"].get(market, ())
    later = [renaming["name"] for renaming in renamings if on and renaming["from"] <= on.isoformat()]
    return str(later[-1]) if later else catalog().markets[market].partition(" (")[0]


def describe_facts(facts: Iterable[str]) -> str:
    return ", ".join(map(_meaning, facts))


def _meaning(fact: str) -> str:
    """Return what a fact means, for the middle of a sentence. A name such as ETFplus keeps its capital."""
    meaning: str = catalog().facts[fact]["meaning"]
    return meaning if meaning[1:2].isupper() else meaning[0].lower() + meaning[1:]


def describe_scope(scope: Scope) -> str:
    parts = [
        _ranges(fact, condition) if isinstance(condition, Ranges) else _names(fact, condition)
        for fact, condition in scope.items()
    ]
    return "; ".join(parts) or "all"


def describe_outcome(outcome: Outcome | None) -> str:
    if outcome is None or outcome.status != "ok":
        return _STATUSES[outcome.status if outcome else "unknown"]
    if outcome.factor is not None:
        return f"{plain(outcome.factor)} × {outcome.of or 'the usual value'}"
    if outcome.up is not None and outcome.down is not None:
        up, down = _number(outcome.up), _number(outcome.down)
        return f"±{up}%" if up == down else f"+{up}% / -{down}%"
    if outcome.amount is None:
        return f"in prose ({', '.join(outcome.figures)})" if outcome.figures else "in prose"
    unit = outcome.currency or outcome.unit or ""
    unit = unit.removesuffix("s") if outcome.amount == 1 and unit not in ("ems", "tps") else unit
    return _number(outcome.amount) + _UNITS.get(unit, " " + unit.replace("_", " "))


def _number(number: Decimal) -> str:
    return f"{Decimal(plain(number)):,f}"


def _names(fact: str, condition: Names) -> str:
    entry = catalog().facts[fact]
    meaning = _meaning(fact)
    if entry["type"] == "boolean":
        return str(meaning if True in condition else entry["otherwise"])
    if entry["type"] == "code":
        return f"{meaning} {'not ' if condition.negated else ''}{', '.join(sorted(condition.values))}"
    left, labels = set(condition.values), []
    for label, members in entry.get("groups", {}).items():
        if left >= set(members):
            left -= set(members)
            labels.append(label)
    text = ", ".join(labels + [label for name, label in entry["values"].items() if name in left])
    return f"other than {text}" if condition.negated else text


def _ranges(fact: str, condition: Ranges) -> str:
    entry = catalog().facts[fact]
    spans = " or ".join(_span(span, entry.get("whole", False)) for span in condition.spans)
    return f"{entry['meaning'].lower()} {spans}"


def _span(span: Span, whole: bool) -> str:
    (low, above), (high, included) = span
    if whole and above and low.is_finite():
        low, above = low + 1, False
    if low == high:
        return plain(low)
    lower = "" if span[0] == BOTTOM else f"{'above' if above else 'from'} {plain(low)}"
    upper = "" if span[1] == TOP else f"{'up to' if included else 'below'} {plain(high)}"
    return " ".join(filter(None, [lower, upper])) or "any"
