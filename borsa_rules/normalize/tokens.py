"""Text cut into words and figures."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from borsa_rules.model.document import Text
from borsa_rules.normalize.dates import DATE, DAY_AND_MONTH, parse_date

_NUMBER = r"\d+(?:[.,]\d+)*"
_TIMES = r"\s*[*×·x]\s*"
_TOKEN = re.compile(
    rf"""(?P<address>(?:https?://|www\.)\S+|\S+@\S+)
    |(?P<mark>\((?:\d|\*+)\))
    |(?P<date>(?i:{DATE}|{DAY_AND_MONTH}))
    |(?P<time>\d\d?(?::\d\d)+\b|\d\d?(?:\.\d\d)?\s?[ap]m\b)
    |(?P<formula>(?:±\s*)?{_NUMBER}{_TIMES}[XYZ]\b\s*%?|(?:±\s*)?[XYZ]\b\s*%?{_TIMES}{_NUMBER}|±\s*[XYZ]\b\s*%?|(?<=\()[XYZ]\s*%)
    |(?P<citation>\d\d?(?:\.\d\d?){{2,}}\b(?![.,]\d|\s*(?:[%*]|EMS|per ?cent))|\d+\.[A-Za-z]\b|\b[A-Z]{{1,2}}(?:\.\d+)+)
    |(?P<number>{_NUMBER})(?P<ordinal>\s?(?:st|nd|rd|th)\b|\s?[°ºª^])?
    |(?P<word>[^\W\d_][^\W_]*)
    |(?P<sign>±|\+\s*/?\s*-(?=\s*\d)|[-+])
    |(?P<symbol>[<>]\s?=|[<>≤≥≠=%€$£])
    |(?P<pause>[.,;:()\[\]])""",
    re.VERBOSE,
)
_ABBREVIATIONS = {"art", "artt", "sec", "no", "n", "rif", "ref", "max", "min", "cd", "para", "par", "vers", "ia", "vs"}
_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−", "-"))
_SYMBOLS = {"<=": "≤", ">=": "≥"}


@dataclass(eq=False, slots=True)
class Token:
    """`pause` is the punctuation just before it."""

    text: str
    start: int = 0
    end: int = 0
    pause: str = ""
    bracketed: bool = False
    opens_sentence: bool = False
    # The word, for a number given in words.
    spelling: str = ""


@dataclass(eq=False, slots=True)
class Figure(Token):
    """A number as printed. What its separators mean is settled later, with its unit and neighbours."""

    sign: str = ""
    unit: str | None = None
    scale: Decimal = Decimal(1)
    currency: str | None = None
    ordinal: bool = False
    # In words, so not a figure that the coverage report counts.
    spelled: bool = False
    day: date | None = None
    # The letter, and then the parameter, of which this is a multiple.
    of: str | None = None
    given: tuple[tuple[str, object], ...] = ()
    # The lower limit printed after an upper one.
    down: "Figure | None" = None
    # Other figures run together with this one.
    fused: bool = False
    # The parameters named by the phrase around it.
    measure: tuple[str, ...] = ()
    struck: bool = False
    origin: Text | None = None
    printed: str = ""
    # What became of it: `value`, `condition`, or the reason why it is ignored.
    use: str | None = None

    @property
    def looks_like_limit(self) -> bool:
        """Its unit is one that little but a trading parameter has."""
        return self.unit in ("percent", "ems", "tps")

    @property
    def eases(self) -> bool:
        """It is a "half" or a "double" that names the duty which it eases."""
        return self.spelled and self.unit == "multiple" and bool(self.measure)

    @property
    def bare(self) -> bool:
        return not (self.unit or self.of or self.spelled or self.sign in ("±", "+"))


def fold(text: str) -> str:
    """Lower case without accents. Italian `è` (is) stays apart from `e` (and)."""
    lower = text.lower()
    if lower.isascii():
        return lower
    return re.sub(r"(?!\bè\b)[à-ÿ]", lambda match: unicodedata.normalize("NFD", match[0])[0], lower)


def tokenize(text: str) -> list[Token]:
    text = text.translate(_DASHES)
    tokens: list[Token] = []
    pause, depth = "", 0
    for match in _TOKEN.finditer(text):
        if match["pause"]:
            depth = max(0, depth + (match[0] in "([") - (match[0] in ")]"))
            pause = pause if pause in (";", ":") else match[0]
        elif token := _token(match):
            token.start, token.end = match.span()
            token.pause, token.bracketed = pause, depth > 0
            if tokens and text[token.start].isupper() and tokens[-1].text not in _ABBREVIATIONS:
                token.opens_sentence = re.search(r"\.\s", text[tokens[-1].end : token.start]) is not None
            tokens.append(token)
            pause = ""
    return list(_signed(tokens))


def _token(match: re.Match[str]) -> Token | None:
    if match["date"]:
        return Figure("0", unit="date", day=parse_date(match[0]), use="date")
    if match["time"]:
        return Figure(match[0].replace(":", "."), unit="time", use="time of day")
    if match["citation"]:
        return Figure(match[0], use="citation")
    if match["formula"]:
        factor = re.search(_NUMBER, match[0])
        return Figure(factor[0] if factor else "1", of=re.findall("[XYZ]", match[0])[0].lower())
    if match["number"]:
        return Figure(match["number"], ordinal=bool(match["ordinal"]))
    if match["sign"]:
        return Token("±" if len(match[0]) > 1 else match[0])
    if match["symbol"]:
        return Token(_SYMBOLS.get(match[0].replace(" ", ""), match[0]))
    return Token(fold(unicodedata.normalize("NFKC", match[0]))) if match["word"] else None


def _signed(tokens: list[Token]) -> Iterator[Token]:
    """Joins signs to their figures. A dash stays only between two figures, or at the very end."""
    last: Figure | None = None
    for index, token in enumerate(tokens):
        following = tokens[index + 1] if index + 1 < len(tokens) else None
        if token.text not in ("±", "+", "-"):
            # A percent sign does not part two figures.
            last = token if isinstance(token, Figure) else last if token.text == "%" else None
            yield token
        elif not isinstance(following, Figure):
            if token.text == "+" or (following is None and token.text == "-"):
                yield token
        elif token.text != "-" or _is_minus(token, following, last, first=index == 0):
            following.sign, following.start, following.pause = token.text, token.start, token.pause
        elif last:
            last = None
            yield token


def _is_minus(dash: Token, figure: Figure, last: Figure | None, first: bool) -> bool:
    if last:
        return last.sign == "+" or (dash.pause == ";" and last.sign == "±")
    return first or dash.end == figure.start
