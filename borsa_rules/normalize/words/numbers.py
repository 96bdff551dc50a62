"""What the points and commas in a number mean. The language is no guide: both texts mix both styles."""

import re
from collections.abc import Iterable
from decimal import Decimal

# Amounts in these units have no thousandths, so `10.000` is ten thousand.
_WHOLE_UNITS = {"currency", "ems", "lots", "pieces", "seconds", "days", "tps", "count", "ratio", "index_points"}
_LONGEST = 24


def readings(digits: str) -> dict[Decimal, str]:
    """Each number that the digits can be, with the decimal mark that it takes ("" if they do not show one)."""
    if digits.isdecimal():
        return {Decimal(digits): ""} if len(digits) <= _LONGEST else {}
    found = {}
    for mark, grouping in (".,", ",."):
        whole = rf"\d+|[1-9]\d{{0,2}}(?:\{grouping}\d{{3}})+"
        if len(digits) <= _LONGEST and re.fullmatch(rf"(?:{whole})(?:\{mark}\d+)?", digits):
            found[Decimal(digits.replace(grouping, "").replace(mark, "."))] = mark
    return found


def decimal_mark(neighbours: Iterable[str]) -> str | None:
    """The mark used by all the neighbours that can be read in one way only."""
    marks = {mark for digits in neighbours if len(found := readings(digits)) == 1 for mark in found.values() if mark}
    return marks.pop() if len(marks) == 1 else None


def parse_number(digits: str, unit: str | None, mark: str | None = None, most: int | None = None) -> Decimal | None:
    """The number, or None if it is malformed or stays ambiguous."""
    found = readings(digits)
    if len(found) < 2:
        return next(iter(found), None)
    if unit in _WHOLE_UNITS:
        return max(found)
    if unit == "multiple" or (most is not None and max(found) > most):
        return min(found)
    return next((number for number, its_mark in found.items() if its_mark == mark), None)
