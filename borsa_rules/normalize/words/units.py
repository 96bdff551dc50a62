"""Joins each figure to its unit, and reads numbers that are written in words."""

import re

from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.lexicon import Lexicon, Term
from borsa_rules.normalize.words.tokens import Figure, Token

_YEAR = re.compile(r"20[1-4]\d")
_BEFORE_YEAR = ("of", "in", "for", "year", "del", "nel", "il", "anno", "esercizio")
_LETTERS = {"x": "price_limit.order_static", "y": "price_limit.trade_static", "z": "price_limit.trade_dynamic"}
_COUNTED_IN_WORDS = ("seconds", "days", "multiple", "lots")


def with_units(tokens: list[Token], lexicon: Lexicon) -> list[Token]:
    """Return the tokens with each figure's unit, scale and currency made part of that figure."""
    result: list[Token] = []
    at = 0
    while at < len(tokens):
        token, at = _number_in_words(tokens, at, lexicon) or (tokens[at], at + 1)
        if isinstance(token, Figure) and token.multiple_of:
            token.multiple_of = _parameter_of(token.multiple_of, lexicon)
        elif isinstance(token, Figure) and not token.unit and not token.ordinal:
            at = _join_unit_after(token, tokens, at, lexicon)
            if result and _join_currency_before(token, result[-1], lexicon):
                result.pop()
            elif result and _is_year(token, result[-1]):
                token.use = Use.CITATION
        result.append(token)
    return result


def _parameter_of(letter: str, lexicon: Lexicon) -> str:
    """Return the parameter that X, Y or Z means in a formula. A user's lexicon can override the usual one."""
    match = lexicon.meanings.find([Token(letter)], 0)
    return match.term.measure[0] if match and match.term.measure else _LETTERS[letter]


def _join_unit_after(figure: Figure, tokens: list[Token], at: int, lexicon: Lexicon) -> int:
    """Give a figure the `million` and the unit that follow it, and return the position of the next token."""
    if at + 1 < len(tokens) and tokens[at].bracketed and lexicon.numbers.find(tokens, at) and not figure.bracketed:
        at += 1  # "3 (three) minutes"
    while not figure.unit and (unit := lexicon.units.find(tokens, at)) and tokens[at].punctuation in ("", ")"):
        phrase = lexicon.meanings.find(tokens, at)
        if phrase and phrase.term.dimension == "instrument" and len(phrase.taken) > len(unit.taken):
            break  # In "Table 1 titoli di Stato" the word starts a name.
        term, at = unit.term, at + len(unit.taken)
        figure.end, figure.scale = tokens[at - 1].end, figure.scale * term.scale
        if term.unit != "magnitude":
            figure.unit, figure.currency = term.unit, term.currency
    return at


def _join_currency_before(figure: Figure, before: Token, lexicon: Lexicon) -> bool:
    """Give a figure the currency before it, as in "EUR 500", and return whether there is one."""
    unit = None if figure.punctuation or figure.unit else lexicon.units.find([before], 0)
    if not unit or not unit.term.currency:
        return False
    figure.start, figure.punctuation, figure.opens_sentence = before.start, before.punctuation, before.opens_sentence
    figure.unit, figure.currency = unit.term.unit, unit.term.currency
    return True


def _is_year(figure: Figure, before: Token) -> bool:
    return figure.bare and before.text in _BEFORE_YEAR and bool(_YEAR.fullmatch(figure.text))


def _number_in_words(tokens: list[Token], at: int, lexicon: Lexicon) -> tuple[Figure, int] | None:
    """Return the figure for a number in words at a position, and the position of the next token."""
    number = lexicon.numbers.find(tokens, at)
    if not number:
        return None
    phrase = lexicon.meanings.find(tokens, at)
    if phrase and (Cue.FIRST_DAY in phrase.term.cue or (phrase.term.aspect and len(phrase.taken) > 2)):
        return None
    token, term, after = tokens[at], number.term, at + len(number.taken)
    if not (term.ordinal or term.unit or _counts_something(term, tokens, after, lexicon)):
        return None
    place = (token.start, tokens[after - 1].end, token.punctuation, token.bracketed, token.opens_sentence)
    figure = Figure(str(term.number), *place, spelling=token.text, unit=term.unit, ordinal=term.ordinal, spelled=True)
    return figure, after


def _counts_something(number: Term, tokens: list[Token], after: int, lexicon: Lexicon) -> bool:
    """Return whether a number in words counts time, times or lots, or opens a range: "from two to three minutes"."""
    unit = lexicon.units.find(tokens, after)
    if unit and unit.term.unit in _COUNTED_IN_WORDS and not (number.number == 1 and unit.term.unit == "lots"):
        return True
    return number.number != 1 and bool(lexicon.numbers.find(tokens, after + 1)) and tokens[after].text in ("a", "to")
