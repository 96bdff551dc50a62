"""Recognises text that gives clues to layout: list markers, values and unfinished phrases."""

import re
from typing import NamedTuple

BULLETS = "•◦▪▫■□●○◆◇♦❖➢➤►▶✓✔·∙‣⁃§*–—‐−-"
_MARKER = re.compile(
    rf"(?:(?P<bullet>[{BULLETS}]|o(?= [A-Z]))"
    r"|(?P<number>\(?\d{1,3}(?:[-. ]?(?:bis|ter|quater))?[.)]|\d{1,4}(?:\.\d{1,2})+[.)]?(?= [^\W\da-z]))"
    r"|(?P<letter>\(?(?:[a-zA-Z]|[ivx]{2,5}|[IVX]{2,5})(?:\.\d{1,2})?(?:[-. ]?(?:bis|ter|quater))?[.)]|[A-Z]\.\d{1,2})"
    r")(?= |$)"
)
_UNIT = r"(?:[A-Za-z]{1,4}\.?|euro|lots|lotti|lotto)"
_VALUE = re.compile(rf"(?:[A-Z]{{3}})?[^\w(]*\d[\W\d]*(?:{_UNIT}[\W\d]*)?|[-–—]+|n\.?a\.?|n/a", re.IGNORECASE)
_CONNECTIVE = re.compile(
    r"(?:[,(/–<>≤≥-]|\b(?:of|the|and|or|to|with|in|on|for|by|from|than|at|an|a|di|del|della|dei|delle|degli|e|ed|o|il|la|"
    r"le|lo|i|gli|con|per|da|dal|dalla|al|alla|ai|su|sul|che|un|una))$"
)
_REFERENCE = re.compile(
    r"\b(?:(?:artt?|sec|sez|par|para|n|no|nr|cfr|lett)\.|articles?|articol[oi]|paragraphs?|comm[ai]|letter|lettera)$",
    re.IGNORECASE,
)
DOTS_TO_PAGE_NUMBER = re.compile(r"(?:[.…·_] ?){3,}\s*(\d{1,4})$|…\s*(\d{1,4})$")


class ListMarker(NamedTuple):
    kind: str  # "bullet", "number" or "letter".
    text: str


def list_marker(text: str) -> ListMarker | None:
    """Return the list marker that the text starts with, if any."""
    match = _MARKER.match(text)
    return ListMarker(match.lastgroup or "", match.group()) if match else None


def is_next_marker(first: str, second: str) -> bool:
    """Return whether `second` marks the item after `first`: the same bullet, "b)" after "a)", or "4." after "3."."""
    if first[0] in BULLETS:
        return first == second
    first_parts, second_parts = re.findall(r"\d+|[^\W\d]+", first), re.findall(r"\d+|[^\W\d]+", second)
    if not first_parts or not second_parts:
        return False
    before, after = first_parts[-1], second_parts[-1]
    if before.isdigit() and after.isdigit():
        return int(after) == int(before) + 1
    is_next_letter = len(before) == len(after) == 1 and ord(after) == ord(before) + 1
    return is_next_letter or set((before + after).lower()) <= set("ivx")


def is_value(text: str) -> bool:
    """Return whether the text is a figure with at most signs and a short unit, or a dash or "n/a" in its place."""
    return bool(_VALUE.fullmatch(text))


def is_unfinished(text: str) -> bool:
    """Return whether a phrase cannot end here: on a comma, on an article, or inside brackets."""
    return (
        text.count("(") > text.count(")")
        or text.count("[") > text.count("]")
        or bool(_CONNECTIVE.search(text[-12:]) or _REFERENCE.search(text[-12:]))
    )


def starts_in_lower_case(text: str) -> bool:
    """Return whether the whole first word is in lower case. A name such as "microFutures" is not."""
    return text[:1].islower() and text.partition(" ")[0].islower()


def starts_mid_phrase(text: str) -> bool:
    return text[0].islower() or text[0] == "("


def ends_sentence(text: str) -> bool:
    return not _REFERENCE.search(text[-12:]) and text.rstrip("\"'”’)").endswith((".", ":", ";", "!", "?"))
