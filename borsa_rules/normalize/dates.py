"""Dates as Italian and English documents print them."""

import re
from datetime import date

_NAMES = """gennaio january, febbraio february, marzo march, aprile april, maggio may, giugno june, luglio july,
    agosto august, settembre september, ottobre october, novembre november, dicembre december"""
_MONTHS = {name: number for number, names in enumerate(_NAMES.split(","), 1) for name in names.split()}
_MONTH = "|".join(_MONTHS)
_DAY = r"(?:\d\d?\s?(?:st|nd|rd|th|°|º)?|primo)"
DATE = (
    rf"\b(?:{_DAY}\s+(?:of\s+)?(?:{_MONTH}),?\s+\d{{4}}|(?:{_MONTH})\s+{_DAY},?\s+\d{{4}}"
    r"|\d\d?[/.-]\d\d?[/.-](?:19|20)\d\d|(?:19|20)\d\d-\d\d-\d\d)\b"
)
DAY_AND_MONTH = rf"\b{_DAY}\s+(?:of\s+)?(?:{_MONTH})\b"
# Stands in for a year that is not printed. A leap year, so that every day fits.
_NO_YEAR = 4


def parse_date(text: str) -> date | None:
    """The date in a match of DATE, or None if the calendar has no such day. Figures are day first."""
    text = text.lower().replace("primo", "1")
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    if month := re.search(_MONTH, text):
        numbers = [numbers[0], _MONTHS[month[0]], *(numbers[1:] or [_NO_YEAR])]
    try:
        return date(*numbers) if numbers[0] > 99 else date(*reversed(numbers))
    except ValueError:
        return None


def with_year(day: date, published: date | None) -> date | None:
    """A date printed without its year is the next such day after publication."""
    if day.year != _NO_YEAR:
        return day
    if published is None:
        return None
    year = published.year + ((day.month, day.day) < (published.month, published.day))
    return parse_date(f"{day.day}/{day.month}/{year}")


def is_month(word: str) -> bool:
    return word in _MONTHS
