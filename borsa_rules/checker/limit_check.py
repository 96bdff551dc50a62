"""Resolves a rule for one case, into bounds to compare a figure with or an outcome that needs no comparison."""

from collections.abc import Collection, Iterable
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import Any, TypeVar

from .case import Case
from .json_types import Check, CheckOutcome, Evidence
from .rulebook import Resolution, copy_sources, write_value
from .scalars import EXACT, INFINITY, ZERO, plain

Cited = TypeVar("Cited", bound=Evidence)

_MINUS_INFINITY = -INFINITY
_FIXED_OUTCOMES: dict[str, tuple[CheckOutcome, str]] = {
    "no_limit": ("pass", "no limit applies"),
    "not_admitted": ("fail", "such an instrument is not admitted"),
    "per_instrument": ("skipped", "it is set for each instrument; give the instrument's own limit"),
    "unresolved": ("skipped", "a document may have changed or dropped it, and nobody has settled that"),
    "unknown": ("not_covered", "the pack has no such rule"),
}


class LimitCheck:
    """A rule that is ready to be compared with a figure. `check` holds all that is known before the comparison.

    The check is skipped if `units` is given and lists neither the rule's unit nor its currency.
    `bound`, `skip` and `needs` return self.
    """

    def __init__(self, case: Case, parameter: str, units: Collection[str] = ()) -> None:
        resolution = case.resolve(parameter)
        self.value, self.used = resolution.value or {}, resolution.used
        self.low, self.high, self.step = _MINUS_INFINITY, INFINITY, ZERO
        self.excludes_limit = bool(case.book.conventions.get(parameter, "excludes_limit", case.profile))
        # A missing input that could only widen the bounds. A figure within them passes, and any other is undecided.
        self.widening_input: str | None = None
        # If the liquidity band is unknown, each band's tick, smallest first. A price that fits none of them fails.
        self.grids: list[LimitCheck] = []
        self.check: Check = {
            "parameter": parameter,
            "outcome": None,  # type: ignore[typeddict-item]  # `evaluate` fills it in.
            "limit": None,
            "actual": None,
            "sources": copy_sources(resolution.used),
            "rule": write_value(resolution.value) if resolution.value else None,
            "certainty": case.book.certainty(resolution.used, case.on),
            "disputed": True in [rule.disputed for rule in resolution.used],
            "confirmed": resolution.is_confirmed,
        }
        if resolution.status != "ok":
            self._fix_outcome(resolution)
        elif units and self.value["unit"] not in units and self.value.get("currency") not in units:
            self.skip(f"the rule is in {self.value['unit']}, which this check cannot measure")
        if resolution.status == "unresolved":
            self.check["last_known"] = case.book.last_known(
                parameter, case.on, case.profile, case.numbers, case.own_limits
            )

    def _fix_outcome(self, resolution: Resolution) -> None:
        if resolution.missing:
            self.needs(resolution.missing)
        elif resolution.status == "unknown" and resolution.used:
            self.skip("a rule applies, but no document held gives its value for these facts")
        elif resolution.status == "no_limit" and self.check["parameter"].startswith("quoting."):
            self.check |= {"outcome": "pass", "reason": "no duty applies"}
        else:
            self.check["outcome"], self.check["reason"] = _FIXED_OUTCOMES[resolution.status]

    @property
    def outcome(self) -> CheckOutcome | None:
        """The outcome if it is fixed, or None if it depends on the figure."""
        return self.check["outcome"]

    def skip(self, reason: str) -> "LimitCheck":
        self.check |= {"outcome": "skipped", "reason": reason}
        return self

    def needs(self, inputs: Iterable[str]) -> "LimitCheck":
        """Skip the check for want of some inputs."""
        self.check = with_missing(self.check, inputs)
        return self

    def bound(self, unit: str, **bounds: Decimal) -> "LimitCheck":
        """Set any of `min`, `max` and `step`. The unit may be a currency's code."""
        self.low, self.high = bounds.get("min", self.low), bounds.get("max", self.high)
        self.step = bounds.get("step", self.step)
        written: Any = {"unit": "currency", "currency": unit} if unit.isupper() else {"unit": unit}
        for key, number in bounds.items():
            written[key] = plain(number)
        if self.excludes_limit:
            written["excluded"] = True
        self.check["limit"] = written
        return self

    def admits(self, actual: Decimal | Fraction) -> bool:
        if self.step and isinstance(actual, Decimal) and EXACT.remainder(actual, self.step):
            return False
        return self.low < actual < self.high if self.excludes_limit else self.low <= actual <= self.high

    def evaluate(self, actual: Decimal | Fraction | None, missing: Iterable[str] = ()) -> Check:
        """Return the check of a figure. If there is no figure, `missing` names the inputs that it needs."""
        if actual is None:
            needs_inputs = self.outcome is None or (self.outcome == "skipped" and "missing" in self.check)
            return with_missing(self.check, missing) if needs_inputs else self.check.copy()
        if self.grids and not any(grid.admits(actual) for grid in self.grids):
            return self.grids[0].evaluate(actual)
        shown = actual if isinstance(actual, Decimal) else _rounded(actual, up=actual > self.high)
        outcome = self.outcome or ("pass" if self.admits(actual) else "fail")
        check: Check = {**self.check, "outcome": outcome, "actual": plain(shown)}
        return with_missing(check, [self.widening_input]) if self.widening_input and outcome == "fail" else check

    def evaluate_field(self, case: Case, field: str) -> Check:
        return self.evaluate(case.figures.get(field), [field])


def _rounded(quotient: Fraction, *, up: bool) -> Decimal:
    """Round a quotient to six places. One above its maximum is rounded `up`, so that it still shows as above."""
    return EXACT.scaleb((ceil if up else floor)(quotient * 10**6), -6)


def with_missing(check: Check, inputs: Iterable[str]) -> Check:
    """Return the check, skipped for want of some inputs."""
    missing = sorted({*check.get("missing", ()), *inputs})
    check = _with_outcome(check, "skipped", f"needs {', '.join(missing)}")
    check["missing"] = missing
    return check


def decided(check: Check, outcome: CheckOutcome, reason: str) -> Check:
    """Return the check with a final outcome and reason, and without its list of missing inputs."""
    check = _with_outcome(check, outcome, reason)
    check.pop("missing", None)
    return check


def _with_outcome(check: Check, outcome: CheckOutcome, reason: str) -> Check:
    """Return a copy of the check with a new outcome and reason, and without `last_known`."""
    check = check | {"outcome": outcome, "reason": reason}
    check.pop("last_known", None)
    return check


def also_citing(cited: Cited, other: LimitCheck) -> Cited:
    """Return a copy of a check or a fee that also cites another rule."""
    cited = cited.copy()
    cited["sources"] = cited["sources"] + other.check["sources"]
    cited["disputed"] = cited["disputed"] or other.check["disputed"]
    cited["confirmed"] = cited["confirmed"] and (other.check["confirmed"] or not other.used)
    if other.check["certainty"] == "carried":
        cited["certainty"] = "carried"
    return cited


def skipped_because_of(check: Check, other: LimitCheck) -> Check:
    """Return the check as skipped, because another rule that might change its outcome was skipped."""
    if "missing" in other.check:
        return with_missing(check, other.check["missing"])
    reason = f"it also depends on {other.check['parameter']}: {other.check['reason']}"
    check = _with_outcome(also_citing(check, other), "skipped", reason)
    if "last_known" in other.check:
        check["last_known"] = other.check["last_known"]
    return check
