"""A gauge is one rule made ready for one case: bounds in the row's own terms, or an outcome that is already fixed."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import Any

from .case import Case
from .rulebook import LookupResult, copy_sources, write_value
from .scalars import EXACT, ZERO, plain

Check = dict[str, Any]

ENDLESS = Decimal("Infinity")
_FIXED = {
    "no_limit": ("pass", "no limit applies"),
    "not_admitted": ("fail", "such an instrument is not admitted"),
    "per_instrument": ("skipped", "it is set for each instrument; give the instrument's own limit"),
    "unresolved": ("skipped", "a document speaks of it, and could not be read with confidence"),
    "unknown": ("not_covered", "the pack has no such rule"),
}


class LimitCheck:
    __slots__ = ("check", "excludes_limit", "grids", "high", "low", "step", "unless", "used", "value")

    def __init__(self, case: Case, parameter: str) -> None:
        ruling = case.ruling(parameter)
        self.value, self.used = ruling.value or {}, ruling.used
        self.low, self.high, self.step = -ENDLESS, ENDLESS, ZERO
        self.excludes_limit = bool(case.book.conventions.get(parameter, "excludes_limit", case.profile, None))
        # An absent input that could only widen the bounds: within them is a pass, and beyond them is undecided.
        self.unless: str | None = None
        # The ticks that may apply, finest first, where it is not known which does. A price on none of them fails.
        self.grids: list[LimitCheck] = []
        self.check: Check = {
            "parameter": parameter,
            "outcome": None,
            "limit": None,
            "actual": None,
            "sources": copy_sources(ruling.used),
            "rule": ruling.value and write_value(ruling.value),
            "certainty": case.book.certainty(ruling.used, case.on),
            "disputed": True in [rule.disputed for rule in ruling.used],
            "confirmed": ruling.is_confirmed,
        }
        if ruling.status != "ok":
            self._fix(ruling)
        if ruling.status == "unresolved":
            self.check["last_known"] = case.book.last_known(parameter, case.on, case.profile, case.numbers, case.own)

    def _fix(self, ruling: LookupResult) -> None:
        if ruling.missing:
            self.needs(ruling.missing)
        elif ruling.status == "unknown" and ruling.used:
            self.skip("a rule applies, but no document held gives its value for these facts")
        elif ruling.status == "no_limit" and self.check["parameter"].startswith("quoting."):
            self.check |= {"outcome": "pass", "reason": "no duty applies"}
        else:
            self.check["outcome"], self.check["reason"] = _FIXED[ruling.status]

    @property
    def outcome(self) -> str | None:
        """None while it depends on the figure to be measured."""
        outcome: str | None = self.check["outcome"]
        return outcome

    def skip(self, reason: str) -> "LimitCheck":
        self.check |= {"outcome": "skipped", "reason": reason}
        return self

    def needs(self, inputs: Iterable[str]) -> "LimitCheck":
        self.check = lacking(self.check, inputs)
        return self

    def uncovered(self, reason: str) -> "LimitCheck":
        self.check |= {"outcome": "not_covered", "reason": reason}
        return self

    def foreign_unit(self) -> "LimitCheck":
        return self.skip(f"the rule is in {self.value['unit']}, which this check cannot measure")

    def bound(self, unit: str, **bounds: Decimal) -> "LimitCheck":
        """Takes `min`, `max` and `step`. A currency's code may stand as the unit."""
        self.low, self.high = bounds.get("min", self.low), bounds.get("max", self.high)
        self.step = bounds.get("step", self.step)
        limit: dict[str, Any] = {"unit": "currency", "currency": unit} if unit.isupper() else {"unit": unit}
        for key, number in bounds.items():
            limit[key] = plain(number)
        if self.excludes_limit:
            limit["excluded"] = True
        self.check["limit"] = limit
        return self

    def admits(self, actual: Decimal | Fraction) -> bool:
        if self.step and isinstance(actual, Decimal) and EXACT.remainder(actual, self.step):
            return False
        return self.low < actual < self.high if self.excludes_limit else self.low <= actual <= self.high

    def judge(self, actual: Decimal | Fraction | None, missing: Iterable[str] = ()) -> Check:
        """`missing` names the inputs for want of which there is no `actual`."""
        if actual is None:
            waiting = self.outcome is None or (self.outcome == "skipped" and "missing" in self.check)
            return lacking(self.check, missing) if waiting else dict(self.check)
        if self.grids and not any(grid.admits(actual) for grid in self.grids):
            return self.grids[0].judge(actual)
        shown = actual if isinstance(actual, Decimal) else _shown(actual, up=actual > self.high)
        outcome = self.outcome or ("pass" if self.admits(actual) else "fail")
        check = {**self.check, "outcome": outcome, "actual": plain(shown)}
        return lacking(check, [self.unless]) if self.unless and outcome == "fail" else check

    def judge_field(self, case: Case, field: str) -> Check:
        return self.judge(case.figures.get(field), [field])


def _shown(quotient: Fraction, *, up: bool) -> Decimal:
    """To six places, rounded so that it stays on its own side of a ceiling."""
    return EXACT.scaleb((ceil if up else floor)(quotient * 10**6), -6)


def lacking(check: Check, inputs: Iterable[str]) -> Check:
    missing = sorted({*check.get("missing", ()), *inputs})
    return restated(check, "skipped", f"needs {', '.join(missing)}") | {"missing": missing}


def restated(check: Check, outcome: str, reason: str) -> Check:
    """Return the check with another outcome and reason. A last known value belongs to the old reason, and goes."""
    check = check | {"outcome": outcome, "reason": reason}
    check.pop("last_known", None)
    return check


def resting_on(check: Check, other: LimitCheck) -> Check:
    """The check, citing a further rule that bears on it."""
    more = other.check
    carried = {"certainty": "carried"} if more["certainty"] == "carried" else {}
    cited = {"sources": check["sources"] + more["sources"], "disputed": check["disputed"] or more["disputed"]}
    confirmed = check["confirmed"] and (more["confirmed"] or not other.used)
    return check | carried | cited | {"confirmed": confirmed}


def doubted_by(check: Check, other: LimitCheck) -> Check:
    """The check, undecided because a rule that might change its outcome was skipped."""
    if "missing" in other.check:
        return lacking(check, other.check["missing"])
    reason = f"it also rests on {other.check['parameter']}: {other.check['reason']}"
    before = {"last_known": other.check["last_known"]} if "last_known" in other.check else {}
    return restated(resting_on(check, other), "skipped", reason) | before
