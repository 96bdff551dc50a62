"""Turns a printed figure into a value, or into the reason why it has none."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import TypeGuard

from borsa_rules.model.catalog import Parameter, catalog
from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import UNRESOLVED, Outcome
from borsa_rules.model.scope import Scope, names
from borsa_rules.model.statement import Relative
from borsa_rules.normalize.meaning.context import Context, Target, parameters_in
from borsa_rules.normalize.meaning.reading import PrintedValue, Reading, stated, used_as
from borsa_rules.normalize.words.cues import Aspect, Use
from borsa_rules.normalize.words.items import Item, Mention, comparison, is_filler, mentions_in, value_figures
from borsa_rules.normalize.words.measures import BOUNDS, SIZES, SUBJECTS
from borsa_rules.normalize.words.numbers import parse_number, possible_numbers
from borsa_rules.normalize.words.passage import Passage
from borsa_rules.normalize.words.sense import Sense, SenseOrigin
from borsa_rules.normalize.words.tokens import Figure

# A percentage this large is taken for two figures run together, unless it is round or its neighbours are large too.
_LONG_PERCENTAGE = 1000
_FAR_ABOVE_NEIGHBOURS = 8
_MILLION = 10**6
_QUOTED_SIZES = ("quoting.min_quantity", "quoting.min_value", "quoting.min_nominal")
# The parameters meant by "the limits" or "the obligations", where a sentence doubles or lifts them and names none.
_WHOLE_FAMILIES = {
    "price_limit": ("price_limit.order_static", "price_limit.trade_static", "price_limit.trade_dynamic"),
    "quoting": ("quoting.max_spread", *_QUOTED_SIZES),
}


def join_adjacent(items: Sequence[Item], *, pairs: bool = False) -> tuple[Item, ...]:
    """Return the items with figures that touch made into one, which is marked as fused.

    With `pairs`, two figures around a dash are an upper and a lower limit instead.
    """
    result: list[Item] = []
    for item in items:
        if result and _can_join(item) and item.punctuation != ",":
            has_dash = len(result) > 1 and getattr(result[-1], "text", "") == "-"
            at = -2 if has_dash else -1
            if _can_join(first := result[at]):
                is_pair = pairs and has_dash and first.down is None
                result[at:] = [_joined(first, item, "-" if has_dash else " ", is_pair=is_pair)]
                continue
        result.append(item)
    return tuple(result)


def _can_join(item: Item) -> TypeGuard[Figure]:
    return isinstance(item, Figure) and item.use is None and not item.ordinal and not item.spelled


def _joined(first: Figure, second: Figure, separator: str, *, is_pair: bool) -> Figure:
    return replace(
        first,
        down=second if is_pair else first.down,
        fused=first.fused or not is_pair,
        unit=first.unit or second.unit,
        measure=first.measure or second.measure,
        printed=first.printed + separator + second.printed,
        end=second.end,
    )


def looks_fused(figure: Figure, neighbours: Sequence[Figure] = ()) -> bool:
    """Return whether an old and a new value seem to have run together, because the strike-through was lost."""
    if figure.fused or not possible_numbers(figure.text):
        return True
    if not _is_long_percentage(figure):
        return False
    ordinary = [min(possible_numbers(other.text), default=0) for other in neighbours if not _is_long_percentage(other)]
    return min(possible_numbers(figure.text)) > _FAR_ABOVE_NEIGHBOURS * max(ordinary, default=0)


def _is_long_percentage(figure: Figure) -> bool:
    number = min(possible_numbers(figure.text), default=0)
    return (figure.unit == "percent" or figure.sign == "±") and number >= _LONG_PERCENTAGE and number % 100 != 0


def unit_of(figure: Figure) -> str | None:
    return "percent" if figure.sign == "±" and not figure.unit and not figure.multiple_of else figure.unit


def phrase_sense(figure: Figure) -> Sense:
    """Return a sense of the parameter that the phrase around a figure names."""
    return Sense(measures=tuple(tuple(options.split("|")) for options in figure.measure))


def targets_of(context: Context, figure: Figure) -> list[list[Target]]:
    targets = context.targets(unit_of(figure), additional=figure.sign == "+")
    # "Twice the value" has the unit of whatever it multiplies.
    return context.targets() if not targets and figure.unit == "multiple" else targets


def parameters_meant(context: Context) -> tuple[Parameter, ...]:
    """Return the parameters that words such as "doubled" or "no longer applies" are about."""
    named = [parameter.name for parameter in context.parameters] or _whole_family(context)
    # A quote's size is a quantity on some markets, and a value on others.
    if _QUOTED_SIZES[0] in named:
        named += _QUOTED_SIZES
    return tuple(catalog().parameters[name] for name in dict.fromkeys(named))


def _whole_family(context: Context) -> list[str]:
    """Return the parameters of the nearest family, or only those for orders or for trades if the sentence says so."""
    family = next((_WHOLE_FAMILIES[name] for name in context.families if name in _WHOLE_FAMILIES), ())
    aspects = {aspect for sense in context.senses if sense.origin == SenseOrigin.SENTENCE for aspect in sense.aspects}
    subjects = aspects.intersection(SUBJECTS)
    if "price_limit" in context.families and len(subjects) == 1:
        return [name for name in family if ("order" in name) == (Aspect.ORDER in subjects)]
    return list(family)


def read_value(figure: Figure, context: Context, mark: str | None = None, *, fused: bool = False) -> list[Reading]:
    """Return a reading for each parameter that a figure gives. `mark` is the decimal mark of its neighbours."""
    figure = _scaled(figure, max((sense.scale for sense in context.senses), default=Decimal(1)))
    choices = targets_of(context, figure)
    targets = [target for choice in choices for target in choice]
    if figure.is_factor and not any(target.unit == "multiple" for target in targets):
        return _read_factor(figure, context)
    if not choices or (len(choices) > 1 and not _are_listed(choices)):
        return [Reading(PrintedValue.of(figure), Use.LEFT_OVER, context, (figure,), parameters_in(choices))]
    if targets[0].unit == "currency" and not figure.currency and len(codes := _currencies(context)) > 1:
        # A row for pounds and dollars gives its amount in each.
        contexts = (context.within(Sense((Scope({"currency": names(code)}),))) for code in codes)
        return [reading for inner in contexts for reading in read_value(figure, inner, mark, fused=fused)]
    return _read_targets(figure, targets, context, mark, fused=fused)


def _read_targets(
    figure: Figure, targets: Sequence[Target], context: Context, mark: str | None, *, fused: bool
) -> list[Reading]:
    printed = PrintedValue.of(figure)
    readings = []
    for named in targets:
        target = _volume_threshold_target(named, figure, context)
        if figure.spelled and figure.multiple_of == target.parameter.name:
            continue  # The words only name the parameter itself.
        reading = partial(Reading, printed, Use.VALUE, context, (figure,), (target.parameter,))
        outcome = Code.FUSED_VALUE if fused else _outcome(figure, target, context, mark)
        if isinstance(outcome, Code):
            readings.append(reading(UNRESOLVED, problem=outcome))
        elif outcome.factor is not None and outcome.of is None:
            readings.append(_as_factor(reading(outcome, _old_outcome(figure, target, context, mark))))
        else:
            readings.append(reading(outcome, _old_outcome(figure, target, context, mark), adjusts=context.adjusting))
    return readings or [Reading(printed, Use.NAME, context, (figure,))]


def _volume_threshold_target(target: Target, figure: Figure, context: Context) -> Target:
    """Switch the target to `stress.volume_below` for a figure after "<", as in "> 3 or < 0.2 times the average"."""
    if target.parameter.name != "stress.volume_above":
        return target
    items = next((sense.items for sense in reversed(context.senses) if value_figures(sense.items)), ())
    before = [item for item in items if item.first.start < figure.start and not is_filler(item)]
    if before and comparison(before[-1]) in ("<", "<="):
        return target._replace(parameter=catalog().parameters["stress.volume_below"])
    return target


def _scaled(figure: Figure, scale: Decimal) -> Figure:
    """Return the figure in a header's scale, such as millions of euro, unless it is already printed in full."""
    if scale == 1 or figure.scale != 1 or figure.unit not in (None, "currency", "pieces"):
        return figure
    old = figure.replaces and _scaled(figure.replaces, scale)
    in_full = scale >= _MILLION and max(possible_numbers(figure.text), default=0) >= _MILLION
    return replace(figure, scale=figure.scale if in_full else scale, replaces=old)


