"""Runs the checks for a row's kind and sums them up in a verdict."""

from collections.abc import Callable, Mapping
from typing import Any

from .agreement import agreed
from .case import Case, read_cases
from .desk_settings import DeskSettings
from .errors import QueryError
from .halts import Halts
from .limit_check import Check
from .off_book import check_off_book
from .order_book import check_order, check_trade
from .order_to_trade import check_otr
from .quotes import check_quote
from .result_warnings import cautions, shortfalls
from .rulebook import Rulebook
from .scalars import fold
from .thresholds import assess_error_trade, assess_stress

Result = dict[str, Any]

# Each kind's checks, and its verdict when one of them fails.
_LIMITS: dict[str, tuple[Callable[[Case], list[Check]], str]] = {
    "order": (check_order, "reject"),
    "trade": (check_trade, "halt"),
    "negotiated": (check_off_book, "reject"),
    "rfq": (check_off_book, "reject"),
    "cpi": (check_off_book, "reject"),
    "quote": (check_quote, "breach"),
    "otr": (check_otr, "breach"),
}
_THRESHOLDS = {"stress": assess_stress, "error_trade": assess_error_trade}


def check_row(book: Rulebook, row: Mapping[str, object], terms: DeskSettings) -> Result:
    if not isinstance(row, Mapping):
        return invalid(book, None, f"a row is a mapping of field to value, not a {type(row).__name__}")
    name = row["id"] if "id" in row else next((row[key] for key in row if fold(str(key)) == "id"), None)
    try:
        cases = read_cases(book, row, terms)
        results = [_check_case(case, name) for case in cases]
    except QueryError as error:
        return invalid(book, name, str(error))
    return results[0] if len(results) == 1 else agreed([case.assumed for case in cases], results)


def _check_case(case: Case, name: object) -> Result:
    if case.kind in _THRESHOLDS:
        return _assemble(case, name, _THRESHOLDS[case.kind](case))
    price = case.figures.get("price") if case.kind == "order" else None
    return conclude(case, name, _LIMITS[case.kind][0](case), Halts(case).warning(price) if price else None)


def invalid(book: Rulebook, name: object, error: str) -> Result:
    return {"id": name, "verdict": "invalid", "checks": [], "warnings": [], "error": error, "pack": book.id}


def conclude(case: Case, name: object, checks: list[Check], halt: str | None = None) -> Result:
    """Return the result of some checks. `halt` warns of an order's price, unless the first check refuses that."""
    outcomes = {check["outcome"] for check in checks}
    if "fail" in outcomes:
        verdict = _LIMITS[case.kind][1]
    else:
        verdict = "incomplete" if "skipped" in outcomes or "pass" not in outcomes else "accept"
    result = _assemble(case, name, {"verdict": verdict, "checks": checks})
    if halt and checks[0]["outcome"] != "fail":
        result["warnings"].append(halt)
    return result


def _assemble(case: Case, name: object, found: dict[str, Any]) -> Result:
    rested_on = found["checks"] + ([{"parameter": "the fee", **found["fee"]}] if "fee" in found else [])
    result = {"id": name, "kind": case.kind, "date": case.on.isoformat(), **found}
    gaps = list(shortfalls(case, found["checks"]))
    if gaps and result["verdict"] in ("accept", "met", "not_met"):
        result["verdict"] = "incomplete"
    result["warnings"] = [*gaps, *cautions(case, rested_on)]
    result["pack"] = case.book.id
    if case.ignored:
        result["ignored"] = list(case.ignored)
    return result
