"""Finds the markets and parameters that a doubt could be about, where the words around it are not all understood."""

from borsa_rules.model.catalog import Parameter, catalog
from borsa_rules.normalize.meaning.context import Context, fits
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.meaning.values import unit_of
from borsa_rules.normalize.words.doubts import may_name_unknown_market
from borsa_rules.normalize.words.sense import SenseOrigin


def possibly_affected_parameters(reading: Reading) -> list[Parameter]:
    """Return the parameters of the families named around a reading, and any other that an unknown word could name.

    "Maximum quantity of orders and ???" may be the maximum quantity of negotiated trades too.
    """
    context = reading.context
    named = next((sense.strong_families for sense in reversed(context.senses) if sense.strong_families), ())
    families = reading.families | set(named or context.families)
    in_families = [parameter for parameter in catalog().parameters.values() if parameter.family in families]
    return in_families + _of_other_families(reading, families) if reading.figures else in_families


def _of_other_families(reading: Reading, families: set[str]) -> list[Parameter]:
    """Return other families' parameters that a figure's unit fits, if its family is unclear or a word is unknown."""
    context, figure = reading.context, reading.figures[0]
    unit = None if figure.is_factor or figure.multiple_of else unit_of(figure)
    fitting = [parameter for parameter in catalog().parameters.values() if fits(parameter, unit)]
    others = [parameter for parameter in fitting if parameter.family not in families]
    if len(others) == len(fitting) or not _is_family_clear(context):
        return others
    if not any(sense.unread for sense in context.senses):
        return []
    measures = {parameter.name.partition(".")[2] for parameter in reading.parameters}
    return [parameter for parameter in others if parameter.name.partition(".")[2] in measures]


def _is_family_clear(context: Context) -> bool:
    """Return whether a family or parameter is named before any heading with unknown words, looking outwards."""
    for sense in reversed(context.senses):
        if sense.origin == SenseOrigin.HEADING and sense.unread and not sense.markets:
            return False
        if sense.strong_families or any(len(names) == 1 and "." in names[0] for names in sense.measures):
            return True
    return False


def may_be_on_any_market(context: Context) -> bool:
    """Return whether an unknown word could be the name of a market."""
    return any(
        sense.unread and may_name_unknown_market(sense.items, is_heading=sense.origin == SenseOrigin.HEADING)
        for sense in context.senses
    )


def families_of(reading: Reading) -> set[str]:
    """Return the families of a reading's parameters, and those that the words around it name."""
    return reading.families | set(reading.context.families)
