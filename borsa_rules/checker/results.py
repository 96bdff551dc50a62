"""Runs the checks for a row's kind and sums them up in a verdict."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from .case import Case, read_case
from .errors import QueryError
from .gauge import Check
from .off_book import check_cpi, check_negotiated, check_rfq
from .order_book import check_order, check_trade
from .order_to_trade import check_otr
from .quotes import check_quote
from .rulebook import Rulebook
from .scalars import fold
from .thresholds import assess_error_trade, assess_stress

Result = dict[str, Any]

# Each kind's checks, and its verdict when one of them fails.
_LIMITS: dict[str, tuple[Callable[[Case], list[Check]], str]] = {
    "order": (check_order, "reject"),
    "trade": (check_trade, "halt"),
    "negotiated": (check_negotiated, "reject"),
    "rfq": (check_rfq, "reject"),
    "cpi": (check_cpi, "reject"),
    "quote": (check_quote, "breach"),
    "otr": (check_otr, "breach"),
}
# Every market limits prices, so when one of these is not covered, an accept says less than it seems to.
_PRICE_RULES = ("_static", "_dynamic", ".max_deviation", ".max_spread")
_THRESHOLDS = {"stress": assess_stress, "error_trade": assess_error_trade}


def check_row(book: Rulebook, row: Mapping[str, object]) -> Result:
    if not isinstance(row, Mapping):
        return invalid(None, f"a row is a mapping of field to value, not a {type(row).__name__}")
    name = row["id"] if "id" in row else next((row[key] for key in row if fold(str(key)) == "id"), None)
    try:
        case = read_case(book, row)
        if case.kind in _THRESHOLDS:
            found = _THRESHOLDS[case.kind](case)
        else:
            run, on_failure = _LIMITS[case.kind]
            checks = run(case)
            found = {"verdict": verdict((check["outcome"] for check in checks), on_failure), "checks": checks}
    except QueryError as error:
        return invalid(name, str(error))
    return assemble(case, name, found)


def invalid(name: object, error: str) -> Result:
    return {"id": name, "verdict": "invalid", "checks": [], "warnings": [], "error": error}


def verdict(outcomes: Iterable[str], on_failure: str) -> str:
    found = set(outcomes)
    if "fail" in found:
        return on_failure
    return "incomplete" if "skipped" in found or "pass" not in found else "accept"


def assemble(case: Case, name: object, found: dict[str, Any]) -> Result:
    rested_on = found["checks"] + ([{"parameter": "the fee", **found["fee"]}] if "fee" in found else [])
    result = {"id": name, "kind": case.kind, "date": case.on.isoformat(), **found}
    result["warnings"] = _warnings(case, rested_on)
    if case.ignored:
        result["ignored"] = list(case.ignored)
    return result


def _warnings(case: Case, checks: list[Check]) -> list[str]:
    warnings = []
    if disputed := dict.fromkeys(check["parameter"] for check in checks if check["disputed"]):
        warnings.append(f"disputed: the two languages disagree on {', '.join(disputed)}; the Italian is applied")
    if carried := dict.fromkeys(check["parameter"] for check in checks if check["certainty"] == "carried"):
        warnings.append(f"carried: editions that the pack lacks may have changed {', '.join(carried)}")
    unchecked = [check["parameter"] for check in checks if check.get("outcome") == "not_covered"]
    if unpriced := [parameter for parameter in unchecked if parameter.endswith(_PRICE_RULES)]:
        warnings.append(f"uncovered: the price is not checked against {', '.join(unpriced)}")
    if stale := case.book.staleness(case.on):
        warnings.append(stale)
    return warnings


def parameters_with(result: Result, outcome: str) -> list[str]:
    return sorted({check["parameter"] for check in result["checks"] if check["outcome"] == outcome})
