"""What the shape of a few words says about layout: list markers, values, unfinished phrases."""

import re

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
LEADER = re.compile(r"(?:[.…·_] ?){3,}\s*(\d{1,4})$|…\s*(\d{1,4})$")


def marker(text: str) -> tuple[str, str] | None:
    """The kind ("bullet", "number" or "letter") and the text of the list marker that opens a line."""
    match = _MARKER.match(text)
    return (match.lastgroup or "", match.group()) if match else None


def follows(first: str, second: str) -> bool:
    """Whether `second` is the marker of the item after `first`: the same bullet, "b)" after "a)", "4." after "3."."""
    if first[0] in BULLETS:
        return first == second
    ones, twos = re.findall(r"\d+|[^\W\d]+", first), re.findall(r"\d+|[^\W\d]+", second)
    if not ones or not twos:
        return False
    one, two = ones[-1], twos[-1]
    if one.isdigit() and two.isdigit():
        return int(two) == int(one) + 1
    return (len(one) == len(two) == 1 and ord(two) == ord(one) + 1) or set((one + two).lower()) <= set("ivx")


def is_value(text: str) -> bool:
    """A figure with at most signs and a short unit, or a sign that stands for one."""
    return bool(_VALUE.fullmatch(text))


def is_unfinished(text: str) -> bool:
    """Whether a phrase cannot end here: on a comma, on an article, or inside brackets."""
    return (
        text.count("(") > text.count(")")
        or text.count("[") > text.count("]")
        or bool(_CONNECTIVE.search(text[-12:]) or _REFERENCE.search(text[-12:]))
    )


def starts_in_lower_case(text: str) -> bool:
    """As the middle of a phrase does, and a name such as "microFutures" does not."""
    return text[:1].islower() and text.partition(" ")[0].islower()


def ends_sentence(text: str) -> bool:
    return not _REFERENCE.search(text[-12:]) and text.rstrip("\"'”’)").endswith((".", ":", ";", "!", "?"))
