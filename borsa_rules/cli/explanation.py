"""Explains a result's checks in words."""

from collections.abc import Iterator
from decimal import Decimal

from borsa_rules.checker.bounded_cache import BoundedCache
from borsa_rules.checker.json_types import Check, CheckResult, Evidence
from borsa_rules.cli.wording import confirmation_text, last_known_text, sources_text, value_text

_OUTCOME_WORDS = {"fail": "", "skipped": " skipped", "met": " met", "not_met": " not met"}
_CITATIONS: BoundedCache[int, tuple[str, object]] = BoundedCache(2048)
_UNITS = {"percent": "%", "seconds": " seconds", "days": " days", "index_points": " index points"}


def details(result: CheckResult) -> Iterator[str]:
    """Yield a line for each check that did not simply pass, and for an error trade's prices and fee."""
    if "error" in result:
        yield result["error"]
    for check in result["checks"]:
        if check["outcome"] in _OUTCOME_WORDS:
            yield _explain(check)
    if span := result.get("price_range"):
        yield f"normal prices: {span['min']} to {span['max']}" + ("" if span["rounded_to_tick"] else ", not rounded")
    if fee := result.get("fee"):
        cited = f"{fee['amount']} {fee['currency']} [{_citation(fee)}]"
        yield f"fee: {fee.get('reason') or cited}"


def _explain(check: Check) -> str:
    text = check["parameter"]
    if "measure" in check:
        text += f" by {check['measure']}"
    if "field" in check:
        text += f" of {check['field']}"
    text += f"{_OUTCOME_WORDS[check['outcome']]}: {check.get('reason') or _comparison(check) + _rule_note(check)}"
    if check.get("last_known"):
        text += f" ({last_known_text(check)})"
    return f"{text} [{_citation(check)}]" if check["sources"] else text


def _citation(check: Evidence) -> str:
    """Return the sources of a check or a fee, and whether it is confirmed."""
    # An instrument's orders share one `sources` list. The cache keeps a reference to it, so its id() is not reused.
    sources = check["sources"]
    if not (cached := _CITATIONS.get(id(sources))):
        text = "; ".join(filter(None, [sources_text(sources), confirmation_text(check)]))
        cached = _CITATIONS.store(id(sources), (text, sources))
    return cached[0]


def _comparison(check: Check) -> str:
    actual, limit = check["actual"], check["limit"]
    assert actual and limit, "a check with no reason has compared a figure"
    unit = f" {limit['currency']}" if "currency" in limit else _UNITS.get(limit["unit"], "")
    if "step" in limit:
        return f"{actual} is not a multiple of {limit['step']}"
    if limit.get("excluded") and Decimal(actual) == Decimal(limit.get("min") or limit["max"]):
        return f"{actual}{unit} is exactly on the limit, which is excluded"
    if "max" in limit and Decimal(actual) > Decimal(limit["max"]):
        return f"{actual}{unit} is above {limit['max']}{unit}"
    if "min" in limit and Decimal(actual) < Decimal(limit["min"]):
        return f"{actual}{unit} is below {limit['min']}{unit}"
    bounds = [f"{way} {limit.get(key)}{unit}" for key, way in (("min", "below"), ("max", "above")) if key in limit]
    return f"{actual}{unit} is not {' or '.join(bounds)}"


def _rule_note(check: Check) -> str:
    """Return the rule in brackets if the limit was worked out from it, and otherwise nothing."""
    rule, limit = check["rule"], check["limit"]
    if not rule or not limit or rule.get("amount") in limit.values():
        return ""
    return f" ({value_text(rule)})"
