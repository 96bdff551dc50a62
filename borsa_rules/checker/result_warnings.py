"""A result's warnings: why its verdict says less than it seems to. Each starts with its kind and a colon."""

from collections.abc import Iterator

from .case import Case
from .derived import SPECIFICATIONS, specified_multiplier
from .errors import show
from .facts import Profile
from .limit_check import Check
from .rulebook import Rulebook
from .scalars import plain

# Every market limits prices and has ticks, so the lack of such a rule is a gap in the pack.
_PRICE_RULES = ("_static", "_dynamic", ".max_deviation", ".max_spread")


def shortfalls(case: Case, checks: list[Check]) -> Iterator[str]:
    """What the desk asked for and is not there. Any of these makes a verdict incomplete."""
    if case.unlisted:
        yield f"unlisted: {case.unlisted} is not in the reference data"
    if case.ended:
        yield f"ended: the instrument's last day was {case.ended}"
    for required in case.terms.required:
        outcomes = {check["outcome"] for check in checks if f"{check['parameter']}.".startswith(f"{required}.")}
        if outcomes == {"not_covered"}:
            yield f"required: no rule of {required} could be applied"


def cautions(case: Case, checks: list[Check]) -> Iterator[str]:
    disputed, carried, unchecked = {}, {}, {}
    for check in checks:
        if check["disputed"]:
            disputed[check["parameter"]] = check
        if check["certainty"] == "carried":
            carried[check["parameter"]] = check
        if check.get("outcome") == "not_covered":
            unchecked[check["parameter"]] = check
    if disputed:
        yield f"disputed: the two languages disagree on {', '.join(disputed)}; the Italian is applied"
    if carried:
        yield f"carried: editions that the pack lacks may have changed {', '.join(carried)}"
    if unpriced := [parameter for parameter in unchecked if parameter.endswith(_PRICE_RULES)]:
        yield f"uncovered: the price is not checked against {', '.join(unpriced)}"
    if tick := unchecked.get("tick.size"):
        yield f"no_tick: {tick['reason'] if 'missing' in tick else 'the pack holds no tick for this instrument'}"
    if "multiplier" in case.figures and case.kind != "trade" and (specification := specification_note(case)):
        yield specification
    if misplaced := misplacement(case.book, case.profile):
        yield misplaced
    if case.stray_date:
        yield f"undated: today's rules are applied, though {show(case.stray_date)} holds a date"
    if stale := case.book.staleness(case.on):
        yield stale


def misplacement(book: Rulebook, profile: Profile) -> str | None:
    market, instrument = profile.market, profile.only("instrument")
    if market and instrument and (traded := book.instruments_of(market)) and instrument not in traded:
        return f"misplaced: {instrument} is not known to trade on {market}"
    return None


def specification_note(case: Case) -> str | None:
    """Return a warning if a figure comes from the contract's specifications, or contradicts them."""
    if not (multiplier := specified_multiplier(case.book, case.profile)):
        return None
    notes = []
    if "multiplier" in case.specified:
        notes.append(f"the multiplier ({plain(multiplier)})")
    if "tick.size" in case.specified and case.kind in ("order", "error_trade"):
        notes.append(f"the tick ({plain((case.own['tick.size'].value or {})['amount'])})")
    said = [f"{' and '.join(notes)} from the {SPECIFICATIONS}, and from no document held"] if notes else []
    if (given := case.figures["multiplier"]) != multiplier:
        said.append(f"the multiplier {plain(given)} as given, though the contract's is {plain(multiplier)}")
    return f"specification: it takes {'; and '.join(said)}" if said else None