def _are_listed(choices: list[list[Target]]) -> bool:
    """Return whether several choices are all meant, as in "Y and Z are 10%", and are not an ambiguity."""
    sense = choices[0][0].named_by
    aspects = set(sense.aspects)
    open_subject = Aspect.STATIC in aspects and not aspects & set(SUBJECTS) and ("trade_static",) not in sense.measures
    open_bound = bool(aspects & set(SIZES)) and not aspects & set(BOUNDS)
    limits = all(parameter.two_sided for parameter in parameters_in(choices))
    return sense.origin == SenseOrigin.SENTENCE and limits and not open_subject and not open_bound


def _read_factor(figure: Figure, context: Context) -> list[Reading]:
    parameters = parameters_meant(context)
    if len(figure.measure) > 1:
        parameters = tuple(catalog().parameters[name] for name in figure.measure)
    values = stated(context, parameters, Outcome(factor=Decimal(figure.text)), PrintedValue.of(figure), [figure])
    return list(map(_as_factor, values)) or used_as(Use.LEFT_OVER, [figure], context)


def _as_factor(reading: Reading) -> Reading:
    """Return a factor as an adjustment if it has a condition, or else, in a Notice, as a multiple of the old value."""
    context, factor = reading.context, reading.outcome and reading.outcome.factor
    conditional = all("stressed" in scope or "phase" in scope for scope in context.cases)
    if conditional or context.adjusting or (not context.in_notice_text and all(scope.bands for scope in context.cases)):
        return replace(reading, adjusts=True)
    if context.in_notice_text:
        return replace(reading, outcome=UNRESOLVED, relative=Relative(factor or Decimal(1)))
    return replace(reading, use=Use.LEFT_OVER, outcome=None)


