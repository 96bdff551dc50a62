"""The `history` command."""

import json
from datetime import date, timedelta
from enum import StrEnum
from typing import Annotated, Any

import typer

from borsa_rules.checker.rulebook import Rulebook
from borsa_rules.cli.pack_option import PackOption, parse_facts, use_pack
from borsa_rules.cli.terminal import warn, without_control_codes
from borsa_rules.cli.wording import confirmation_text

# A new period starts where any of these differs.
_COMPARED = ("status", "value", "sources", "missing", "confirmed", "last_known")


class HistoryFormat(StrEnum):
    table = "table"
    json = "json"


def history(
    context: typer.Context,
    parameter: Annotated[str, typer.Argument(help="Such as price_limit.trade_static.")],
    facts: Annotated[list[str] | None, typer.Argument(metavar="FACT=VALUE...")] = None,
    format: HistoryFormat = HistoryFormat.table,
    pack: PackOption = None,
) -> None:
    """Show one value through time."""
    book, pack_json = use_pack(context, pack)
    periods = _periods(book, pack_json, book.parameter(parameter), parse_facts(facts))
    warn_past_newest(pack_json, date.today())
    if format is HistoryFormat.json:
        print(json.dumps({"periods": periods}))
    else:
        print(without_control_codes("\n".join(map(_period_line, periods))))


def warn_past_newest(pack_json: dict[str, Any], end: date) -> str | None:
    """Print and return a warning if `end` is after the pack's newest document, or the pack has no dated one."""
    newest = pack_json["newest"]
    if not newest:
        message = "The pack holds no dated document, so no change is known."
    elif newest < end.isoformat():
        message = f"The newest document held took effect on {newest}. Changes between then and {end} are not known."
    else:
        return None
    warn(f"warning: {message}")
    return message


def _periods(book: Rulebook, pack_json: dict[str, Any], parameter: str, facts: dict[str, Any]) -> list[dict[str, Any]]:
    """Return a look-up's answer for each period in which it stays the same."""
    profile, numbers = book.vocabulary.settle(facts)
    rules = _rules_that_may_apply(pack_json, facts)
    temporary_sources = [rule["sources"][0] for rule in rules if rule.get("temporary")]
    periods: list[dict[str, Any]] = []
    for day in _days_of_change(pack_json, rules):
        answer: dict[str, Any] = dict(book.answer(parameter, day, profile, numbers))
        if periods:
            previous = periods[-1]
            if all(previous.get(key) == answer.get(key) for key in _COMPARED):
                continue
            last_day = day - timedelta(days=1)
            previous["to"] = last_day.isoformat()
            previous["certainty"] = book.answer(parameter, last_day, profile, numbers)["certainty"]
        if any(source in temporary_sources for source in answer["sources"]):
            answer["temporary"] = True
        periods.append({"from": day.isoformat(), "to": None, **answer})
    return periods


def _rules_that_may_apply(pack_json: dict[str, Any], facts: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the general rules, and those for the instrument whose ISIN is among the facts."""
    from borsa_rules.history.pack_rules import is_for_one_instrument

    isin = str(facts.get("isin", "")).strip().upper()
    rules = pack_json["rules"]
    return [rule for rule in rules if not is_for_one_instrument(rule) or (isin and isin in rule["scope"]["isin"])]


def _days_of_change(pack_json: dict[str, Any], rules: list[dict[str, Any]]) -> list[date]:
    """Return the days on which an answer can change: an edition takes effect, or a rule starts or ends."""
    from borsa_rules.history.pack_rules import change_days, is_general

    general = filter(is_general, pack_json["documents"])
    editions = {date.fromisoformat(day) for document in general for day in document["dates"]}
    return sorted(editions.union(change_days(rules))) or [date.today()]


def _period_line(period: dict[str, Any]) -> str:
    from borsa_rules.model.describe import describe_outcome, describe_value
    from borsa_rules.model.outcome import Outcome
    from borsa_rules.publish.wording import beside_last_known, describe_source

    if period["status"] == "missing_facts":
        value = f"depends on {', '.join(period['missing'])}"
    else:
        value = describe_outcome(Outcome.from_json(period))
    if last_known := period.get("last_known"):
        # `last_known` is either a status, such as {"status": "no_limit"}, or a value.
        old = describe_outcome(Outcome.from_json(last_known)) if "status" in last_known else describe_value(last_known)
        value = beside_last_known(value, old)
    notes = [describe_source(source) for source in period["sources"][:1]]
    if confirmation := confirmation_text(period):
        notes.append(confirmation)
    notes += [mark for mark in ("disputed", "temporary") if period.get(mark)]
    if period["certainty"] == "carried":
        notes.append("editions are missing in this period")
    return f"{period['from']} to {period['to'] or 'date':10}  {value:24}  {'; '.join(notes)}".rstrip()
