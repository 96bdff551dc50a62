"""From a printed figure to a value, or to the reason why it has none."""

import hashlib
from collections.abc import Sequence
from decimal import Decimal

from borsa_rules.model.catalog import Parameter
from borsa_rules.model.outcome import Outcome
from borsa_rules.normalize.bands import comparison
from borsa_rules.normalize.context import Target
from borsa_rules.normalize.numbers import parse_number, readings
from borsa_rules.normalize.passage import Item, Passage
from borsa_rules.normalize.tokens import Figure

# A percentage this long is two run together, unless it is round or its neighbours are as large.
_LONG_PERCENTAGE = 1000
_FAR_ABOVE_NEIGHBOURS = 8


class Unreadable(Exception):
    def __init__(self, code: str) -> None:
        self.code = code


def value_figures(items: Sequence[Item], pairs: bool = False) -> list[Figure]:
    """The figures that are left to be values. Those that touch become one: an up-down pair, or a fused one."""
    found: list[Figure] = []
    touching, dashed = False, False
    for item in items:
        if isinstance(item, Figure) and item.use is None and not item.ordinal:
            if touching and not item.spelled and not found[-1].spelled:
                _absorb(found[-1], item, paired=pairs and dashed, dashed=dashed)
            else:
                found.append(item)
            touching, dashed = True, False
        else:
            dashed = touching and comparison(item) == "to" and getattr(item, "text", "") == "-"
            touching = dashed
    return found


def _absorb(first: Figure, second: Figure, paired: bool, dashed: bool) -> None:
    if paired and first.down is None:
        first.down = second
    else:
        first.fused = True
    first.unit, first.measure = first.unit or second.unit, first.measure or second.measure
    first.printed += ("-" if dashed else " ") + second.printed
    second.use = "value"


def looks_fused(figure: Figure, neighbours: Sequence[Figure] = ()) -> bool:
    """Whether an old and a new value seem to have run together, their strike-through lost."""
    if figure.fused or not readings(figure.text):
        return True
    sound = [min(found) for other in neighbours if (found := readings(other.text)) and not _is_long(other)]
    return _is_long(figure) and min(readings(figure.text)) > _FAR_ABOVE_NEIGHBOURS * max(sound, default=0)


def _is_long(figure: Figure) -> bool:
    number = min(readings(figure.text), default=0)
    return (figure.unit == "percent" or figure.sign == "±") and number >= _LONG_PERCENTAGE and number % 100 != 0


def outcome_of(figure: Figure, target: Target, currency: str, mark: str | None) -> Outcome:
    """`mark` is the decimal mark of its neighbours, and `currency` that of its row."""
    parameter = target.parameter
    if figure.of or (figure.unit == "multiple" and target.unit != "multiple"):
        factor = _number(figure, "multiple", mark, parameter)
        return Outcome(factor=factor, of=None if figure.of == parameter.name else figure.of, given=figure.given)
    number = _number(figure, target.unit, mark, parameter)
    if parameter.two_sided and (figure.down or figure.sign in ("", "±")):
        down = _number(figure.down, target.unit, mark, parameter) if figure.down else number
        return Outcome(unit=target.unit, up=number, down=down)
    if parameter.two_sided or figure.down or figure.sign == "-":
        raise Unreadable("unreadable_value")
    return Outcome(
        unit=target.unit, amount=number, currency=figure.currency or currency if target.unit == "currency" else None
    )


def _number(figure: Figure, unit: str, mark: str | None, parameter: Parameter) -> Decimal:
    number = parse_number(figure.text, unit if figure.scale == 1 else "multiple", mark, parameter.most)
    if number is None:
        raise Unreadable("unreadable_value")
    number *= figure.scale
    if (not number and not parameter.zero) or (parameter.most and number > parameter.most):
        raise Unreadable("impossible_value")
    return number


def prose(passages: Sequence[Passage]) -> Outcome:
    """A duty in words: its figures, and a digest that changes when its words do."""
    figures = [figure for passage in passages for figure in passage.figures if not figure.spelled]
    kept = [figure for figure in figures if figure.use in (None, "value", "condition", "time of day")]
    for figure in kept:
        figure.use = "value"
    words = "".join(token.text for passage in passages for token in passage.tokens)
    digest = hashlib.sha256(words.encode()).hexdigest()[:12]
    return Outcome(unit="text", figures=tuple(figure.text.replace(",", ".") for figure in kept), digest=digest)
