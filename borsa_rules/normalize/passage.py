"""A stretch of a document as the lexicon sees it: known phrases, figures and unknown words."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from borsa_rules.model.document import Run, Text
from borsa_rules.model.scope import Scope
from borsa_rules.normalize.lexicon import Lexicon
from borsa_rules.normalize.lexicon.term import Term
from borsa_rules.normalize.tokens import Figure, Token, tokenize

# A letter for a digit, as in `1O%`, or a sign that is not per cent.
_BROKEN_PERCENTAGE = re.compile(r"[OoIl][\d.,]*\s*%|\s*‰")
_ORDINAL_TAIL = re.compile(r"st|nd|rd|th|[oa°]")
_COUNTED_IN_WORDS = ("seconds", "days", "multiple")


@dataclass(eq=False, slots=True)
class Mention:
    """A phrase of the lexicon, where it occurs."""

    term: Term
    scope: Scope
    first: Token
    cited: list[Figure] = field(default_factory=list)
    # Its measure and unit belong to a figure in the phrase, not to the passage.
    has_value: bool = False


Item = Mention | Token
Piece = tuple[Run, Text]


def first_token(item: Item) -> Token:
    return item.first if isinstance(item, Mention) else item


def pieces_of(text: Text) -> list[Piece]:
    return [(run, text) for run in text.runs or [Run("")]]


class Passage:
    """The live text, or the struck text where nothing is live. With `former`, the text before the amendment."""

    def __init__(self, pieces: Sequence[Piece], lexicon: Lexicon, former: bool = False) -> None:
        self.pieces = pieces
        self.marks = [run.text.strip("() ") for run, _ in pieces if run.raised]
        shown = [piece for piece in pieces if not piece[0].raised or _ORDINAL_TAIL.fullmatch(piece[0].text.strip())]
        live = "".join(run.text for run, _ in shown if not run.struck)
        self.struck = any(run.struck for run, _ in shown) and not re.search(r"\w|^\s*[-–]\s*$", live)
        self.amended = not self.struck and any(run.struck and re.search(r"\w", run.text) for run, _ in shown)
        self._lay_out(shown, former)
        tokens = _with_units(tokenize(self.text), lexicon)
        for token in tokens:
            if isinstance(token, Figure):
                self._locate(token)
        tokens = _with_lower_limits(_without_replacements(tokens) if former else tokens)
        for token in tokens:
            if isinstance(token, Figure):
                token.printed = self.text[token.start : token.end].strip()
                token.fused |= not token.unit and bool(_BROKEN_PERCENTAGE.match(self.text, token.end))
        self.tokens = tokens
        self.items = list(self._items(tokens, lexicon))
        self.figures = list(dict.fromkeys(one for one in [*tokens, *self.items] if isinstance(one, Figure)))

    @property
    def origin(self) -> Text:
        return self.pieces[0][1]

    @property
    def looks_like_limits(self) -> bool:
        return any(figure.looks_like_limit for figure in self.figures)

    def has_cue(self, cue: str) -> bool:
        return any(isinstance(item, Mention) and item.term.cue == cue for item in self.items)

    def _lay_out(self, shown: list[Piece], former: bool) -> None:
        self.text = ""
        self._starts: list[int] = []
        self._shown: list[Piece] = []
        after_strike = False
        for run, origin in shown:
            if self.struck or former or not run.struck:
                text = f" {run.text} " if former and run.struck else run.text
                self._starts.append(len(self.text))
                self._shown.append((run, origin))
                # A hyphen that parted the old figure from the new is no minus sign.
                self.text += re.sub(r"^-(?=\d)", "", text) if after_strike else text
            after_strike = run.struck and run.text[-1:].isdigit()

    def _locate(self, figure: Figure) -> None:
        digit = re.compile(r"\d").search(self.text, figure.start, figure.end)
        run, figure.origin = self._shown[bisect_right(self._starts, digit.start() if digit else figure.start) - 1]
        figure.struck = run.struck or self.struck

    def _items(self, tokens: list[Token], lexicon: Lexicon) -> Iterator[Item]:
        free: list[Token | None] = list(tokens)
        slotted: set[int] = set()
        for index, token in enumerate(tokens):
            found = lexicon.meanings.find(free, index)
            if found:
                term, taken = found
                mention = Mention(term, term.scope, token, has_value=term.factor is not None)
                for at, placeholder in taken.items():
                    free[at] = None
                    if isinstance(figure := tokens[at], Figure):
                        _take(figure, placeholder, mention)
                        slotted |= {at} if placeholder == "{}" else set()
                yield mention
                if term.factor is not None:
                    yield from self._multiples(term, token, tokens[max(taken)])
            if index in slotted or free[index]:
                yield token

    def _multiples(self, term: Term, first: Token, last: Token) -> Iterator[Figure]:
        """A value given in words: half the quantity, or the same as another parameter."""
        for measure in term.measure or [""]:
            figure = Figure(str(term.factor), first.start, last.end, spelled=True, of=term.of)
            figure.unit = None if term.of else "multiple"
            figure.measure, figure.given = (measure,) if measure else (), tuple(term.given.items())
            figure.printed = self.text[first.start : last.end]
            self._locate(figure)
            yield figure


def _take(figure: Figure, placeholder: str, mention: Mention) -> None:
    if placeholder == "{}":
        mention.has_value = True
        figure.measure = tuple(mention.term.measure)
        figure.unit = figure.unit or mention.term.unit
    else:
        figure.use = figure.use or mention.term.ignore or ("condition" if mention.scope else "part of a name")
        mention.cited.append(figure)


def _with_units(tokens: list[Token], lexicon: Lexicon) -> list[Token]:
    result: list[Token] = []
    at = 0
    while at < len(tokens):
        token, at = _spelled(tokens, at, lexicon)
        if isinstance(token, Figure) and token.of:
            letter = lexicon.meanings.find([Token(token.of)], 0)
            token.of = letter[0].measure[0] if letter else None
        elif isinstance(token, Figure) and not token.unit and not token.ordinal:
            at = _take_unit_after(token, tokens, at, lexicon)
            leading = lexicon.units.find(result[-1:], 0) if not token.pause and not token.unit else None
            if leading and leading[0].currency:
                before = result.pop()
                token.start, token.pause, token.opens_sentence = before.start, before.pause, before.opens_sentence
                token.unit, token.currency = leading[0].unit, leading[0].currency
        result.append(token)
    return result


def _take_unit_after(figure: Figure, tokens: list[Token], at: int, lexicon: Lexicon) -> int:
    """Joins `million` and the unit to the figure, and returns where the next token is."""
    while not figure.unit and (found := lexicon.units.find(tokens, at)) and not tokens[at].pause:
        if (phrase := lexicon.meanings.find(tokens, at)) and phrase[0].dimension == "instrument":
            break  # In "Table 1 titoli di Stato" the word starts a name.
        term, at = found[0], at + len(found[1])
        figure.end, figure.scale = tokens[at - 1].end, figure.scale * term.scale
        if term.unit != "magnitude":
            figure.unit, figure.currency = term.unit, term.currency
    return at


def _spelled(tokens: list[Token], at: int, lexicon: Lexicon) -> tuple[Token, int]:
    """The token, as a figure if it is a number in words that counts time, times or expiries."""
    token = tokens[at]
    found = lexicon.numbers.find(tokens, at)
    if not found:
        return token, at + 1
    term, after = found[0], at + len(found[1])
    unit = lexicon.units.find(tokens, after)
    if not (term.ordinal or term.unit or (unit and unit[0].unit in _COUNTED_IN_WORDS)):
        return token, at + 1
    place = (token.start, tokens[after - 1].end, token.pause, token.bracketed, token.opens_sentence, token.text)
    return Figure(str(term.number), *place, unit=term.unit, ordinal=term.ordinal, spelled=True), after


def _without_replacements(tokens: list[Token]) -> list[Token]:
    """Drops each live figure that stands beside a struck one, which takes its sign and unit if it has none."""
    replacements = set()
    for one, other in pairwise(tokens):
        if isinstance(one, Figure) and isinstance(other, Figure) and one.struck != other.struck:
            old, new = (one, other) if one.struck else (other, one)
            if old.unit is None:
                old.unit, old.scale, old.currency = new.unit, new.scale, new.currency
            old.sign, old.of = old.sign or new.sign, old.of or new.of
            replacements.add(new)
    return [token for token in tokens if token not in replacements]


def _with_lower_limits(tokens: list[Token]) -> list[Token]:
    """Makes one figure of `+600%; -100%`."""
    result: list[Token] = []
    for token in tokens:
        upper = result[-1] if result else None
        is_lower = isinstance(token, Figure) and token.sign == "-"
        if isinstance(token, Figure) and is_lower and isinstance(upper, Figure) and upper.sign in ("+", "±"):
            upper.fused = upper.down is not None
            upper.down, upper.end, upper.unit = token, token.end, upper.unit or token.unit
        else:
            result.append(token)
    return result
