"""Lays out one instrument's rules as text, with the limits on orders first."""

import textwrap
from collections.abc import Iterator, Sequence

from borsa_rules.checker.agreement import deciding_facts
from borsa_rules.checker.case import SPECIFICATIONS, Case
from borsa_rules.checker.json_types import LookupAnswer
from borsa_rules.cli.wording import confirmation_text, last_known_text, no_limit_text, sources_text, value_text

# Each parameter's answer in each of the cases that an instrument's open facts allow.
Answers = dict[str, list[LookupAnswer]]

_WIDTH = 110
# Every market has these, so it is a gap in the pack if one is absent.
_ESSENTIAL = {
    "price_limit.order_static": "order price limit",
    "tick.size": "tick",
    "order.max_quantity": "largest quantity",
    "order.max_value": "largest value",
    "price_limit.trade_static": "halt from the static price",
    "price_limit.trade_dynamic": "halt from the last price",
}
_STATUSES = {"not_admitted": "not admitted", "per_instrument": "set for each instrument", "unknown": "not held"}


def not_held(case: Case, answers: Answers) -> list[str]:
    """Return the essential parameters, and then the families, of which the pack has no rule for the instrument."""
    absent = [name for name in _ESSENTIAL if all(answer["status"] == "unknown" for answer in answers.get(name, ()))]
    present = {name.partition(".")[0] for name in (*answers, *_ESSENTIAL)}
    return [*absent, *sorted(case.book.families - present)]


def sheet_lines(cases: Sequence[Case], answers: Answers) -> Iterator[str]:
    """Yield the lines for the cases of one venue."""
    first = cases[0]
    yield f"{_venue(first)} on {first.on}, from pack {first.book.id}"
    yield from _open_fact_lines(cases)
    if not answers:
        yield "No document held covers it on that date."
        return
    yield from _aligned(_essential_rows(cases, answers))
    other_rows = []
    by_missing_facts: dict[str, list[str]] = {}
    for name in answers:
        if name in _ESSENTIAL:
            continue
        if missing := missing_facts(answers[name]):
            by_missing_facts.setdefault(", ".join(sorted(missing)), []).append(name)
        else:
            other_rows.append(_row(name, cases, answers[name]))
    if other_rows:
        yield ""
        yield from _aligned(other_rows)
    yield ""
    for facts, names in by_missing_facts.items():
        yield from textwrap.wrap(f"needs {facts}: {', '.join(names)}", _WIDTH, subsequent_indent="  ")
    if absent := not_held(first, answers):
        yield from textwrap.wrap(f"the pack holds no rule of: {', '.join(absent)}", _WIDTH, subsequent_indent="  ")


def missing_facts(answers: list[LookupAnswer]) -> set[str]:
    return {fact for answer in answers for fact in answer.get("missing", ())}


def _open_fact_lines(cases: Sequence[Case]) -> Iterator[str]:
    for fact in dict.fromkeys(fact for case in cases for fact in case.assumed if fact != "market"):
        if len(values := dict.fromkeys(case.assumed.get(fact, "") for case in cases)) > 1:
            yield f"{fact} is open: {' or '.join(values)}"


def _essential_rows(cases: Sequence[Case], answers: Answers) -> list[tuple[str, str, str]]:
    rows = [_row(name, cases, answers.get(name)) for name in _ESSENTIAL]
    multipliers = {case.figures.get("multiplier") for case in cases}
    if len(multipliers) == 1 and None not in multipliers:
        source = SPECIFICATIONS if "multiplier" in cases[0].specified else "as given"
        rows.append(("multiplier", f"{multipliers.pop():,f}", source))
    return rows


def _venue(case: Case) -> str:
    facts = case.book.vocabulary.facts
    market = facts["market"]["values"][str(case.profile.market)]
    segment = case.profile.only("segment")
    return f"{market}, {facts['segment']['values'][segment]}," if segment else market


def _aligned(rows: list[tuple[str, str, str]]) -> Iterator[str]:
    name_width = max(len(name) for name, _, _ in rows)
    # One long value must not push every source off the screen.
    value_width = min(max(len(value) for _, value, _ in rows), _WIDTH // 3)
    return (f"{name:<{name_width}}  {value:<{value_width}}  {source}".rstrip() for name, value, source in rows)


def _row(name: str, cases: Sequence[Case], answers: list[LookupAnswer] | None) -> tuple[str, str, str]:
    """Return a parameter's label, its value in each case, and its sources."""
    label = f"{name} ({_ESSENTIAL[name]})" if name in _ESSENTIAL else name
    if not answers:
        return label, _STATUSES["unknown"], ""
    values = [_value(name, answer) for answer in answers]
    facts = deciding_facts([case.assumed for case in cases], values)
    when: dict[str, dict[str, None]] = {}
    for case, value in zip(cases, values, strict=True):
        when.setdefault(value, {})[" and ".join(case.assumed.get(fact, "") for fact in facts)] = None
    text = (
        "; ".join(f"{value} if {' or '.join(conditions)}" for value, conditions in when.items()) if facts else values[0]
    )
    return label, text, sources_text(source for answer in answers for source in answer["sources"])


def _value(name: str, answer: LookupAnswer) -> str:
    value, status = answer["value"], answer["status"]
    if "missing" in answer:
        return f"needs {', '.join(answer['missing'])}"
    if value is None:
        text = no_limit_text(name) if status == "no_limit" else _STATUSES.get(status, status)
    else:
        text = "in prose" if value["unit"] == "text" else value_text(value, grouped=True)
    marks = list(filter(None, [last_known_text(answer), confirmation_text(answer)]))
    if answer["certainty"] == "carried":
        marks.append("carried")
    if answer["disputed"]:
        marks.append("disputed")
    if answer["valid_to"]:
        marks.append(f"to {answer['valid_to']}")
    return f"{text} ({', '.join(marks)})" if marks else text
