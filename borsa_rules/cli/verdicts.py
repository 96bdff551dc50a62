"""Writes check results as they come: for a terminal, as JSON Lines or as CSV."""

import csv
import json
import re
import sys
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any

from borsa_rules.checker.gauge import Check
from borsa_rules.checker.results import Result, parameters_with
from borsa_rules.cli.wording import printable, sources_text, value_text

# Takes a result, and the place of its row in the file.
Writer = Callable[[Result, str], None]

_CSV_HEADER = ("id", "kind", "date", "verdict", "failed", "skipped", "not_covered", "detail", "warnings")
_NEXT_LINE = "\n" + " " * 26
_NOTEWORTHY = ("fail", "skipped", "met", "not_met")
_UNITS = {"percent": "%", "seconds": " seconds", "days": " days", "index_points": " index points"}


def json_lines_writer() -> Writer:
    return lambda result, _: print(json.dumps(result))


def csv_writer() -> Writer:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(_CSV_HEADER)

    def write(result: Result, _: str) -> None:
        cells = [result.get(key) for key in _CSV_HEADER[:4]]
        cells += [" ".join(parameters_with(result, outcome)) for outcome in ("fail", "skipped", "not_covered")]
        writer.writerow(map(_inert, [*cells, " | ".join(_details(result)), " | ".join(result["warnings"])]))

    return write


def table_writer() -> Writer:
    print(f"{'ID':<14} {'VERDICT':<10} WHY")

    def write(result: Result, place: str) -> None:
        name = printable(place.rpartition(", ")[2] if result["id"] is None else str(result["id"]))
        lines = list(_details(result))
        if uncovered := parameters_with(result, "not_covered"):
            lines.append(f"no rule held for {', '.join(uncovered)}")
        lines += result["warnings"]
        print(f"{name:<14} {result['verdict']:<10} {_NEXT_LINE.join(map(printable, lines))}".rstrip())

    return write


def _inert(cell: object) -> str:
    """A spreadsheet would run a cell that starts like a formula, even one that it splits off at a semicolon."""
    text = "" if cell is None else printable(str(cell))
    return re.sub(r"(^|;)(?=[\s\"]*[=+@-])", r"\1'", text)


def _details(result: Result) -> Iterator[str]:
    if "error" in result:
        yield result["error"]
    for check in result["checks"]:
        if check["outcome"] in _NOTEWORTHY:
            yield _explain(check)
    if span := result.get("price_range"):
        yield f"normal prices: {span['min']} to {span['max']}" + ("" if span["rounded_to_tick"] else ", not rounded")
    if fee := result.get("fee"):
        cited = f"{fee['amount']} {fee['currency']} [{sources_text(fee['sources'])}]"
        yield f"fee: {fee.get('reason') or cited}"


def _explain(check: Check) -> str:
    subject = check["parameter"] + (f" by {check['measure']}" if "measure" in check else "")
    state = {"fail": "", "skipped": " skipped", "met": " met", "not_met": " not met"}[check["outcome"]]
    finding = check.get("reason") or f"{_comparison(check['actual'], check['limit'])}{_rule(check)}"
    return f"{subject}{state}: {finding}" + (f" [{sources_text(check['sources'])}]" if check["sources"] else "")


def _comparison(actual: str, limit: dict[str, Any]) -> str:
    unit = f" {limit['currency']}" if "currency" in limit else _UNITS.get(limit["unit"], "")
    if "step" in limit:
        return f"{actual} is not a multiple of {limit['step']}"
    if "max" in limit and Decimal(actual) > Decimal(limit["max"]):
        return f"{actual}{unit} is above {limit['max']}{unit}"
    if "min" in limit and Decimal(actual) < Decimal(limit["min"]):
        return f"{actual}{unit} is below {limit['min']}{unit}"
    bounds = [f"{way} {limit[key]}{unit}" for key, way in (("min", "below"), ("max", "above")) if key in limit]
    return f"{actual}{unit} is not {' or '.join(bounds)}"


def _rule(check: Check) -> str:
    """The rule as printed, where the limit was worked out from it."""
    rule, limit = check["rule"], check["limit"]
    return "" if rule.get("amount") in limit.values() else f" ({value_text(rule)})"
