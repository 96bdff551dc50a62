"""Splits a paragraph or cell into known phrases, figures and unknown words."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from borsa_rules.model.document import Run, Text
from borsa_rules.model.scope import Scope, names
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import Item, Mention, figures_in, has_cue
from borsa_rules.normalize.words.lexicon import Lexicon, Term
from borsa_rules.normalize.words.lexicon.index import TermMatch
from borsa_rules.normalize.words.tokens import ISIN, Figure, Token, tokenize
from borsa_rules.normalize.words.units import with_units

# A letter for a digit, as in `1O%`, or a sign that is not per cent.
_BROKEN_PERCENTAGE = re.compile(r"[OoIl][\d.,]*\s*%|\s*‰")
_ORDINAL_TAIL = re.compile(r"st|nd|rd|th|[oa°]")
_MARK = re.compile(r"\((\d|\*+)\)|(?<=[\w%])(\*+)(?=$|[.,;:)])")
_DIGIT = re.compile(r"\d")
_ISIN_TERM = Term(en=["isin"], wide=False)

# A run of text, and the paragraph or cell that it comes from.
Piece = tuple[Run, Text]


@dataclass(eq=False, slots=True)
class Passage:
    """A parsed paragraph or cell. Struck text is left out unless all is struck. `former` is the unamended version."""

    origin: Text
    text: str
    tokens: tuple[Token, ...]
    items: tuple[Item, ...]
    # The marks of the footnotes that it refers to, or its own mark if it is a footnote.
    marks: tuple[str, ...] = ()
    struck: bool = False
    former: "Passage | None" = None

    @property
    def figures(self) -> list[Figure]:
        """All its figures, including those within a phrase."""
        return figures_in(self.items)

    @property
    def is_marked(self) -> bool:
        """Whether any of its words are struck."""
        return self.struck or self.former is not None

    def has_cue(self, *cues: Cue) -> bool:
        return has_cue(self.items, *cues)


def pieces_of(text: Text) -> tuple[Piece, ...]:
    return tuple((run, text) for run in text.runs or [Run("")])


def read_passage(pieces: Sequence[Piece], lexicon: Lexicon) -> Passage:
    """Parse runs of text into a passage. Superscripts are footnote marks, except for ordinal endings such as "nd"."""
    shown = [(run, origin) for run, origin in pieces if not run.raised or _ORDINAL_TAIL.fullmatch(run.text.strip())]
    live = "".join(run.text for run, _ in shown if not run.struck)
    deleted = [run.text for run, _ in shown if run.struck]
    struck = bool(deleted) and not re.search(r"\w|^\s*[-–]\s*$", live)
    is_amended = deleted and not struck and re.search(r"\w", "".join(deleted))
    origin = pieces[0][1]
    line = _JoinedText(shown, all_struck=struck)
    tokens = _with_lower_limits(line.tokens(lexicon), line.text)
    for at, piece in line.deletions.items():
        tokens = _with_old_value(tokens, at, _struck_value(piece, lexicon), line.text)
    former = _former_passage(shown, origin, lexicon) if is_amended else None
    raised = [run.text.strip("() ") for run, _ in pieces if run.raised]
    marks = (*raised, *(digit or stars for digit, stars in _MARK.findall(line.text)))
    return Passage(origin, line.text, tuple(tokens), line.items(tokens, lexicon), marks, struck, former)


def _former_passage(pieces: Sequence[Piece], origin: Text, lexicon: Lexicon) -> Passage:
    line = _JoinedText(pieces, before_amendment=True)
    tokens = _with_lower_limits(_without_new_figures(line.tokens(lexicon)), line.text)
    return Passage(origin, line.text, tuple(tokens), line.items(tokens, lexicon))


class _JoinedText:
    """The text of several pieces, concatenated. Struck pieces are kept only with `all_struck` or `before_amendment`.

    `deletions` maps an offset in `text` to the struck piece that was left out there.
    """

    def __init__(self, pieces: Sequence[Piece], *, all_struck: bool = False, before_amendment: bool = False) -> None:
        self.text, self._all_struck = "", all_struck
        self.deletions: dict[int, Piece] = {}
        self._kept: list[Piece] = []
        self._starts: list[int] = []
        after_struck_digit = False
        for run, origin in pieces:
            at = len(self.text)
            if all_struck or before_amendment or not run.struck:
                self._starts.append(at)
                self._kept.append((run, origin))
                words = f" {run.text} " if before_amendment and run.struck else run.text
                # A hyphen between the old figure and the new one is no minus sign.
                self.text += re.sub(r"^-(?=\d)", "", words) if after_struck_digit else words
            else:
                earlier = self.deletions[at][0].text if at in self.deletions else ""
                self.deletions[at] = replace(run, text=earlier + run.text), origin
            after_struck_digit = run.struck and run.text[-1:].isdigit()

    def tokens(self, lexicon: Lexicon) -> list[Token]:
        tokens = with_units(tokenize(self.text), lexicon)
        self._place_figures(tokens)
        return tokens

    def items(self, tokens: list[Token], lexicon: Lexicon) -> tuple[Item, ...]:
        items = tuple(_items(tokens, lexicon))
        self._place_figures(items)
        return items

    def _place_figures(self, items: Sequence[Item]) -> None:
        """Set `origin`, `struck`, `printed` and `fused` on each figure that has no origin yet."""
        for figure in items:
            if isinstance(figure, Figure) and not figure.origin:
                digit = _DIGIT.search(self.text, figure.start, figure.end)
                at = digit.start() if digit else figure.start
                run, figure.origin = self._kept[bisect_right(self._starts, at) - 1]
                figure.struck = run.struck or self._all_struck
                figure.printed = self.text[figure.start : figure.end].strip()
                figure.fused = not figure.unit and bool(_BROKEN_PERCENTAGE.match(self.text, figure.end))


def _struck_value(piece: Piece, lexicon: Lexicon) -> Figure | None:
    """Return the only figure in a struck piece, or None. `60-60` counts as one figure: an upper and a lower limit."""
    line = _JoinedText([piece], all_struck=True)
    figures = figures_in(_with_lower_limits(line.tokens(lexicon), line.text))
    if len(figures) == 2 and re.fullmatch(r"\s*\d+\s*[-–]\s*\d+\s*", line.text):
        return replace(figures[0], down=figures[1], printed=line.text.strip())
    return figures[0] if len(figures) == 1 else None


def _with_old_value(tokens: list[Token], at: int, old: Figure | None, text: str) -> list[Token]:
    """Return the tokens with `old`, which was struck at offset `at`, set as the old value of the adjacent figure."""
    figures = figures_in(tokens)
    touching = [figure for figure in figures if not (text[figure.end : at] + text[at : figure.start]).strip()]
    if old is None or not touching or old.use != touching[-1].use:
        return tokens
    new = touching[-1]
    if old.down and not new.down and new.end <= at:
        new = figures[0]  # In "80-60 ~~60-60~~", the old pair is stored on the 80.
    return [new.replacing(old) if token is new else token for token in tokens]


def _items(tokens: list[Token], lexicon: Lexicon) -> Iterator[Item]:
    """Yield a mention for each lexicon phrase, each figure that fills a phrase's `{}`, and each unmatched token."""
    unmatched: list[Token | None] = list(tokens)
    values: dict[int, Figure] = {}
    for index, token in enumerate(tokens):
        if token.text.isupper() and re.fullmatch(ISIN, token.text):
            yield Mention(_ISIN_TERM, Scope({"isin": names(token.text)}), token, token.text)
            continue
        if match := _best_match(unmatched, index, lexicon):
            term = match.term
            for at, placeholder in match.taken.items():
                unmatched[at] = None
                if isinstance(figure := tokens[at], Figure) and placeholder == "{}":
                    values[at] = replace(figure, measure=tuple(term.measure), unit=figure.unit or term.unit)
            yield _mention(match, tokens, token)
            if term.factor is not None:
                yield _factor_figure(term, token, tokens[max(match.taken)])
        if index in values or unmatched[index]:
            yield values.get(index, token)


