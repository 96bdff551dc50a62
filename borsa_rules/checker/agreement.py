"""Merges the results of checking a row once for each value of an open fact. Where they differ, it is undecided."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import combinations
from typing import Any, cast

from .json_types import Check, CheckResult
from .limit_check import with_missing
from .scalars import INFINITY

Assumed = Mapping[str, str]


def deciding_facts(assumptions: Sequence[Assumed], answers: Sequence[object]) -> list[str]:
    """Return the open facts that make the answers differ. `answers[i]` is the answer under `assumptions[i]`."""
    differences = []
    for (first, first_answer), (second, second_answer) in combinations(zip(assumptions, answers, strict=True), 2):
        if first_answer != second_answer:
            differences.append({fact for fact in {*first, *second} if first.get(fact) != second.get(fact)})
    single_facts = [facts for facts in differences if len(facts) == 1]
    return sorted(set().union(*(single_facts or differences)))


def merge_results(assumptions: Sequence[Assumed], results: Sequence[CheckResult]) -> CheckResult:
    """Merge a row's results, one for each set of assumptions, into a single result."""
    for result in results:
        if result["verdict"] == "invalid":
            return result
    merged = _common_items(results)
    by_key = [_keyed(result["checks"]) for result in results]
    keys = dict.fromkeys(key for checks in by_key for key in checks)
    merged["checks"] = [_merge_checks(assumptions, [checks.get(key) for checks in by_key]) for key in keys]
    merged["warnings"] = _merge_warnings(assumptions, results)
    if merged["verdict"] is None:
        facts = deciding_facts(assumptions, [result["verdict"] for result in results])
        merged["verdict"] = "incomplete"
        merged["warnings"].insert(0, f"open: the verdict depends on {', '.join(facts)}")
    return cast(CheckResult, merged)


def _common_items(results: Sequence[CheckResult]) -> dict[str, Any]:
    """Return the first result's items, with None for its checks and for any item that another result differs on."""
    return {
        key: item if key != "checks" and all(other.get(key) == item for other in results) else None
        for key, item in results[0].items()
    }


def _keyed(checks: list[Check]) -> dict[tuple[str, int], Check]:
    """Return the checks keyed by (parameter, n), where n counts the earlier checks of the same parameter."""
    seen: Counter[str] = Counter()
    keyed = {}
    for check in checks:
        keyed[check["parameter"], seen[check["parameter"]]] = check
        seen[check["parameter"]] += 1
    return keyed


def _merge_checks(assumptions: Sequence[Assumed], checks: Sequence[Check | None]) -> Check:
    """Merge the versions of a check, one for each set of assumptions. None counts as `not_covered`."""
    present = list(filter(None, checks))
    outcomes = [check["outcome"] if check else "not_covered" for check in checks]
    distinct = set(outcomes)
    if distinct == {"pass"}:
        return min(present, key=_width)
    if distinct == {"pass", "not_covered"}:
        return next((check for check in present if check["outcome"] == "not_covered"), present[0])
    missing = {name for check in present for name in check.get("missing", ())}
    first_names_all_missing = missing == set(present[0].get("missing", ()))
    if len(distinct) == 1 and (distinct != {"skipped"} or first_names_all_missing):
        return max(present, key=_width)
    return with_missing(_undecided(present), [*missing, *deciding_facts(assumptions, outcomes)])


def _undecided(checks: list[Check]) -> Check:
    """Return the first check with no limit and no rule, citing the sources of them all."""
    sources = [source for check in checks for source in check["sources"]]
    distinct = [source for index, source in enumerate(sources) if source not in sources[:index]]
    confirmed = all(check["confirmed"] for check in checks)
    return checks[0] | {"limit": None, "rule": None, "sources": distinct, "confirmed": confirmed}


def _width(check: Check) -> Decimal:
    """Return how much a limit allows, so that a pass can cite the narrowest limit and a failure the widest."""
    limit = check["limit"]
    if not limit:
        return INFINITY
    return Decimal(limit.get("max", 0)) - Decimal(limit.get("min", 0)) - Decimal(limit.get("step", 0))


def _merge_warnings(assumptions: Sequence[Assumed], results: Sequence[CheckResult]) -> list[str]:
    """Return the warnings that all results share, then the first of each other kind, with "(if FACT is VALUE)"."""
    shared = [text for text in results[0]["warnings"] if all(text in result["warnings"] for result in results)]
    others: dict[str, str] = {}
    for assumed, result in zip(assumptions, results, strict=True):
        for warning in result["warnings"]:
            if warning not in shared:
                condition = " and ".join(f"{fact} is {value}" for fact, value in assumed.items())
                others.setdefault(warning.partition(":")[0], f"{warning} (if {condition})")
    return [*shared, *others.values()]
