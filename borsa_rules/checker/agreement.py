"""Makes one result of those for each value of an open fact. What they agree on stands, and the rest is undecided."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import combinations
from typing import Any

from .limit_check import Check, lacking

Assumed = Mapping[str, str]


def deciding_facts(assumptions: Sequence[Assumed], answers: Sequence[object]) -> list[str]:
    """Return the open facts that make the answers differ. Each answer is for the assumptions in its position."""
    differences = [
        {fact for fact in {*one, *other} if one.get(fact) != other.get(fact)}
        for (one, answer), (other, rival) in combinations(zip(assumptions, answers, strict=True), 2)
        if answer != rival
    ]
    alone = [facts for facts in differences if len(facts) == 1]
    return sorted(set().union(*(alone or differences)))


def agreed(assumptions: Sequence[Assumed], results: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Return the result for a row, given one for each set of assumptions."""
    first = results[0]
    if invalid := next((result for result in results if result["verdict"] == "invalid"), None):
        return invalid
    merged: dict[str, Any] = {
        key: item if key != "checks" and all(other.get(key) == item for other in results) else None
        for key, item in first.items()
    }
    by_key = [_keyed(result["checks"]) for result in results]
    keys = dict.fromkeys(key for checks in by_key for key in checks)
    merged["checks"] = [_agreed_check(assumptions, [checks.get(key) for checks in by_key]) for key in keys]
    merged["warnings"] = _warnings(assumptions, results)
    if merged["verdict"] is None:
        facts = deciding_facts(assumptions, [result["verdict"] for result in results])
        merged["verdict"] = "incomplete"
        merged["warnings"].insert(0, f"open: the verdict depends on {', '.join(facts)}")
    return merged


def _keyed(checks: list[Check]) -> dict[tuple[str, int], Check]:
    """Return the checks by their parameter, and by their place among those of that parameter."""
    seen: Counter[str] = Counter()
    keyed = {}
    for check in checks:
        keyed[check["parameter"], seen[check["parameter"]]] = check
        seen[check["parameter"]] += 1
    return keyed


def _agreed_check(assumptions: Sequence[Assumed], checks: Sequence[Check | None]) -> Check:
    """A check that is absent for some values counts as not covered there."""
    made = [check for check in checks if check]
    outcomes = [check["outcome"] if check else "not_covered" for check in checks]
    if set(outcomes) == {"pass"}:
        return min(made, key=_width)
    if set(outcomes) == {"pass", "not_covered"}:
        return next((check for check in made if check["outcome"] == "not_covered"), made[0])
    missing = {name for check in made for name in check.get("missing", ())}
    if len(set(outcomes)) == 1 and (outcomes[0] != "skipped" or missing == set(made[0].get("missing", ()))):
        return max(made, key=_width)
    sources = [source for check in made for source in check["sources"]]
    cited = [source for at, source in enumerate(sources) if source not in sources[:at]]
    undecided = made[0] | {"limit": None, "rule": None, "sources": cited}
    undecided["confirmed"] = all(check["confirmed"] for check in made)
    return lacking(undecided, [*missing, *deciding_facts(assumptions, outcomes)])


def _width(check: Check) -> Decimal:
    """Return how much a limit allows, so that a pass can cite the narrowest limit and a failure the widest."""
    limit = check["limit"]
    if not limit:
        return Decimal("Infinity")
    return Decimal(limit.get("max", 0)) - Decimal(limit.get("min", 0)) - Decimal(limit.get("step", 0))


def _warnings(assumptions: Sequence[Assumed], results: Sequence[dict[str, Any]]) -> list[str]:
    """Return the warnings that all share, and then the first of each other kind, with the values that it holds for."""
    shared = [warning for warning in results[0]["warnings"] if all(warning in one["warnings"] for one in results)]
    others: dict[str, str] = {}
    for assumed, result in zip(assumptions, results, strict=True):
        for warning in result["warnings"]:
            if warning not in shared:
                condition = " and ".join(f"{fact} is {value}" for fact, value in assumed.items())
                others.setdefault(warning.partition(":")[0], f"{warning} (if {condition})")
    return [*shared, *others.values()]
