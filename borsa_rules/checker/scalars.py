"""Reads a caller's numbers, names and booleans, and writes decimals."""

import re
from contextlib import suppress
from decimal import Context, Decimal
from functools import lru_cache
from numbers import Real

from .errors import QueryError, show

# Inputs are bounded, so sums and products in EXACT never round, whatever the caller's own decimal context.
MAX_DIGITS = 18
MAX_PLACES = 40
EXACT = Context(prec=1000)

ZERO = Decimal(0)
ONE = Decimal(1)
HUNDREDTH = Decimal("0.01")
INFINITY = Decimal("Infinity")
# Every number that is read is a multiple of FINEST, and below TOO_LARGE.
FINEST = Decimal(f"1e-{MAX_PLACES}")
TOO_LARGE = Decimal(f"1e{MAX_DIGITS}")

_NUMERIC = (str, Decimal, int, float, Real)
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,4})?")
_SEPARATORS = re.compile(r"[\s-]+")
_BOOLEANS = dict.fromkeys(("true", "yes", "y", "1", "1.0", "vero", "si", "sì"), True) | dict.fromkeys(
    ("false", "no", "n", "0", "0.0", "falso"), False
)

_write = EXACT.to_sci_string


@lru_cache(maxsize=1024)
def fold(name: str) -> str:
    """Return a name trimmed and in lower case, with underscores for its spaces and hyphens."""
    return _SEPARATORS.sub("_", name.strip().lower())


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def to_decimal(name: str, value: object, *, signed: bool = False, whole: bool = False) -> Decimal:
    """Return a finite number of a bounded size. A float is read by its shortest text, so 0.1 is one tenth."""
    if isinstance(value, bool) or not isinstance(value, _NUMERIC):
        raise QueryError(f"{name}: {show(value)} is not a number")
    try:
        text = str(value).strip()
    except ValueError:
        raise QueryError(f"{name}: {show(value)} is out of range") from None
    digits = text if whole else text.replace(".", "", 1)
    if len(text) <= MAX_DIGITS and digits.isascii() and digits.isdigit():
        return Decimal(text)
    if not _NUMBER.fullmatch(text):
        raise QueryError(f"{name}: {show(value)} is not a finite number such as 1234.5")
    number = Decimal(text)
    if number.copy_abs() >= TOO_LARGE or EXACT.remainder(number, FINEST):
        raise QueryError(f"{name}: {show(value)} is out of range ({MAX_DIGITS} digits, {MAX_PLACES} decimal places)")
    if number < ZERO and not signed:
        raise QueryError(f"{name}: {show(value)} is negative")
    if whole and number != number.to_integral_value():
        raise QueryError(f"{name}: {show(value)} is not a whole number")
    return number or ZERO


def to_positive(name: str, value: object) -> Decimal:
    # Short, plain text is the usual input on the hot paths, so it skips `to_decimal`.
    if type(value) is str and len(value) <= MAX_DIGITS and value.isascii() and value.replace(".", "", 1).isdigit():
        number = Decimal(value)
    else:
        number = to_decimal(name, value)
    if not number:
        raise QueryError(f"{name}: it must be more than zero; leave it out if there is none")
    return number


def to_boolean(name: str, value: object) -> bool:
    try:
        return _BOOLEANS[str(value).strip().lower()]
    except (KeyError, ValueError):
        raise QueryError(f"{name}: {show(value)} is neither true nor false") from None


def pack_decimal(text: object) -> Decimal:
    """Return a decimal from a pack, which always writes it as a string."""
    if isinstance(text, str):
        with suppress(QueryError):
            return to_decimal("number", text, signed=True)
    raise ValueError(f"{show(text)} is not a decimal in a string")


def plain(number: Decimal) -> str:
    """Return a number in plain notation, without trailing zeros."""
    text = _write(number)
    if "E" in text:
        text = f"{number:f}"
    return text.rstrip("0").rstrip(".") if text[-1] == "0" and "." in text else text


def percent_of(percent: Decimal, whole: Decimal) -> Decimal:
    return EXACT.multiply(EXACT.multiply(percent, HUNDREDTH), whole)
