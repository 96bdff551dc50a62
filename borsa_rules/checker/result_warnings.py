"""The warnings of a result, which say what its verdict does not cover. Each starts with its kind and a colon."""

from collections.abc import Iterator
from decimal import Decimal

from .case import SPECIFICATIONS, Case
from .errors import show
from .json_types import Check
from .scalars import plain

# The endings of price limits' names. Every market limits prices, so a missing one is a gap in the pack.
_PRICE_RULES = ("_static", "_dynamic", ".max_deviation", ".max_spread")


def incompleteness_warnings(case: Case, checks: list[Check]) -> Iterator[str]:
    """Yield the warnings that make a verdict incomplete."""
    if case.unlisted:
        yield f"unlisted: {case.unlisted} is not in the reference data"
    if ended := ended_warning(case):
        yield ended
    for family in case.settings.required:
        outcomes = {check["outcome"] for check in checks if is_in_family(check["parameter"], family)}
        if outcomes == {"not_covered"}:
            yield f"required: no rule of {family} could be applied"


def is_in_family(parameter: str, family: str) -> bool:
    """Return whether a parameter is in a family, such as `tick`. `family` may also be the parameter's full name."""
    return f"{parameter}.".startswith(f"{family}.")


def ended_warning(case: Case) -> str | None:
    return f"ended: the instrument's last day was {case.ended}" if case.ended else None


def rule_warnings(checks: list[Check]) -> Iterator[str]:
    """Yield the warnings about rules that are disputed, may be out of date, or are not in the pack."""
    # The dicts serve as ordered sets.
    disputed, carried, uncovered = {}, {}, {}
    for check in checks:
        if check["disputed"]:
            disputed[check["parameter"]] = check
        if check["certainty"] == "carried":
            carried[check["parameter"]] = check
        if check["outcome"] == "not_covered":
            uncovered[check["parameter"]] = check
    if disputed:
        yield f"disputed: the two languages disagree on {', '.join(disputed)}; the Italian is applied"
    if carried:
        yield f"carried: editions that the pack lacks may have changed {', '.join(carried)}"
    if unpriced := [parameter for parameter in uncovered if parameter.endswith(_PRICE_RULES)]:
        yield f"uncovered: the price is not checked against {', '.join(unpriced)}"
    if tick := uncovered.get("tick.size"):
        yield f"no_tick: {tick['reason'] if 'missing' in tick else 'the pack holds no tick for this instrument'}"


def row_warnings(case: Case) -> Iterator[str]:
    """Yield the warnings about the row's own instrument and date."""
    if "multiplier" in case.figures and case.kind != "trade" and (specification := specification_warning(case)):
        yield specification
    if misplaced := misplaced_warning(case):
        yield misplaced
    if case.ignored_date:
        yield f"undated: today's rules are applied, though {show(case.ignored_date)} holds a date"
    if stale := case.book.stale_warning(case.on):
        yield stale


def misplaced_warning(case: Case) -> str | None:
    market, instrument = case.profile.market, case.profile.only("instrument")
    if market and instrument and (traded := case.book.instruments_of(market)) and instrument not in traded:
        return f"misplaced: {instrument} is not known to trade on {market}"
    return None


def specification_warning(case: Case) -> str | None:
    """Return a warning if a figure comes from the contract's specifications, or contradicts them."""
    if not (multiplier := Decimal(case.convention("order.max_value", "multiplier", 0))):
        return None
    taken = []
    if "multiplier" in case.specified:
        taken.append(f"the multiplier ({plain(multiplier)})")
    if "tick.size" in case.specified and case.kind in ("order", "error_trade"):
        taken.append(f"the tick ({plain((case.own_limits['tick.size'].value or {})['amount'])})")
    clauses = [f"{' and '.join(taken)} from the {SPECIFICATIONS}, and from no document held"] if taken else []
    if (given := case.figures["multiplier"]) != multiplier:
        clauses.append(f"the multiplier {plain(given)} as given, though the contract's is {plain(multiplier)}")
    return f"specification: it takes {'; and '.join(clauses)}" if clauses else None
