"""A result's warnings: why its verdict says less than it seems to. Each starts with its kind and a colon."""

from collections.abc import Iterator

from .case import Case
from .errors import show
from .facts import Profile
from .gauge import Check
from .rulebook import Rulebook

# Every market limits prices and has ticks, so the lack of such a rule is a gap in the pack.
_PRICE_RULES = ("_static", "_dynamic", ".max_deviation", ".max_spread")


def shortfalls(case: Case, checks: list[Check]) -> Iterator[str]:
    """What the desk asked for and is not there. Any of these makes a verdict incomplete."""
    if case.unlisted:
        yield f"unlisted: {case.unlisted} is not in the reference data"
    for required in case.terms.required:
        outcomes = {check["outcome"] for check in checks if f"{check['parameter']}.".startswith(f"{required}.")}
        if outcomes == {"not_covered"}:
            yield f"required: no rule of {required} could be applied"


def cautions(case: Case, checks: list[Check]) -> Iterator[str]:
    if disputed := dict.fromkeys(check["parameter"] for check in checks if check["disputed"]):
        yield f"disputed: the two languages disagree on {', '.join(disputed)}; the Italian is applied"
    if carried := dict.fromkeys(check["parameter"] for check in checks if check["certainty"] == "carried"):
        yield f"carried: editions that the pack lacks may have changed {', '.join(carried)}"
    unchecked = {check["parameter"]: check for check in checks if check.get("outcome") == "not_covered"}
    if unpriced := [parameter for parameter in unchecked if parameter.endswith(_PRICE_RULES)]:
        yield f"uncovered: the price is not checked against {', '.join(unpriced)}"
    if tick := unchecked.get("tick.size"):
        yield f"no_tick: {tick['reason'] if 'missing' in tick else 'the pack holds no tick for this instrument'}"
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
