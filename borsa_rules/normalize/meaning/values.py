"""From a printed figure to a value, or to the reason why it has none."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from borsa_rules.model.catalog import Parameter, catalog
from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import UNRESOLVED, Outcome
from borsa_rules.model.scope import Scope, names
from borsa_rules.model.statement import Relative
from borsa_rules.normalize.meaning.context import Context, Target, parameters_in
from borsa_rules.normalize.meaning.reading import FigurePlace, Reading
from borsa_rules.normalize.words.cues import Aspect, Use
from borsa_rules.normalize.words.items import Item, Mention, comparison, first_token, is_filler, mentions_in
from borsa_rules.normalize.words.measures import BOUNDS, SIZES, SUBJECTS
from borsa_rules.normalize.words.numbers import parse_number, readings
from borsa_rules.normalize.words.passage import Passage
from borsa_rules.normalize.words.sense import Sense, SenseOrigin
from borsa_rules.normalize.words.tokens import Figure

# A percentage this long is two run together, unless it is round or its neighbours are as large.
_LONG_PERCENTAGE = 1000
_FAR_ABOVE_NEIGHBOURS = 8
_MILLION = 10**6
_QUOTED_SIZES = ("quoting.min_quantity", "quoting.min_value", "quoting.min_nominal")
# What "the limits" or "the obligations" are, where a sentence doubles or lifts them and names none.
_WHOLE_FAMILIES = {
    "price_limit": ("price_limit.order_static", "price_limit.trade_static", "price_limit.trade_dynamic"),
    "quoting": ("quoting.max_spread", *_QUOTED_SIZES),
}


class _Unreadable(Exception):
    def __init__(self, code: Code) -> None:
        self.code = code


def joined(items: Sequence[Item], pairs: bool = False) -> tuple[Item, ...]:
    """Figures that touch become one: an up-down pair, or a fused one."""
    result: list[Item] = []
    for item in items:
        dashed = len(result) > 1 and getattr(result[-1], "text", "") == "-"
        first = result[-2] if dashed else result[-1] if result else None
        if _can_join(item) and _can_join(first) and first_token(item).pause != ",":
            assert isinstance(first, Figure) and isinstance(item, Figure)
            result[-2 if dashed else -1 :] = [_absorbing(first, item, pairs and dashed, dashed)]
        else:
            result.append(item)
    return tuple(result)


def _can_join(item: Item | None) -> bool:
    return isinstance(item, Figure) and item.use is None and not item.ordinal and not item.spelled


def _absorbing(first: Figure, second: Figure, paired: bool, dashed: bool) -> Figure:
    is_pair = paired and first.down is None
    return replace(
        first,
        down=second if is_pair else first.down,
        fused=first.fused or not is_pair,
        unit=first.unit or second.unit,
        measure=first.measure or second.measure,
        printed=first.printed + ("-" if dashed else " ") + second.printed,
        end=second.end,
    )


def value_figures(items: Sequence[Item]) -> list[Figure]:
    return [item for item in items if isinstance(item, Figure) and item.use is None and not item.ordinal]


def looks_fused(figure: Figure, neighbours: Sequence[Figure] = ()) -> bool:
    """Whether an old and a new value seem to have run together, their strike-through lost."""
    if figure.fused or not readings(figure.text):
        return True
    sound = [min(found) for other in neighbours if (found := readings(other.text)) and not _is_long(other)]
    return _is_long(figure) and min(readings(figure.text)) > _FAR_ABOVE_NEIGHBOURS * max(sound, default=0)


def _is_long(figure: Figure) -> bool:
    number = min(readings(figure.text), default=0)
    return (figure.unit == "percent" or figure.sign == "±") and number >= _LONG_PERCENTAGE and number % 100 != 0


def unit_of(figure: Figure) -> str | None:
    return "percent" if figure.sign == "±" and not figure.unit and not figure.of else figure.unit


def named_by(figure: Figure) -> Sense:
    """The parameter that the phrase around a figure names."""
    return Sense(measures=tuple(tuple(options.split("|")) for options in figure.measure))


def targets_of(context: Context, figure: Figure) -> list[list[Target]]:
    found = context.targets(unit_of(figure), additional=figure.sign == "+")
    # "Twice the value" has the unit of whatever it multiplies.
    return found or (context.targets() if figure.unit == "multiple" else [])


def parameters_meant(context: Context) -> tuple[Parameter, ...]:
    """Those that words such as "doubled" or "no longer applies" are about: each one named, or a whole family."""
    found = context.targets()
    named = [parameter.name for parameter in parameters_in(found)]
    aspects = {aspect for sense in context.senses if sense.part == SenseOrigin.SENTENCE for aspect in sense.aspects}
    if not named:
        named = list(next((_WHOLE_FAMILIES[name] for name in context.families if name in _WHOLE_FAMILIES), ()))
        if "price_limit" in context.families and len(subjects := aspects & set(SUBJECTS)) == 1:
            named = [name for name in named if ("order" in name) == (Aspect.ORDER in subjects)]
    # A quote's size is a quantity on some markets, and a value on others.
    if _QUOTED_SIZES[0] in named:
        named += _QUOTED_SIZES
    return tuple(catalog().parameters[name] for name in dict.fromkeys(named))


def read_value(figure: Figure, context: Context, mark: str | None = None, fused: bool = False) -> list[Reading]:
    """`mark` is the decimal mark of its neighbours."""
    spot = FigurePlace.of(figure)
    figure = _in_scale(figure, max(sense.scale for sense in context.senses) if context.senses else Decimal(1))
    found = targets_of(context, figure)
    if figure.is_factor and not any(target.unit == "multiple" for reading in found for target in reading):
        return _read_factor(figure, context)
    if len(found) != 1 and not (found and _are_listed(found)):
        return [Reading(spot, Use.LEFT_OVER, context, (figure,), parameters_in(found))]
    is_amount = found[0][0].unit == "currency" and not figure.currency
    if is_amount and len(codes := _currencies(context)) > 1:
        # A row for pounds and dollars gives its amount in each.
        each = (context.within(Sense((Scope({"currency": names(code)}),))) for code in codes)
        return [reading for inner in each for reading in read_value(figure, inner, mark, fused)]
    result = []
    targets = [_on_its_side(target, figure, context) for reading in found for target in reading]
    for target in targets:
        if figure.spelled and figure.of == target.parameter.name:
            continue
        reading = Reading(spot, Use.VALUE, context, (figure,), (target.parameter,))
        try:
            if fused:
                raise _Unreadable(Code.FUSED_VALUE)
            outcome = _outcome(figure, target, _currencies(context)[0], mark)
        except _Unreadable as problem:
            result.append(replace(reading, outcome=UNRESOLVED, problem=problem.code))
        else:
            multiplies = outcome.factor is not None and outcome.of is None
            reading = replace(reading, outcome=outcome, old=_old(figure, target, context, mark))
            result.append(_as_factor(reading) if multiplies else replace(reading, adjusts=context.adjusting))
    return result or [Reading(spot, Use.NAME, context, (figure,))]


def _on_its_side(target: Target, figure: Figure, context: Context) -> Target:
    """In "> 3 or < 0.2 times the average", the second figure is the lower threshold of volume."""
    items = next((sense.items for sense in reversed(context.senses) if value_figures(sense.items)), ())
    signs = [comparison(item) for item in items if first_token(item).start < figure.start and not is_filler(item)]
    is_below = target.parameter.name == "stress.volume_above" and signs[-1:] in (["<"], ["<="])
    return replace(target, parameter=catalog().parameters["stress.volume_below"]) if is_below else target


def _in_scale(figure: Figure, scale: Decimal) -> Figure:
    """Under "(millions of euro)", 50 is fifty million. A figure that is in the millions already is printed in full."""
    if scale == 1 or figure.scale != 1 or figure.unit not in (None, "currency", "pieces"):
        return figure
    old = figure.replaces and _in_scale(figure.replaces, scale)
    in_full = scale >= _MILLION and max(readings(figure.text), default=0) >= _MILLION
    return replace(figure, scale=figure.scale if in_full else scale, replaces=old)


def _are_listed(found: list[list[Target]]) -> bool:
    """In "Y and Z are both 10%" the sentence lists them. A bare "static price" only leaves two open."""
    sense = found[0][0].named_by
    aspects = set(sense.aspects)
    open_subject = Aspect.STATIC in aspects and not aspects & set(SUBJECTS) and ("trade_static",) not in sense.measures
    open_bound = bool(aspects & set(SIZES)) and not aspects & set(BOUNDS)
    limits = all(parameter.two_sided for parameter in parameters_in(found))
    return sense.part == SenseOrigin.SENTENCE and limits and not open_subject and not open_bound


def _read_factor(figure: Figure, context: Context) -> list[Reading]:
    parameters = parameters_meant(context)
    if len(figure.measure) > 1:
        parameters = tuple(catalog().parameters[name] for name in figure.measure)
    reading = Reading(
        FigurePlace.of(figure), Use.VALUE, context, (figure,), outcome=Outcome(factor=Decimal(figure.text))
    )
    found = [_as_factor(replace(reading, parameters=(parameter,))) for parameter in parameters]
    return found or [replace(reading, use=Use.LEFT_OVER, outcome=None)]


def _as_factor(reading: Reading) -> Reading:
    """Under a condition, a factor adjusts the value from then on. With none, a Notice changes the value by it."""
    context, factor = reading.context, reading.outcome and reading.outcome.factor
    conditional = all("stressed" in scope or "phase" in scope for scope in context.cases)
    if conditional or context.adjusting or (not context.own_words and all(scope.bands for scope in context.cases)):
        return replace(reading, adjusts=True)
    if context.own_words:
        return replace(reading, outcome=UNRESOLVED, relative=Relative(factor or Decimal(1)))
    return replace(reading, use=Use.LEFT_OVER, outcome=None)


def _old(figure: Figure, target: Target, context: Context, mark: str | None) -> Outcome | None:
    old = figure.replaces
    if old is None or (old.unit and figure.unit and old.unit != figure.unit):
        return None
    try:
        return _outcome(old, target, _currencies(context)[0], mark)
    except _Unreadable:
        return None


def _currencies(context: Context) -> list[str]:
    """Return those that a bare amount is in: the cases' own, unless a header or label gives the euro as its unit."""
    words = [word for sense in context.senses if sense.names_parameter for word in mentions_in(sense.items)]
    named = [scope["currency"] for scope in context.cases if "currency" in scope]
    codes = sorted({str(code) for condition in named if not condition.negated for code in condition.values})
    is_in_euro = any(word.term.currency == "EUR" and word.first.pause == "(" for word in words)
    return ["EUR"] if is_in_euro or not codes else codes


