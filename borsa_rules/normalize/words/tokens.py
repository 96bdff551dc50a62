"""Splits text into words and figures."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

from borsa_rules.model.document import Text
from borsa_rules.normalize.words.cues import Use
from borsa_rules.normalize.words.dates import DAMAGED_DATE, DATE, DAY_AND_MONTH, parse_date, same_month

ISIN = r"\b[A-Z]{2}[A-Z0-9]{4}\d[A-Z0-9]{4}\d\b|\b[A-Z]{2}\d[A-Z0-9]{8}\d\b"
_NUMBER = r"\d+(?:[.,]\d+)*"
_TIMES = r"\s*[*×·x]\s*"
_TOKEN = re.compile(
    rf"""(?=\S)(?:(?P<address>(?:https?://|www\.)\S+|\S+@\S+|(?<!\w)\+39(?:[ .]?\d){{6,}})
    |(?P<mark>\((?:\d|\*+)\)|(?<=[\w%])\*+(?=$|[.,;:)]))
    |(?P<isin>{ISIN})
    |(?P<date>(?i:{DATE}|{DAY_AND_MONTH}|{DAMAGED_DATE}))
    |(?P<time>\d\d?(?:[.:]\d\d)?\s?[ap]\.?m\b|\d\d?(?::\d\d)+\b|(?<=\bore\ )\d\d?(?:[.,]\d\d)?)
    |(?P<formula>(?:±\s*)?{_NUMBER}{_TIMES}[XYZ]\b\s*%?|(?:±\s*)?[XYZ]\b\s*%?{_TIMES}{_NUMBER}|±\s*[XYZ]\b\s*%?
        |(?<=\()[XYZ]\s*%|(?:±\s*)?{_NUMBER}\s?[XYZ]\s*%)
    |(?P<citation>\d\d?(?:\.\d\d?){{2,}}\b(?![.,]\d|\s*(?:[%*]|EMS|per ?cent))|\d+\.[A-Za-z]\b|\b[A-Z]{{1,2}}(?:\.\d+)+
        |\b20\d\d/\d+(?:/[EU]{{2}})?|\d+/20\d\d\b)
    |(?P<number>{_NUMBER})(?P<ordinal>\s?(?:st|nd|rd|th)\b|\s?[°ºª^])?
    |(?P<word>[^\W\d_][^\W_]*)
    |(?P<sign>±|\+\s*/?\s*-(?=\s*\d)|[-+])
    |(?P<symbol>[<>]\s?=|[<>≤≥≠=%€$£&])
    |(?P<punctuation>[.,;:()\[\]/]))""",
    re.VERBOSE,
)
_ABBREVIATIONS = {"art", "artt", "sec", "no", "n", "rif", "ref", "max", "min", "cd", "para", "par", "vers", "ia", "vs"}
_DASHES = re.compile("[‐‑‒–—―−]")
_FULL_STOP = re.compile(r"\.[\s”\"]")
_SYMBOLS = {"<=": "≤", ">=": "≥"}
# The text between a bare day and the date that supplies its month: "dal 27 al 30", "Monday 4 and Tuesday 5 May".
_BETWEEN_DAYS = re.compile(
    r"(?i)\s*(?:,|-|(?:e |ed |and )?(?:fino |sino )?(?:e|ed|and|a|al|all['’]|to|until|through))\s*"
    r"(?:(?:il|l['’]|del|dell['’]|di|the|on|giorno|\w+d[iì]['’]?|\w+day)\s*){0,2}"
)


@dataclass(eq=False, slots=True)
class Token:
    """A word or a symbol. `punctuation` is the mark just before it.

    Treat a token as immutable once its passage is read. It is not a frozen dataclass because a Guide has tens of
    thousands of tokens, and frozen instances are several times slower to create.
    """

    text: str
    start: int = 0
    end: int = 0
    punctuation: str = ""
    bracketed: bool = False
    opens_sentence: bool = False
    capitalized: bool = False
    # The original word of a number in words ("three"), or the full form of an elided word ("alla" for "all'").
    spelling: str = ""
    # The text that `start` and `end` are offsets into. It is set only for words.
    line: str = ""

    @property
    def first(self) -> "Token":
        """The token itself, so that `item.first` works for both a Token and a Mention."""
        return self


@dataclass(eq=False, slots=True)
class Figure(Token):
    """A number as printed. What its separators mean is settled later, with its unit and neighbours."""

    sign: str = ""
    unit: str | None = None
    scale: Decimal = Decimal(1)
    currency: str | None = None
    ordinal: bool = False
    # It is written in words, so the coverage report does not count it.
    spelled: bool = False
    day: date | None = None
    # The parameter that it multiplies, as in `2*X`. This is the bare letter until `with_units` resolves it.
    multiple_of: str | None = None
    given: tuple[tuple[str, object], ...] = ()
    # The lower limit printed after an upper one.
    down: "Figure | None" = None
    # It has run together with another figure, as an old and a new value do when the strike-through is lost.
    fused: bool = False
    # The old value: struck beside it, or given in words as "from 5% to".
    replaces: "Figure | None" = None
    # The parameters named by the phrase around it.
    measure: tuple[str, ...] = ()
    struck: bool = False
    origin: Text | None = None
    printed: str = ""
    # What its form alone shows it to be: a date, a time or a citation.
    use: Use | None = None

    @property
    def looks_like_limit(self) -> bool:
        """Whether it has a unit that is seldom used for anything but a trading parameter."""
        return self.unit in ("percent", "ems", "tps") or self.sign == "±"

    @property
    def is_factor(self) -> bool:
        """Whether it is a word such as "half", "twice" or "doubled"."""
        return self.spelled and self.unit == "multiple"

    @property
    def bare(self) -> bool:
        """Whether it is plain digits, with no unit and no "±" or "+"."""
        return not (self.unit or self.multiple_of or self.spelled or self.sign in ("±", "+"))

    def replacing(self, old: "Figure") -> "Figure":
        """Return this figure as the new value of an old one. In "from 25 to 20 million euro", both get the unit."""
        new = self
        # In "+ ~~600~~ 800%; -100%" the lower limit belongs to both.
        shared_down = self.down if old.struck and not old.sign else None
        if old.unit is None and not old.multiple_of:
            is_full_amount = len(old.text) > len("999") and self.unit == "currency"
            scale = self.scale if old.scale == 1 and not is_full_amount else old.scale
            old = replace(old, unit=self.unit, scale=scale, currency=self.currency, multiple_of=self.multiple_of)
        elif self.bare and not old.struck:
            scale = old.scale if self.scale == 1 else self.scale
            new = replace(self, unit=old.unit, currency=old.currency, scale=scale)
        old = replace(old, sign=old.sign or self.sign, down=old.down or shared_down)
        return replace(new, measure=new.measure or old.measure, replaces=old)

    def covers(self, other: "Figure") -> bool:
        """Return whether another figure of the same passage is this one, or has been joined to it."""
        return self.start <= other.start < self.end


def fold(text: str) -> str:
    """Return the text in lower case and without accents. Italian `è` (is) stays distinct from `e` (and)."""
    lower = text.lower()
    if lower.isascii():
        return lower
    return re.sub(r"(?!\bè\b)[à-ÿ]", lambda match: unicodedata.normalize("NFD", match[0])[0], lower)


def tokenize(text: str) -> list[Token]:
    """Return the words, symbols and figures of a text, without its addresses and footnote marks."""
    text = _DASHES.sub("-", text)
    tokens: list[Token] = []
    punctuation, depth = "", 0
    for match in _TOKEN.finditer(text):
        if match.lastgroup == "punctuation":
            depth = max(0, depth + (match[0] in "([") - (match[0] in ")]"))
            if punctuation not in (";", ":") and not (punctuation == "," and match[0] in "()[]"):
                punctuation = match[0]
        elif match.lastgroup not in ("address", "mark"):
            token = _token(match)
            token.start, token.end = match.span()
            token.punctuation, token.bracketed = punctuation, depth > 0
            token.capitalized = match[0][0].isupper()
            token.opens_sentence = token.capitalized and _ends_sentence(tokens, text, token.start)
            tokens.append(token)
            punctuation = ""
    _date_listed_days(tokens, text)
    return list(_with_signs_joined(tokens))


def _ends_sentence(tokens: list[Token], text: str, next_start: int) -> bool:
    """Return whether a full stop follows the last token, and is not that of an abbreviation or of "S.p.A."."""
    if not tokens or not _FULL_STOP.search(text, tokens[-1].end, next_start):
        return False
    return tokens[-1].text not in _ABBREVIATIONS and [token.text for token in tokens[-3:]] != ["s", "p", "a"]


def _token(match: re.Match[str]) -> Token:
    kind, text = match.lastgroup, match[0]
    if kind == "word":
        word = fold(unicodedata.normalize("NFKC", text))
        if word == "e" and re.match(r"['’]\s", match.string[match.end() :]):
            word = "è"
        # Italian "all'" is no English "all".
        spelling = "alla" if word == "all" and match.string.startswith(("'", "’"), match.end()) else ""
        return Token(word, spelling=spelling, line=match.string)
    if kind in ("number", "ordinal"):
        return Figure(match["number"], ordinal=kind == "ordinal")
    if kind == "date":
        return Figure("0", unit="date", day=parse_date(text), use=Use.DATE)
    if kind == "time":
        return Figure(text.replace(":", "."), unit="time", use=Use.TIME)
    if kind == "citation":
        return Figure(text, use=Use.CITATION)
    if kind == "formula":
        factor = re.search(_NUMBER, text)
        return Figure(factor[0] if factor else "1", multiple_of=re.findall("[XYZ]", text)[0].lower())
    if kind == "sign" and len(text) > 1:
        return Token("±")
    return Token(_SYMBOLS.get(text.replace(" ", ""), text))


def _date_listed_days(tokens: list[Token], text: str) -> None:
    """Convert to a date each bare day that shares the next date's month, such as the 27 in "27 to 30 September"."""
    figures = [token for token in tokens if isinstance(token, Figure)]
    for later, figure in pairwise(reversed(figures)):
        is_listed = _BETWEEN_DAYS.fullmatch(text, figure.end, later.start)
        is_number = figure.text.isdigit() and not figure.use
        if later.day and is_listed and is_number and (day := same_month(int(figure.text), later.day)):
            figure.unit, figure.day, figure.use, figure.ordinal = "date", day, Use.DATE, False


def _with_signs_joined(tokens: list[Token]) -> Iterator[Token]:
    """Yield the tokens with each sign joined to its figure. A dash is kept only between figures, or at the end."""
    previous: Figure | None = None
    sign: Token | None = None
    for index, token in enumerate(tokens):
        if token.text not in ("±", "+", "-"):
            if isinstance(token, Figure):
                if sign:
                    token.sign, token.start, token.punctuation = sign.text, sign.start, sign.punctuation
                previous, sign = token, None
            elif token.text != "%":  # A percent sign does not separate two figures.
                previous = None
            yield token
            continue
        following = tokens[index + 1] if index + 1 < len(tokens) else None
        if not isinstance(following, Figure):
            if token.text == "+" or (following is None and token.text == "-"):
                yield token
        elif token.text != "-" or index == 0 or _is_minus(token, following, previous):
            sign = token
        elif previous:
            previous = None
            yield token


def _is_minus(dash: Token, figure: Figure, previous: Figure | None) -> bool:
    if previous:
        return previous.sign == "+" or (dash.punctuation == ";" and previous.sign == "±")
    return dash.end == figure.start