def _old_outcome(figure: Figure, target: Target, context: Context, mark: str | None) -> Outcome | None:
    old = figure.replaces
    outcome = _outcome(old, target, context, mark) if old and may_share_unit(old, figure) else None
    return outcome if isinstance(outcome, Outcome) else None


def may_share_unit(old: Figure, new: Figure) -> bool:
    return old.unit == new.unit or not (old.unit and new.unit)


def _currencies(context: Context) -> list[str]:
    """Return the currencies of a bare amount: those of the cases, unless a header gives the euro as its unit."""
    words = [word for sense in context.senses if sense.names_parameter for word in mentions_in(sense.items)]
    named = [scope["currency"] for scope in context.cases if "currency" in scope]
    codes = sorted({str(code) for condition in named if not condition.negated for code in condition.values})
    is_in_euro = any(word.term.currency == "EUR" and word.first.punctuation == "(" for word in words)
    return ["EUR"] if is_in_euro or not codes else codes


def _outcome(figure: Figure, target: Target, context: Context, mark: str | None) -> Outcome | Code:
    """Return the value that a figure gives, or the reason why it gives none."""
    parameter = target.parameter
    is_multiple = figure.multiple_of or (figure.unit == "multiple" and target.unit != "multiple")
    number = _number(figure, "multiple" if is_multiple else target.unit, mark, parameter)
    if isinstance(number, Code):
        return number
    if is_multiple:
        base = None if figure.multiple_of == parameter.name else figure.multiple_of
        return Outcome(factor=number, of=base, given=figure.given)
    if parameter.two_sided and (figure.down or figure.sign in ("", "±")):
        down = _number(figure.down, target.unit, mark, parameter) if figure.down else number
        return down if isinstance(down, Code) else Outcome(unit=target.unit, up=number, down=down)
    if parameter.two_sided or figure.down or figure.sign == "-":
        return Code.UNREADABLE_VALUE
    if target.unit == "currency":
        return Outcome(unit=target.unit, amount=number, currency=figure.currency or _currencies(context)[0])
    return Outcome(unit=target.unit, amount=number)


def _number(figure: Figure, unit: str, mark: str | None, parameter: Parameter) -> Decimal | Code:
    number = parse_number(figure.text, unit if figure.scale == 1 else "multiple", mark, parameter.most)
    if number is None:
        return Code.UNREADABLE_VALUE
    return number * figure.scale if parameter.allows(number * figure.scale) else Code.IMPOSSIBLE_VALUE


def read_prose(
    passages: Sequence[Passage], parameters: Sequence[Parameter], context: Context, printed: PrintedValue
) -> list[Reading]:
    """Return the readings of an obligation in words. Its value is its figures, and a hash of its words."""
    figures = [figure for passage in passages for figure in _printed_figures(passage.items)]
    words = "".join(token.text for passage in passages for token in passage.tokens)
    digest = hashlib.sha256(words.encode()).hexdigest()[:12]
    outcome = Outcome(unit="text", figures=tuple(figure.text.replace(",", ".") for figure in figures), digest=digest)
    covered = [figure for passage in passages for figure in passage.figures if figure in figures or figure.spelled]
    return stated(context, parameters, outcome, printed, covered)


def _printed_figures(items: Sequence[Item]) -> list[Figure]:
    """Return the figures in digits that an obligation depends on: its values, conditions and times of day."""
    figures: list[Figure] = []
    for item in items:
        if isinstance(item, Mention) and item.use == Use.CONDITION:
            figures += item.figures
        elif isinstance(item, Figure) and item.use in (None, Use.TIME):
            figures.append(item)
    return [figure for figure in figures if not figure.spelled]
