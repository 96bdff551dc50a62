"""Dates as Italian and English documents print them."""

import re
from datetime import date, timedelta

_NAMES = """gennaio january, febbraio february, marzo march, aprile april, maggio may, giugno june, luglio july,
    agosto august, settembre september, ottobre october, novembre november, dicembre december"""
_MONTHS = {name: number for number, names in enumerate(_NAMES.split(","), 1) for name in names.split()}
_SHORT_MONTHS = {name[:3]: number for name, number in _MONTHS.items()} | {"sept": 9}
_MONTH = "|".join(_MONTHS)
_SHORT_MONTH = "|".join(_SHORT_MONTHS)
_DAY = r"(?:\d\d?\s?(?:st|nd|rd|th|°|º)?|primo)"
_YEAR = r"(?:19|20)\d\d"
DATE = (
    rf"\b(?:{_DAY}\s+(?:of\s+)?(?:{_MONTH}),?\s+\d{{4}}|(?:{_MONTH})\s+{_DAY},?\s+\d{{4}}"
    rf"|\d\d?[ -](?:{_SHORT_MONTH})\.?[ -]{_YEAR}|\d\d?[/.-]\d\d?[/.-]{_YEAR}|{_YEAR}-\d\d-\d\d)\b"
)
# "Paragraphs 1 and 2 may be altered" has no date.
DAY_AND_MONTH = (
    rf"\b(?:{_DAY}\s+(?:of\s+)?(?!(?-i:may))(?:{_MONTH})|(?-i:(?=[A-Z]))(?:{_MONTH})\s+{_DAY}(?![.,]?\d|\s*%))(?!\w)"
)
# A date whose month is misspelt. It is matched so that it counts as an unreadable date.
DAMAGED_DATE = r"\b\d\d?[°º]?\s+[^\W\d_]{4,}\s+20[1-9]\d\b(?![.,]\d|\s*[*%])"
# Stands in for a year that is not printed. A leap year, so that every day fits.
_NO_YEAR = 4
_LONGEST_NOTICE = timedelta(days=240)


def parse_date(text: str) -> date | None:
    """Return the date in a match of DATE, or None if there is no such day. In figures, the day comes first."""
    text = text.lower().replace("primo", "1")
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    months = [_MONTHS.get(word) or _SHORT_MONTHS.get(word) for word in re.findall(r"[a-z]{3,}", text)]
    if months:
        numbers = [numbers[0], months[0] or 0, *(numbers[1:] or [_NO_YEAR])]
    try:
        return date(*numbers) if numbers[0] > 99 else date(*reversed(numbers))
    except (ValueError, TypeError):
        return None


def same_month(day: int, later: date) -> date | None:
    """Return an earlier day of a date's month, such as the 27th in "from 27 to 30 September"."""
    return parse_date(f"{day}/{later.month}/{later.year}") if day < later.day else None


def with_year(day: date, published: date | None) -> date | None:
    """Return the date, filling in a missing year with the latest that puts it at most 240 days after publication."""
    if day.year != _NO_YEAR:
        return day
    if published is None:
        return None
    years = range(published.year - 1, published.year + 2)
    choices = filter(None, (parse_date(f"{day.day}/{day.month}/{year}") for year in years))
    return max((choice for choice in choices if choice <= published + _LONGEST_NOTICE), default=None)


def is_month(word: str) -> bool:
    return word in _MONTHS
