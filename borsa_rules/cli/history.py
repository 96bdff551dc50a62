import json
from datetime import date, timedelta
from enum import StrEnum
from typing import Annotated, Any

import typer

from borsa_rules.checker import Pack
from borsa_rules.cli.catalog_in_use import use_catalog_of_pack
from borsa_rules.cli.horizon import warn_past_newest
from borsa_rules.cli.pack_option import PackOption, parse_facts, read_pack
from borsa_rules.cli.terminal import plain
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
    source = read_pack(pack)
    use_catalog_of_pack(context, source)
    periods = _periods(source, parameter, parse_facts(facts))
    warn_past_newest(source, date.today())
    print(json.dumps({"periods": periods}) if format is HistoryFormat.json else plain("\n".join(map(_line, periods))))


def _periods(source: dict[str, Any], parameter: str, facts: dict[str, Any]) -> list[dict[str, Any]]:
    """An answer can change only on a day when some edition takes effect, or a rule starts or ends."""
    from borsa_rules.history.pack_rules import is_for_one_instrument, is_general, turning_days

    pack = Pack(source)
    isin = str(facts.get("isin", "")).strip().upper()
    rules = [
        rule for rule in source["rules"] if not is_for_one_instrument(rule) or (isin and isin in rule["scope"]["isin"])
    ]
    turns = {day.isoformat() for day in turning_days(rules)}
    editions = {day for document in source["documents"] if is_general(document) for day in document["dates"]}
    days = sorted(turns | editions) or [date.today().isoformat()]
    temporary = [rule["sources"][0] for rule in rules if rule.get("temporary")]
    periods: list[dict[str, Any]] = []
    for day in days:
        answer = dict(pack.lookup(parameter, on=day, **facts))
        if periods and all(periods[-1].get(key) == answer.get(key) for key in _COMPARED):
            continue
        if periods:
            periods[-1]["to"] = (date.fromisoformat(day) - timedelta(days=1)).isoformat()
            periods[-1]["certainty"] = pack.lookup(parameter, on=periods[-1]["to"], **facts)["certainty"]
        periods.append({"from": day, "to": None, **answer})
        if any(cited in temporary for cited in answer["sources"]):
            periods[-1]["temporary"] = True
    return periods


def _line(period: dict[str, Any]) -> str:
    from borsa_rules.model.describe import describe_outcome
    from borsa_rules.model.outcome import Outcome
    from borsa_rules.publish.wording import beside_last_known, describe_source

    missing = period["status"] == "missing_facts"
    value = f"depends on {', '.join(period['missing'])}" if missing else describe_outcome(Outcome.from_json(period))
    if before := period.get("last_known"):
        outcome = Outcome.from_json(before if "status" in before else {"status": "ok", "value": before})
        value = beside_last_known(value, describe_outcome(outcome))
    notes = [describe_source(source) for source in period["sources"][:1]]
    notes += filter(None, [confirmation_text(period)])
    notes += [mark for mark in ("disputed", "temporary") if period.get(mark)]
    if period["certainty"] == "carried":
        notes.append("editions are missing in this period")
    return f"{period['from']} to {period['to'] or 'date':10}  {value:24}  {'; '.join(notes)}".rstrip()
