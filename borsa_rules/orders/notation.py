"""Reads numbers and dates as desks write them. Where a cell is ambiguous, the file's other cells may decide."""

import re
from datetime import date, datetime, time, timedelta, timezone
from enum import StrEnum
from functools import lru_cache
from typing import Any, NamedTuple

from borsa_rules.checker.days import day_in_milan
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
_DAY = r"(?:([0-9]{1,4}|[a-z]{3,9})[-/. ]+([0-9]{1,2}|[a-z]{3,9})[-/., ]+([0-9]{1,4})|(20[0-9]{2})([0-9]{2})([0-9]{2}))"
_TIME = r"([0-9]{1,2})[:.]([0-9]{2})(?:[:.][0-9]{2}(?:[.,:][0-9]+)?)? *([ap]m)?"
_ZONE = r"([a-z]{1,4})? *(?:([+-])([0-9]{1,2}):?([0-9]{2})?)?"
_MOMENT = re.compile(rf"{_DAY}(?:(t|-|_|,? +|  *- +){_TIME} *{_ZONE})?")
_HALVES_OF_DAY = {"am": 0, "pm": 12}
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "est": -5, "edt": -4}
# A single point or comma that is not followed by exactly three digits can only be the decimal mark.
_PLAIN_NUMBER = re.compile(r"[0-9]+([.,])(?:[0-9]{1,2}|[0-9]{4,})")


@lru_cache(maxsize=1024)
def number_readings(text: str) -> dict[DecimalMark, str]:
    """Return the number in plain notation, for each decimal mark under which the text is valid."""
    if plain := _PLAIN_NUMBER.fullmatch(text):
        return {DecimalMark.POINT: text} if plain[1] == "." else {DecimalMark.COMMA: text.replace(",", ".")}
    text = text.translate(_TYPOGRAPHY).strip()
    readings = {}
    for mark, pattern in _NUMBERS.items():
        if match := pattern.fullmatch(text):
            sign, whole, fraction, exponent = match.groups("")
            readings[mark] = sign + re.sub("[^0-9]", "", whole) + (f".{fraction}" if fraction else "") + exponent
    return readings


def is_time(text: str) -> bool:
    """Return whether some text is a time of day with no date."""
    return ":" in text and bool(re.fullmatch(f"{_TIME} *{_ZONE}", text.lower()))


def date_readings(text: str, *, in_utc: bool = False) -> dict[DateOrder, str]:
    """Return the day in Milan for each `DateOrder` that fits the text. With `in_utc`, a time with no zone is UTC."""
    match = _MOMENT.fullmatch((text if text.isascii() else text.translate(_TYPOGRAPHY)).strip().lower())
    return _moment_readings(match.groups(), in_utc=in_utc) if match else {}


@lru_cache(maxsize=256)
def _moment_readings(parts: tuple[str, ...], *, in_utc: bool) -> dict[DateOrder, str]:
    days = _day_readings(*filter(None, parts[:6]))
    separator, hour, minute, am_pm, zone, sign, offset_hours, offset_minutes = parts[6:]
    # FIX writes 20210426-07:00:01, and means UTC.
    is_fix_time = parts[3] and separator == "-"
    if not hour or not (zone or sign or in_utc or is_fix_time):
        return days
    try:
        tzinfo = _timezone(zone, sign, offset_hours, offset_minutes)
        hour_of_day = int(hour) % 12 + _HALVES_OF_DAY[am_pm] if am_pm else int(hour)
        clock = time(hour_of_day, int(minute), tzinfo=tzinfo)
        moments = {order: datetime.combine(date.fromisoformat(day), clock) for order, day in days.items()}
        return {order: day_in_milan(moment).isoformat() for order, moment in moments.items()}
    except (KeyError, ValueError, OverflowError):
        return {}


def _timezone(name: str | None, sign: str | None, hours: str | None, minutes: str | None) -> timezone:
    if not sign:
        return timezone(timedelta(hours=_ZONE_HOURS[name or "utc"]))
    offset = timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
    return timezone(-offset if sign == "-" else offset)


def _day_readings(first: str, second: str, last: str) -> dict[DateOrder, str]:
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


class NotationChoice:
    """Decides a file's decimal mark or date order, from the user's option or else from the unambiguous cells."""

    def __init__(self, option: str, stated: str | None, usual: str | None = None) -> None:
        self.option, self.stated, self.usual = option, stated, usual
        # The notation of each cell so far that could be read in only one way.
        self.clues: set[str] = set()
        # For a warning: the first ambiguous cell that was read in the `usual` notation because there was no clue.
        self.assumed: str | None = None

    def read(self, field: str, text: str, readings: dict[Any, str]) -> str | None:
        """Return a cell's reading, or None if the rest of the file must decide. A cell with one reading is a clue."""
        if self.stated:
            if self.stated not in readings:
                raise QueryError(f"{field}: {show(text)} does not fit {self.option} {self.stated}")
            return readings[self.stated]
        if len(readings) == 1:
            self.clues.update(readings)
        reading, *others = readings.values()
        return None if others and others != [reading] else reading


class AmbiguousCell(NamedTuple):
    """A cell that can be read in two ways, and the choice of notation that will decide between them."""

    field: str
    text: str
    notation: NotationChoice
    readings: dict[Any, str]
    # The notation to use unless all the clues in the file point to the other one.
    likely: str | None = None

    def choose(self) -> str:
        """Return the cell's reading, going by the clues so far, or raise QueryError if they do not decide."""
        field, text, notation, readings, likely = self
        if len(notation.clues) == 1:
            return readings[next(iter(notation.clues))]
        if likely:
            return readings[likely]
        if notation.usual and not notation.clues:
            notation.assumed = notation.assumed or f"{show(text)} is read as {readings[notation.usual]}"
            return readings[notation.usual]
        choices = " or ".join(f"{reading} ({notation.option} {name})" for name, reading in readings.items())
        raise QueryError(f"{field}: {show(text)} is ambiguous; say whether it is {choices}")
