"""Values and sources in words, safe to print in a terminal."""

from collections.abc import Iterable, Mapping
from typing import Any


def printable(text: str) -> str:
    """Return text with its control codes spelt out, so that text from a file cannot drive the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def value_text(value: Mapping[str, Any], *, grouped: bool = False) -> str:
    """Return a value in words. With `grouped`, its amount has thousands separators."""
    if value["unit"] == "text":
        return "a duty given in prose; see its source"
    # Importing this reads the catalogue, which a command that prints JSON does not need.
    from borsa_rules.model.describe import describe_value

    return describe_value(value, grouped=grouped, ascii_only=True)


def no_limit_text(parameter: str) -> str:
    """Return the words for `no_limit`, which for a market maker's parameters means that there is no duty."""
    return "no duty applies" if parameter.startswith("quoting.") else "no limit applies"


def last_known_text(answer: Mapping[str, Any]) -> str:
    """Return the last known value of an answer or a check in words, or nothing if it has none."""
    if not (before := answer.get("last_known")):
        return ""
    return f"last known {before.get('status') or value_text(before)}"


def confirmation_text(answer: Mapping[str, Any]) -> str:
    """Return "confirmed" or "unconfirmed" for an answer or a check, or "" if it has no rule or an unresolved one."""
    if not answer["sources"] or "last_known" in answer:
        return ""
    return "confirmed" if answer["confirmed"] else "unconfirmed"


def source_text(source: Mapping[str, Any]) -> str:
    places = [f"{key} {place}" for key in ("section", "page", "line") if (place := source.get(key))]
    if source.get("ruling"):
        places.append("by a ruling")
    language = f" ({source['language']})" if source.get("language") else ""
    return ", ".join([f"{source.get('document')}{language}", *places])


def sources_text(sources: Iterable[Mapping[str, Any]]) -> str:
    return "; ".join(dict.fromkeys(map(source_text, sources)))