def _best_match(tokens: Sequence[Token | None], at: int, lexicon: Lexicon) -> TermMatch | None:
    """Return the best match at a position. A generic phrase is shortened if its last word starts the name of a case.

    So "tutti i titoli di debito" is "tutti i" and "titoli di debito", though "tutti i titoli" is a phrase too.
    """
    match = lexicon.meanings.find(tokens, at)
    if match is None or len(match.taken) == 1 or match.term.facts:
        return match
    if match.term.neutral or Cue.ALL in match.term.cue or match.term.residual:
        last = max(match.taken)
        name = lexicon.meanings.find(tokens, last)
        if name and name.term.facts and len(name.taken) > 1:
            return lexicon.meanings.find([*tokens[:last], None], at)
    return match


def _mention(match: TermMatch, tokens: Sequence[Token], first: Token) -> Mention:
    term = match.term
    matched = [tokens[at] for at, placeholder in match.taken.items() if placeholder != "{}"]
    words = " ".join([token.printed if isinstance(token, Figure) else token.text for token in matched])
    has_value = term.factor is not None or "{}" in match.taken.values()
    return Mention(term, term.scope, first, words, tuple(figures_in(matched)), term.use, has_value)


def _factor_figure(term: Term, first: Token, last: Token) -> Figure:
    """Return the figure for a value given in words: half the quantity, or the same as another parameter."""
    return Figure(
        str(term.factor),
        first.start,
        last.end,
        spelled=True,
        multiple_of=term.of,
        unit=None if term.of else "multiple",
        measure=tuple(term.measure),
        given=tuple(term.given.items()),
    )


def _without_new_figures(tokens: list[Token]) -> list[Token]:
    """Return the tokens without the new figure of each old/new pair. The old one inherits a missing sign or unit."""
    result: dict[int, Token] = dict(enumerate(tokens))
    for index, (left, right) in enumerate(pairwise(tokens)):
        if isinstance(left, Figure) and isinstance(right, Figure) and left.struck != right.struck:
            old, new = (left, right) if left.struck else (right, left)
            old_at, new_at = (index, index + 1) if left.struck else (index + 1, index)
            if old.unit is None:
                old = replace(old, unit=new.unit, scale=new.scale, currency=new.currency)
            result[old_at] = replace(old, sign=old.sign or new.sign, multiple_of=old.multiple_of or new.multiple_of)
            result.pop(new_at, None)
    return [result[index] for index in sorted(result)]


def _with_lower_limits(tokens: list[Token], text: str) -> list[Token]:
    """Return the tokens with each pair such as `+600%; -100%` as one figure."""
    result: list[Token] = []
    for token in tokens:
        upper = result[-1] if result else None
        if isinstance(token, Figure) and token.sign == "-" and isinstance(upper, Figure) and upper.sign in ("+", "±"):
            upper.fused = upper.down is not None
            upper.down, upper.end, upper.unit = token, token.end, upper.unit or token.unit
            upper.printed = text[upper.start : token.end].strip()
        else:
            result.append(token)
    return result