def _outcome(figure: Figure, target: Target, currency: str, mark: str | None) -> Outcome:
    parameter = target.parameter
    if figure.of or (figure.unit == "multiple" and target.unit != "multiple"):
        factor = _number(figure, "multiple", mark, parameter)
        return Outcome(factor=factor, of=None if figure.of == parameter.name else figure.of, given=figure.given)
    number = _number(figure, target.unit, mark, parameter)
    if parameter.two_sided and (figure.down or figure.sign in ("", "±")):
        down = _number(figure.down, target.unit, mark, parameter) if figure.down else number
        return Outcome(unit=target.unit, up=number, down=down)
    if parameter.two_sided or figure.down or figure.sign == "-":
        raise _Unreadable(Code.UNREADABLE_VALUE)
    in_currency = target.unit == "currency"
    return Outcome(unit=target.unit, amount=number, currency=figure.currency or currency if in_currency else None)


def _number(figure: Figure, unit: str, mark: str | None, parameter: Parameter) -> Decimal:
    number = parse_number(figure.text, unit if figure.scale == 1 else "multiple", mark, parameter.most)
    if number is None:
        raise _Unreadable(Code.UNREADABLE_VALUE)
    number *= figure.scale
    if (not number and not parameter.zero) or (parameter.most and number > parameter.most):
        raise _Unreadable(Code.IMPOSSIBLE_VALUE)
    return number


def read_prose(
    passages: Sequence[Passage], parameters: Sequence[Parameter], context: Context, spot: FigurePlace
) -> list[Reading]:
    """A duty in words: its figures, and a digest that changes with its words, and not with a page break."""
    figures: list[Figure] = []
    for item in (item for passage in passages for item in passage.items):
        if isinstance(item, Mention):
            figures += item.figures if item.use == Use.CONDITION else []
        elif isinstance(item, Figure) and item.use in (None, Use.TIME):
            figures.append(item)
    figures = [figure for figure in figures if not figure.spelled]
    words = "".join(token.text for passage in passages for token in passage.tokens)
    digest = hashlib.sha256(words.encode()).hexdigest()[:12]
    outcome = Outcome(unit="text", figures=tuple(figure.text.replace(",", ".") for figure in figures), digest=digest)
    covered = tuple(figure for passage in passages for figure in passage.figures if figure in figures or figure.spelled)
    return [Reading(spot, Use.VALUE, context, covered, (parameter,), outcome) for parameter in parameters]
