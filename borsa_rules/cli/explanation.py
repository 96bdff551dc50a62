"""A result's checks in words."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from borsa_rules.checker.limit_check import Check
from borsa_rules.checker.memo import Memo
from borsa_rules.checker.results import Result
from borsa_rules.cli.wording import confirmation_text, last_known_text, sources_text, value_text

_STATES = {"fail": "", "skipped": " skipped", "met": " met", "not_met": " not met"}
_CITATIONS: Memo[int, tuple[str, object]] = Memo(2048)
_UNITS = {"percent": "%", "seconds": " seconds", "days": " days", "index_points": " index points"}


def details(result: Result) -> Iterator[str]:
    if "error" in result:
        yield result["error"]
    for check in result["checks"]:
        if check["outcome"] in _STATES:
            yield _explain(check)
    if span := result.get("price_range"):
        yield f"normal prices: {span['min']} to {span['max']}" + ("" if span["rounded_to_tick"] else ", not rounded")
    if fee := result.get("fee"):
        cited = f"{fee['amount']} {fee['currency']} [{_basis(fee)}]"
        yield f"fee: {fee.get('reason') or cited}"


def _explain(check: Check) -> str:
    subject = check["parameter"] + (f" by {check['measure']}" if "measure" in check else "")
    subject += f" of {check['field']}" if "field" in check else ""
    state = _STATES[check["outcome"]]
    finding = check.get("reason") or f"{_comparison(check['actual'], check['limit'])}{_rule(check)}"
    if check.get("last_known"):
        finding += f" ({last_known_text(check)})"
    return f"{subject}{state}: {finding}" + (f" [{_basis(check)}]" if check["sources"] else "")


def _basis(check: Check) -> str:
    """Return the sources of a check or a fee, and whether it is confirmed."""
    # The orders of one instrument share their lists. Each is held here, so that its id is not used again.
    sources = check["sources"]
    if not (found := _CITATIONS.get(id(sources))):
        text = "; ".join(filter(None, [sources_text(sources), confirmation_text(check)]))
        found = _CITATIONS.keep(id(sources), (text, sources))
    return found[0]


def _comparison(actual: str, limit: dict[str, Any]) -> str:
    unit = f" {limit['currency']}" if "currency" in limit else _UNITS.get(limit["unit"], "")
    if "step" in limit:
        return f"{actual} is not a multiple of {limit['step']}"
    if limit.get("excluded") and Decimal(actual) == Decimal(limit.get("min") or limit["max"]):
        return f"{actual}{unit} is exactly on the limit, which is excluded"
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
