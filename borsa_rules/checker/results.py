"""Runs the checks for a row's kind and sums them up in a verdict."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import cast

from .agreement import merge_results
from .case import Case, read_cases
from .desk_settings import DeskSettings
from .errors import QueryError
from .json_types import Check, CheckResult, Verdict
from .off_book import check_cpi, check_negotiated, check_rfq
from .order_book import check_order
from .order_to_trade import check_otr
from .quotes import check_quote
from .result_warnings import incompleteness_warnings, row_warnings, rule_warnings
from .rulebook import Rulebook
from .scalars import fold
from .thresholds import Assessment, assess_error_trade, assess_stress
from .trades import HaltBands, check_trade

# Each kind's checks, and its verdict when one of them fails.
_CHECKS: dict[str, tuple[Callable[[Case], list[Check]], Verdict]] = {
    "order": (check_order, "reject"),
    "trade": (check_trade, "halt"),
    "negotiated": (check_negotiated, "reject"),
    "rfq": (check_rfq, "reject"),
    "cpi": (check_cpi, "reject"),
    "quote": (check_quote, "breach"),
    "otr": (check_otr, "breach"),
}
_ASSESSMENTS = {"stress": assess_stress, "error_trade": assess_error_trade}


def check_row(book: Rulebook, row: Mapping[str, object], settings: DeskSettings) -> CheckResult:
    if not isinstance(row, Mapping):
        return invalid_result(book, None, f"a row is a mapping of field to value, not a {type(row).__name__}")
    row_id = row["id"] if "id" in row else next((row[key] for key in row if fold(str(key)) == "id"), None)
    try:
        cases = read_cases(book, row, settings)
        results = [_check_case(case, row_id) for case in cases]
    except QueryError as error:
        return invalid_result(book, row_id, str(error))
    return results[0] if len(results) == 1 else merge_results([case.assumed for case in cases], results)


def _check_case(case: Case, row_id: object) -> CheckResult:
    if case.kind in _ASSESSMENTS:
        return _assemble(case, row_id, _ASSESSMENTS[case.kind](case))
    price = case.figures.get("price") if case.kind == "order" else None
    halt = HaltBands(case).warning(price) if price else None
    run_checks, _ = _CHECKS[case.kind]
    return conclude(case, row_id, run_checks(case), halt)


def invalid_result(book: Rulebook, row_id: object, error: str) -> CheckResult:
    return {"id": row_id, "verdict": "invalid", "checks": [], "warnings": [], "error": error, "pack": book.id}


def conclude(case: Case, row_id: object, checks: list[Check], halt: str | None = None) -> CheckResult:
    """Return the result of some checks. The warning `halt` is added unless the first check refuses the price."""
    outcomes = {check["outcome"] for check in checks}
    if "fail" in outcomes:
        _, verdict = _CHECKS[case.kind]
    else:
        verdict = "incomplete" if "skipped" in outcomes or "pass" not in outcomes else "accept"
    result = _assemble(case, row_id, {"verdict": verdict, "checks": checks})
    if halt and checks[0]["outcome"] != "fail":
        result["warnings"].append(halt)
    return result


def _assemble(case: Case, row_id: object, assessment: Assessment) -> CheckResult:
    checks = assessment["checks"]
    gaps = list(incompleteness_warnings(case, checks))
    if "fee" in assessment:
        # The fee is treated as a check here, so that its rules also get the `disputed` and `carried` warnings.
        checks = [*checks, cast(Check, {"parameter": "the fee", "outcome": "met", **assessment["fee"]})]
    result: CheckResult = {
        "id": row_id,
        "kind": case.kind,
        "date": case.on.isoformat(),
        **assessment,  # type: ignore[typeddict-item]  # mypy wants it to have every optional key.
        "warnings": [*gaps, *rule_warnings(checks), *row_warnings(case)],
        "pack": case.book.id,
    }
    if gaps and result["verdict"] in ("accept", "met", "not_met"):
        result["verdict"] = "incomplete"
    if case.ignored:
        result["ignored"] = list(case.ignored)
    return result


def unpassed_parameters(result: CheckResult) -> tuple[str, ...]:
    """Return three space-separated lists of parameters: the failed, the skipped and the not covered."""
    return _unpassed(tuple([(check["parameter"], check["outcome"]) for check in result["checks"]]))


@lru_cache(maxsize=1024)
def _unpassed(outcomes: tuple[tuple[str, str], ...]) -> tuple[str, ...]:
    kinds = ("fail", "skipped", "not_covered")
    return tuple(" ".join(sorted({name for name, outcome in outcomes if outcome == kind})) for kind in kinds)
