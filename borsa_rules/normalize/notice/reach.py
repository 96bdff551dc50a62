"""Says which markets and parameters a token could be about, where the words around it are not all understood."""

from borsa_rules.model.catalog import Parameter, catalog
from borsa_rules.normalize.meaning.context import Context, fits
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.meaning.values import unit_of
from borsa_rules.normalize.words.doubts import may_name_more
from borsa_rules.normalize.words.sense import SenseOrigin


def parameters_in_reach(reading: Reading) -> list[Parameter]:
    """Return the parameters of the families named around a token, and any other that an unknown word could name.

    "Maximum quantity of orders and ???" may be the maximum quantity of negotiated trades too.
    """
    context = reading.context
    named = next((sense.strong_families for sense in reversed(context.senses) if sense.strong_families), ())
    families = {parameter.family for parameter in reading.parameters} | set(named or context.families)
    found = [parameter for parameter in catalog().parameters.values() if parameter.family in families]
    if not reading.figures:
        return found
    figure = reading.figures[0]
    unit = None if figure.is_factor or figure.of else unit_of(figure)
    fitting = [parameter for parameter in catalog().parameters.values() if fits(parameter, unit)]
    if not any(parameter in fitting for parameter in found) or not _is_family_clear(context):
        return found + [parameter for parameter in fitting if parameter not in found]
    has_unknown_words = any(sense.unread for sense in context.senses)
    measures = {parameter.name.partition(".")[2] for parameter in reading.parameters if has_unknown_words}
    return found + [other for other in fitting if other not in found and other.name.partition(".")[2] in measures]


def _is_family_clear(context: Context) -> bool:
    """Return whether the nearest words that name a family or a parameter come before any heading in doubt."""
    for sense in reversed(context.senses):
        if sense.part == SenseOrigin.HEADING and sense.unread and not sense.markets:
            return False
        if sense.strong_families or any(len(names) == 1 and "." in names[0] for names in sense.measures):
            return True
    return False


def may_be_on_any_market(context: Context) -> bool:
    """Return whether an unknown word stands where the name of a market could."""
    return any(
        sense.unread and may_name_more(sense.items, sense.part == SenseOrigin.HEADING) for sense in context.senses
    )
