"""A Notice for named instruments sets limits for them alone."""

from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.scope import Scope, names
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.words.cues import Aspect, Cue, Use
from borsa_rules.normalize.words.items import first_token, is_unknown
from borsa_rules.normalize.words.measures import BOUNDS
from borsa_rules.normalize.words.sense import Part, Sense
from borsa_rules.normalize.words.tokens import Token

# What can still vary for one instrument. Its class, segment and the like only describe it.
_VARYING = ("market", "role", "stressed", "phase", "session", "order_type", "basis")


def is_limit(reading: Reading) -> bool:
    """Such a Notice is full of amounts and rates. A coupon's "spread" is no market maker's."""
    if reading.use != Use.VALUE or reading.affirms or not reading.parameters:
        return reading.use == Use.LEFT_OVER and any(figure.sign == "±" for figure in reading.figures)
    if reading.problem and not reading.figures:
        return False
    context = reading.context
    bounded = context.has_cue(Cue.LIMIT) or any(
        aspect in BOUNDS for sense in context.senses for aspect in sense.aspects
    )
    if reading.parameters[0].family == "order":
        # A takeover bid has a maximum quantity too.
        return any(Aspect.ORDER in sense.aspects or "order" in sense.strong_families for sense in context.senses)
    by_role = any("role" in scope for scope in context.cases)
    return reading.parameters[0].family != "quoting" or bounded or by_role or context.in_parameter_section


def for_instruments(reading: Reading, isins: Sequence[str]) -> Reading:
    """For the ISINs of its own row or sentence, or else for all of `isins`."""
    context = reading.context
    cases = [
        Scope({"isin": scope.get("isin", names(*isins)), **scope.bands, **{fact: scope[fact] for fact in kept}})
        for scope in context.cases
        for kept in [[fact for fact in scope if fact in _VARYING or (fact == "instrument" and "market" not in scope)]]
    ]
    lower_case = {first_token(item).text for sense in context.senses for item in sense.items if _is_common_word(item)}
    senses = tuple(_without_names(sense, lower_case) for sense in context.senses)
    return replace(reading, context=replace(context, senses=senses, cases=tuple(dict.fromkeys(cases))))


def _is_common_word(item: object) -> bool:
    return isinstance(item, Token) and is_unknown(item) and not item.capitalized


def _without_names(sense: Sense, common: set[str]) -> Sense:
    """Unknown words around an instrument describe it. Only a hedge or a condition in its own sentence counts."""
    unknown = {item.text for item in sense.items if isinstance(item, Token)}
    hedges = tuple(word for word in sense.doubts if word not in unknown and word not in common and sense.items)
    if (
        Cue.SESSION in sense.cues
        and not sense.periods
        and sense.cues & {Cue.ONLY, Cue.QUALIFIER}
        and sense.unknown + sense.qualms
    ):
        hedges += tuple(word for word in sense.qualms if word in common or word not in unknown)
    return replace(sense.trusted(), doubts=hedges if sense.part == Part.SENTENCE else ())
