"""Works out the facts and figures that follow from a row's dates, and from its contract's specifications."""

from datetime import date
from decimal import Decimal

from .days import to_date
from .errors import QueryError
from .facts import Profile
from .keys import Cells
from .own_limits import own_rule
from .rulebook import Rulebook
from .rules import ParsedRule
from .scalars import fold

SPECIFICATIONS = "contract specifications"
# An order with one of these lapses on the day on which it is entered.
_WITHIN_THE_DAY = ("day", "ioc", "fok", "at_open", "at_close", "session")
_FROM_MATURITY = ("residual_days", "days_to_expiry")


def _read_day(field: str, cell: object) -> date:
    try:
        return to_date(cell)
    except QueryError as error:
        raise QueryError(f"{field}:{str(error).partition(':')[2]}") from None


def add_days_left(book: Rulebook, given: Cells, on: date) -> date | None:
    """Add the days to the instrument's maturity to the cells. Return its last day, if that has passed."""
    # A user's catalogue may have a fact of the same name.
    fields = [field for field in ("maturity", "last_trading_day") if field not in book.vocabulary.facts]
    ends = {field: _read_day(field, given[field]) for field in fields if field in given}
    if "maturity" in ends and ends["maturity"] >= on:
        for fact in _FROM_MATURITY:
            if fact in book.vocabulary.numeric:
                given.setdefault(fact, (ends["maturity"] - on).days)
    return min((end for end in ends.values() if end < on), default=None)


def add_validity(given: Cells, on: date) -> str | None:
    """Add the days for which an order is valid to the cells. Return its time in force, if those cannot be counted."""
    name = fold(str(given["time_in_force"])) if "time_in_force" in given else None
    if name in _WITHIN_THE_DAY or "validity_days" in given:
        return None
    if "expire_date" not in given:
        return name
    if (last := _read_day("expire_date", given["expire_date"])) < on:
        raise QueryError(f"expire_date: {last} is before the order's own date, {on}")
    given["validity_days"] = (last - on).days + 1
    return None


def specified_multiplier(book: Rulebook, profile: Profile) -> Decimal | None:
    multiplier = book.conventions.get("order.max_value", "multiplier", profile)
    return Decimal(multiplier) if multiplier else None


def specified_tick(book: Rulebook, profile: Profile) -> ParsedRule | None:
    if not (tick := book.conventions.get("tick.size", "tick", profile)):
        return None
    rule = own_rule(book, "tick.size", f"{tick} index_points", profile)
    rule.sources = [{"document": SPECIFICATIONS}]
    return rule
