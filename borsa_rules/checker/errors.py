"""The checker's exceptions, and helpers for their messages."""

from collections.abc import Iterable
from functools import lru_cache


class BorsaRulesError(ValueError):
    """The base of every error that the checker raises. The message can be shown as it is."""


class PackError(BorsaRulesError):
    """The pack is absent, damaged, or of a format that this version does not know."""


class QueryError(BorsaRulesError):
    """A parameter, fact, date or figure cannot be understood, or the date is too long after the pack."""


def show(value: object) -> str:
    """Return a caller's value for a message: quoted, short, and with control codes escaped."""
    try:
        text = repr(value if isinstance(value, str) else str(value))
    except ValueError:  # Python will not print an integer of thousands of digits
        return "a huge number"
    return text if len(text) <= 60 else text[:56] + "...'"


# A file may repeat one unknown name, such as another venue's, on thousands of rows.
@lru_cache(maxsize=1024)
def nearest(name: str, known: tuple[str, ...], cutoff: float = 0.6) -> str | None:
    """Return the known name that is spelt most like `name`, or None if none is close."""
    from difflib import get_close_matches  # Imported late, as only errors need it.

    return next(iter(get_close_matches(name[:80], known, n=1, cutoff=cutoff)), None)


def unknown(what: str, name: str, known: Iterable[str]) -> QueryError:
    """Return the error for an unknown name, which suggests the nearest known name or lists them all."""
    names = tuple(sorted(known))
    if match := nearest(name, names):
        return QueryError(f"unknown {what} {show(name)}; did you mean '{match}'?")
    return QueryError(f"unknown {what} {show(name)}; choose from {', '.join(names)}")
