"""Numbers and dates as desks write them. What one cell leaves open, the file's other cells may settle."""

import re
from datetime import date
from enum import StrEnum
from typing import Any

from borsa_rules.checker.errors import QueryError, show


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


class DateOrder(StrEnum):
    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"


def _number_pattern(mark: str, thousands: str) -> re.Pattern[str]:
    grouped = "|".join(rf"[1-9][0-9]{{0,2}}(?:{gap}[0-9]{{3}})+" for gap in (thousands, "[ '’]"))
    return re.compile(rf"([+-]?)(?=[.,]?[0-9])({grouped}|[0-9]*)(?:{mark}([0-9]*))?([eE][+-]?[0-9]+)?")


_NUMBERS = {DecimalMark.POINT: _number_pattern(r"\.", ","), DecimalMark.COMMA: _number_pattern(",", r"\.")}
_TYPOGRAPHY = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-"})

_MONTH_NAMES = (
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "january february march april may june july august september october november december",
)
_MONTHS = {
    spelling: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_TIME = r"(?:(?:t|,? +)[0-9]{1,2}[:.][0-9]{2}.*)?"
_DATE = re.compile(rf"([0-9]{{1,4}}|[a-z]{{3,9}})[-/. ]+([0-9]{{1,2}}|[a-z]{{3,9}})[-/., ]+([0-9]{{1,4}}){_TIME}")


def number_readings(text: str) -> dict[DecimalMark, str]:
    """The number in plain notation under each decimal mark that makes sense of it."""
    text = text.translate(_TYPOGRAPHY).strip()
    readings = {}
    for mark, pattern in _NUMBERS.items():
        if match := pattern.fullmatch(text):
            sign, whole, fraction, exponent = match.groups("")
            readings[mark] = sign + re.sub("[^0-9]", "", whole) + (f".{fraction}" if fraction else "") + exponent
    return readings


def date_readings(text: str) -> dict[DateOrder, str]:
    """The ISO date under each order that makes sense of it."""
    match = _DATE.fullmatch(text.translate(_TYPOGRAPHY).strip().lower())
    if not match:
        return {}
    first, second, last = match.groups()
    if len(first) == 4 and first.isdigit():
        guesses = dict.fromkeys(DateOrder, (first, second, last))
    elif not second.isdigit():
        guesses = dict.fromkeys(DateOrder, (last, second, first))
    elif not first.isdigit():
        guesses = dict.fromkeys(DateOrder, (last, first, second))
    else:
        guesses = {DateOrder.DAY_FIRST: (last, second, first), DateOrder.MONTH_FIRST: (last, first, second)}
    return {order: day for order, parts in guesses.items() if (day := _iso(*parts))}


def _iso(year: str, month: str, day: str) -> str | None:
    try:
        full_year = {2: 2000, 4: 0}[len(year)] + int(year)
        return date(full_year, _MONTHS.get(month) or int(month), int(day)).isoformat()
    except (KeyError, ValueError):
        return None


class Convention:
    """A file's choice between two ways of writing: as the user says, or as its unambiguous cells show."""

    def __init__(self, option: str, stated: str | None, usual: str | None = None) -> None:
        self.option, self.stated, self.usual = option, stated, usual
        self.clues: set[str] = set()
        self.assumed: str | None = None

    def note(self, readings: dict[Any, str]) -> None:
        if len(readings) == 1:
            self.clues.update(readings)

    def is_needed_for(self, readings: dict[Any, str]) -> bool:
        return self.stated is None and len(set(readings.values())) > 1

    def choose(self, field: str, text: str, readings: dict[Any, str]) -> str:
        if self.stated:
            if self.stated not in readings:
                raise QueryError(f"{field}: {show(text)} does not fit {self.option} {self.stated}")
            return readings[self.stated]
        if not self.is_needed_for(readings):
            return next(iter(readings.values()))
        if len(self.clues) == 1:
            return readings[next(iter(self.clues))]
        if self.usual and not self.clues:
            self.assumed = self.assumed or f"{show(text)} is read as {readings[self.usual]}"
            return readings[self.usual]
        choices = " or ".join(f"{reading} ({self.option} {way})" for way, reading in readings.items())
        raise QueryError(f"{field}: {show(text)} is ambiguous; say whether it is {choices}")
