"""Parses decimal marks and thousands separators. Italian and English texts both mix the two styles."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import lru_cache

# Amounts in these units have no thousandths, so `10.000` is ten thousand.
_WHOLE_UNITS = {"currency", "ems", "lots", "pieces", "seconds", "days", "tps", "count", "ratio", "index_points"}
_MOST_DIGITS = 24


@lru_cache(maxsize=4096)
def possible_numbers(digits: str) -> Mapping[Decimal, str]:
    """Return each number that the digits can stand for, with its decimal mark, or "" if they show none."""
    if len(digits) > _MOST_DIGITS:
        return {}
    if digits.isdecimal():
        return {Decimal(digits): ""}
    numbers = {}
    for mark, grouping in (".,", ",."):
        whole = rf"\d+|[1-9]\d{{0,2}}(?:\{grouping}\d{{3}})+"
        if re.fullmatch(rf"(?:{whole})(?:\{mark}\d+)?", digits):
            numbers[Decimal(digits.replace(grouping, "").replace(mark, "."))] = mark
    return numbers


def decimal_mark(neighbours: Iterable[str]) -> str | None:
    """Return the decimal mark that all the unambiguous numbers use, if they agree on one."""
    unambiguous = [numbers for numbers in map(possible_numbers, neighbours) if len(numbers) == 1]
    marks = {mark for numbers in unambiguous for mark in numbers.values() if mark}
    return marks.pop() if len(marks) == 1 else None


def parse_number(digits: str, unit: str | None, mark: str | None = None, most: int | None = None) -> Decimal | None:
    """Return the number, or None if it is malformed or stays ambiguous. `most` is its greatest possible value."""
    numbers = possible_numbers(digits)
    if len(numbers) < 2:
        return next(iter(numbers), None)
    if unit in _WHOLE_UNITS:
        return max(numbers)
    if unit == "multiple" or (most is not None and max(numbers) > most):
        return min(numbers)
    return next((number for number, its_mark in numbers.items() if its_mark == mark), None)
