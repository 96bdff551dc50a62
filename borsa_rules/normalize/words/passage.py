"""A stretch of a document as the lexicon sees it: known phrases, figures and unknown words."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from borsa_rules.model.document import Run, Text
from borsa_rules.model.scope import Scope, names
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import Item, Mention, figures_in, has_cue
from borsa_rules.normalize.words.lexicon import Lexicon, Term
from borsa_rules.normalize.words.lexicon.index import TermMatch
from borsa_rules.normalize.words.tokens import ISIN, Figure, Token, tokenize

# A letter for a digit, as in `1O%`, or a sign that is not per cent.
_BROKEN_PERCENTAGE = re.compile(r"[OoIl][\d.,]*\s*%|\s*‰")
_ORDINAL_TAIL = re.compile(r"st|nd|rd|th|[oa°]")
_MARK = re.compile(r"\((\d|\*+)\)|(?<=[\w%])(\*+)(?=$|[.,;:)])")
_DIGIT = re.compile(r"\d")
_YEAR = re.compile(r"20[1-4]\d")
_BEFORE_YEAR = ("of", "in", "for", "year", "del", "nel", "il", "anno", "esercizio")
_COUNTED_IN_WORDS = ("seconds", "days", "multiple", "lots")
_INSTRUMENT = Term(en=["isin"], wide=False)

Piece = tuple[Run, Text]


@dataclass(frozen=True, eq=False)
class Passage:
    """The live text, or the struck text where nothing is live. `former` is the text before it was amended."""

    origin: Text
    text: str
    tokens: tuple[Token, ...]
    items: tuple[Item, ...]
    # Of footnotes: those that it refers to, or its own.
    marks: tuple[str, ...] = ()
    struck: bool = False
    former: "Passage | None" = None

    @property
    def figures(self) -> list[Figure]:
        """All of them, those that a phrase has taken included."""
        return figures_in(self.items)

    @property
    def is_marked(self) -> bool:
        return self.struck or self.former is not None

    def has_cue(self, *cues: Cue) -> bool:
        return has_cue(self.items, *cues)


def pieces_of(text: Text) -> tuple[Piece, ...]:
    return tuple((run, text) for run in text.runs or [Run("")])


def read_passage(pieces: Sequence[Piece], lexicon: Lexicon) -> Passage:
    shown = [piece for piece in pieces if not piece[0].raised or _ORDINAL_TAIL.fullmatch(piece[0].text.strip())]
    live = "".join(run.text for run, _ in shown if not run.struck)
    struck = any(run.struck for run, _ in shown) and not re.search(r"\w|^\s*[-–]\s*$", live)
    amended = not struck and any(run.struck and re.search(r"\w", run.text) for run, _ in shown)
    origin = pieces[0][1]
    line = _TokenLine.of(shown, with_struck=struck)
    tokens = _with_lower_limits(line.tokens(lexicon, struck), line.text)
    for at, deleted in line.deletions:
        tokens = _with_old_value(tokens, at, deleted, line.text, lexicon)
    former = None
    if amended:
        old = _TokenLine.of(shown, with_struck=True, apart=True)
        old_tokens = _with_lower_limits(_without_replacements(old.tokens(lexicon, False)), old.text)
        former = Passage(origin, old.text, tuple(old_tokens), old.items(old_tokens, lexicon, False))
    raised = [run.text.strip("() ") for run, _ in pieces if run.raised]
    marks = (*raised, *(digit or stars for digit, stars in _MARK.findall(line.text)))
    return Passage(origin, line.text, tuple(tokens), line.items(tokens, lexicon, struck), marks, struck, former)


@dataclass(frozen=True)
class _TokenLine:
    """Pieces laid end to end. `deletions` are the struck ones left out, each with the place where it stood."""

    text: str
    starts: tuple[int, ...]
    pieces: tuple[Piece, ...]
    deletions: tuple[tuple[int, Piece], ...]

    @classmethod
    def of(cls, shown: Sequence[Piece], with_struck: bool, apart: bool = False) -> "_TokenLine":
        text, starts, kept = "", [], []
        deletions: list[tuple[int, Piece]] = []
        after_strike = False
        for run, origin in shown:
            if with_struck or not run.struck:
                starts.append(len(text))
                kept.append((run, origin))
                words = f" {run.text} " if apart and run.struck else run.text
                # A hyphen that parted the old figure from the new is no minus sign.
                text += re.sub(r"^-(?=\d)", "", words) if after_strike else words
            elif deletions and deletions[-1][0] == len(text):
                deletions[-1] = (len(text), (replace(run, text=deletions[-1][1][0].text + run.text), origin))
            else:
                deletions.append((len(text), (run, origin)))
            after_strike = run.struck and run.text[-1:].isdigit()
        return cls(text, tuple(starts), tuple(kept), tuple(deletions))

    def tokens(self, lexicon: Lexicon, struck: bool) -> list[Token]:
        tokens = _with_units(tokenize(self.text), lexicon)
        return [self._located(token, struck) if isinstance(token, Figure) else token for token in tokens]

    def items(self, tokens: list[Token], lexicon: Lexicon, struck: bool) -> tuple[Item, ...]:
        found = _items(tokens, lexicon)
        return tuple(
            self._located(item, struck) if isinstance(item, Figure) and not item.origin else item for item in found
        )

    def _located(self, figure: Figure, struck: bool) -> Figure:
        digit = _DIGIT.search(self.text, figure.start, figure.end)
        run, origin = self.pieces[bisect_right(self.starts, digit.start() if digit else figure.start) - 1]
        broken = not figure.unit and bool(_BROKEN_PERCENTAGE.match(self.text, figure.end))
        printed = self.text[figure.start : figure.end].strip()
        return replace(figure, origin=origin, struck=run.struck or struck, printed=printed, fused=broken)


def _with_old_value(tokens: list[Token], at: int, deleted: Piece, text: str, lexicon: Lexicon) -> list[Token]:
    """Gives a struck value to the live figure that it touches."""
    line = _TokenLine.of([deleted], with_struck=True)
    old = [token for token in _with_lower_limits(line.tokens(lexicon, True), line.text) if isinstance(token, Figure)]
    if len(old) == 2 and re.fullmatch(r"\s*\d+\s*[-–]\s*\d+\s*", line.text):
        old = [replace(old[0], down=old[1], printed=line.text.strip())]
    touching = [
        token
        for token in tokens
        if isinstance(token, Figure) and not text[token.end : at].strip() and not text[at : token.start].strip()
    ]
    if len(old) != 1 or not touching or old[0].use != touching[-1].use:
        return tokens
    # "~~60-60~~ 80-60" and "80-60 ~~60-60~~": the first of a pair stands for both.
    new = touching[-1]
    if old[0].down and not new.down and new.end <= at:
        new = next((token for token in tokens if isinstance(token, Figure)), new)
    return [new.succeeding(old[0]) if token is new else token for token in tokens]


def _items(tokens: list[Token], lexicon: Lexicon) -> Iterator[Item]:
    free: list[Token | None] = list(tokens)
    slotted: dict[int, Figure] = {}
    for index, token in enumerate(tokens):
        if token.text.isupper() and re.fullmatch(ISIN, token.text):
            yield Mention(_INSTRUMENT, Scope({"isin": names(token.text)}), token, token.text)
            continue
        if found := _meaning(free, index, lexicon):
            term, cited = found.term, []
            for at, placeholder in found.taken.items():
                free[at] = None
                if isinstance(figure := tokens[at], Figure) and placeholder == "{}":
                    slotted[at] = replace(figure, measure=tuple(term.measure), unit=figure.unit or term.unit)
                elif isinstance(figure, Figure):
                    cited.append(figure)
            words = " ".join(_as_printed(tokens[at]) for at, placeholder in found.taken.items() if placeholder != "{}")
            has_value = term.factor is not None or "{}" in found.taken.values()
            yield Mention(term, term.scope, token, words, tuple(cited), _use_within(term), has_value)
            if term.factor is not None:
                yield from _multiples(term, token, tokens[max(found.taken)])
        if index in slotted or free[index]:
            yield slotted.get(index, token)


def _meaning(tokens: Sequence[Token | None], at: int, lexicon: Lexicon) -> TermMatch | None:
    """A phrase that names nothing leaves its last word to a name that starts there: "tutti i | titoli di debito"."""
    found = lexicon.meanings.find(tokens, at)
    if found and len(found.taken) > 1 and (found.term.neutral or Cue.ALL in found.term.cue or found.term.residual):
        last = max(found.taken)
        name = lexicon.meanings.find(tokens, last)
        if name and name.term.facts and len(name.taken) > 1 and not found.term.facts:
            return lexicon.meanings.find([*tokens[:last], None], at)
    return found


def _as_printed(token: Token) -> str:
    return token.printed if isinstance(token, Figure) else token.text


def _use_within(term: Term) -> Use:
    if term.ignore:
        return next((use for use in Use if use == term.ignore), Use.IGNORED)
    return Use.CONDITION if term.facts else Use.NAME


def _multiples(term: Term, first: Token, last: Token) -> Iterator[Figure]:
    """A value given in words: half the quantity, or the same as another parameter."""
    yield Figure(
        str(term.factor),
        first.start,
        last.end,
        spelled=True,
        of=term.of,
        unit=None if term.of else "multiple",
        measure=tuple(term.measure),
        given=tuple(term.given.items()),
    )


def _with_units(tokens: list[Token], lexicon: Lexicon) -> list[Token]:
    result: list[Token] = []
    at = 0
    while at < len(tokens):
        token, at = _spelled(tokens, at, lexicon)
        if isinstance(token, Figure) and token.of:
            letter = lexicon.meanings.find([Token(token.of)], 0)
            token = replace(token, of=letter.term.measure[0] if letter else None)
        elif isinstance(token, Figure) and not token.unit and not token.ordinal:
            token, at = _with_unit_after(token, tokens, at, lexicon)
            leading = lexicon.units.find(result[-1:], 0) if not token.pause and not token.unit else None
            if leading and leading.term.currency:
                before = result.pop()
                token = replace(token, start=before.start, pause=before.pause, opens_sentence=before.opens_sentence)
                token = replace(token, unit=leading.term.unit, currency=leading.term.currency)
            elif token.bare and _YEAR.fullmatch(token.text) and result and result[-1].text in _BEFORE_YEAR:
                token = replace(token, use=Use.CITATION)
        result.append(token)
    return result


def _with_unit_after(figure: Figure, tokens: list[Token], at: int, lexicon: Lexicon) -> tuple[Figure, int]:
    """Joins `million` and the unit to the figure. Also returns where the next token is."""
    if at + 1 < len(tokens) and tokens[at].bracketed and lexicon.numbers.find(tokens, at) and not figure.bracketed:
        at += 1  # "3 (three) minutes"
    while not figure.unit and (found := lexicon.units.find(tokens, at)) and tokens[at].pause in ("", ")"):
        phrase = lexicon.meanings.find(tokens, at)
        if phrase and phrase.term.dimension == "instrument" and len(phrase.taken) > len(found.taken):
            break  # In "Table 1 titoli di Stato" the word starts a name.
        term, at = found.term, at + len(found.taken)
        figure = replace(figure, end=tokens[at - 1].end, scale=figure.scale * term.scale)
        if term.unit != "magnitude":
            figure = replace(figure, unit=term.unit, currency=term.currency)
    return figure, at


def _spelled(tokens: list[Token], at: int, lexicon: Lexicon) -> tuple[Token, int]:
    """The token, as a figure if it is a number in words that counts time, times, lots or expiries."""
    token = tokens[at]
    found = lexicon.numbers.find(tokens, at)
    phrase = lexicon.meanings.find(tokens, at) if found else None
    if not found or (phrase and (Cue.FIRST_DAY in phrase.term.cue or (phrase.term.aspect and len(phrase.taken) > 2))):
        return token, at + 1
    term, after = found.term, at + len(found.taken)
    unit = lexicon.units.find(tokens, after)
    counted = unit and unit.term.unit in _COUNTED_IN_WORDS and not (term.number == 1 and unit.term.unit == "lots")
    # "From two to three minutes"
    opens_range = not term.ordinal and term.number != 1 and bool(lexicon.numbers.find(tokens, after + 1))
    if not (term.ordinal or term.unit or counted or (opens_range and tokens[after].text in ("a", "to"))):
        return token, at + 1
    place = (token.start, tokens[after - 1].end, token.pause, token.bracketed, token.opens_sentence, False, token.text)
    return Figure(str(term.number), *place, unit=term.unit, ordinal=term.ordinal, spelled=True), after


def _without_replacements(tokens: list[Token]) -> list[Token]:
    """Drops each live figure that stands beside a struck one, which takes its sign and unit if it has none."""
    result: dict[int, Token] = dict(enumerate(tokens))
    for index, (left, right) in enumerate(pairwise(tokens)):
        if isinstance(left, Figure) and isinstance(right, Figure) and left.struck != right.struck:
            (old_at, old), (new_at, new) = sorted(
                [(index, left), (index + 1, right)], key=lambda pair: not pair[1].struck
            )
            if old.unit is None:
                old = replace(old, unit=new.unit, scale=new.scale, currency=new.currency)
            result[old_at] = replace(old, sign=old.sign or new.sign, of=old.of or new.of)
            result.pop(new_at, None)
    return [result[index] for index in sorted(result)]


def _with_lower_limits(tokens: list[Token], text: str) -> list[Token]:
    """Makes one figure of `+600%; -100%`."""
    result: list[Token] = []
    for token in tokens:
        upper = result[-1] if result else None
        if isinstance(token, Figure) and token.sign == "-" and isinstance(upper, Figure) and upper.sign in ("+", "±"):
            printed = text[upper.start : token.end].strip()
            fused = upper.down is not None
            unit = upper.unit or token.unit
            result[-1] = replace(upper, fused=fused, down=token, end=token.end, unit=unit, printed=printed)
        else:
            result.append(token)
    return result
