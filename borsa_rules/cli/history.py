import json
from datetime import date, timedelta
from enum import StrEnum
from typing import Annotated, Any

import typer

from borsa_rules.checker import Pack
from borsa_rules.cli.pack_option import PackOption, parse_facts, read_pack
from borsa_rules.cli.terminal import plain


class Format(StrEnum):
    table = "table"
    json = "json"


def history(
    parameter: Annotated[str, typer.Argument(help="Such as price_limit.trade_static.")],
    facts: Annotated[list[str] | None, typer.Argument(metavar="FACT=VALUE...")] = None,
    format: Format = Format.table,
    pack: PackOption = None,
) -> None:
    """Show one value through time."""
    source = read_pack(pack)
    periods = _periods(source, parameter, parse_facts(facts))
    print(json.dumps({"periods": periods}) if format is Format.json else plain("\n".join(map(_line, periods))))


def _periods(source: dict[str, Any], parameter: str, facts: dict[str, Any]) -> list[dict[str, Any]]:
    """An answer can change only on a day when some edition takes effect."""
    pack = Pack(source)
    days = sorted({day for document in source["documents"] for day in document["dates"]}) or [date.today().isoformat()]
    periods: list[dict[str, Any]] = []
    for day in days:
        answer = dict(pack.lookup(parameter, on=day, **facts))
        if periods and all(
            periods[-1].get(key) == answer.get(key) for key in ("status", "value", "sources", "missing")
        ):
            continue
        if periods:
            periods[-1]["to"] = (date.fromisoformat(day) - timedelta(days=1)).isoformat()
            periods[-1]["certainty"] = pack.lookup(parameter, on=periods[-1]["to"], **facts)["certainty"]
        periods.append({"from": day, "to": None, **answer})
    return periods


def _line(period: dict[str, Any]) -> str:
    from borsa_rules.model.describe import describe_outcome
    from borsa_rules.model.outcome import Outcome
    from borsa_rules.model.source import Source

    missing = period["status"] == "missing_facts"
    value = f"depends on {', '.join(period['missing'])}" if missing else describe_outcome(Outcome.from_json(period))
    notes = [str(Source.from_json(source)) for source in period["sources"][:1]]
    notes += ["disputed"] * period["disputed"] + ["editions are missing in this period"] * (
        period["certainty"] == "carried"
    )
    return f"{period['from']} to {period['to'] or 'date':10}  {value:24}  {'; '.join(notes)}".rstrip()
