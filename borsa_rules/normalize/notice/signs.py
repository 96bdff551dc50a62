"""Finds every sign of change in an Outline, and keeps those that no value accounts for.

It needs less than the reader does: a struck figure, a limit's unit or a verb of change, and the markets and topics
named around it. What the reader understood of the place can only narrow a sign's reach.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from borsa_rules.model.catalog import PARAMETERS, Parameter
from borsa_rules.model.document import Text
from borsa_rules.model.finding import Code
from borsa_rules.model.record import Identity
from borsa_rules.normalize.meaning.context import Context, fits, parameters_in
from borsa_rules.normalize.meaning.reading import Reading, Spot
from borsa_rules.normalize.meaning.values import unit_of, value_figures
from borsa_rules.normalize.notice.texts import ReadText, Said
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import first_token, free_figures, is_cue, mentions_in
from borsa_rules.normalize.words.sense import Part, Sense
from borsa_rules.normalize.words.tokens import Figure

_VERBS = (Cue.CHANGE, Cue.REPEAL, Cue.ALIGNED)
_NOT_DONE = (Cue.MODAL, Cue.UNCHANGED, Cue.RESERVATION, Cue.PROPOSAL, Cue.FEE, Cue.TRIAL, Cue.RESUMED, Cue.LATER)


def unread_figures(text: ReadText, identity: Identity, amends_rules: bool) -> list[Reading]:
    """The figures left over that matter, those that the reader never came to included."""
    left = [reading for reading in text.readings if reading.use == Use.LEFT_OVER] + list(_passed_over(text))
    read = {(reading.spot.origin, reading.spot.start) for reading in text.readings if reading.use == Use.VALUE}
    return [reading for reading in left if _matters(reading, identity, amends_rules) or _is_rival(reading, read)]


def _is_rival(reading: Reading, read: set[tuple[Text, int]]) -> bool:
    return not reading.former and (reading.spot.origin, reading.spot.start) in read


def _passed_over(text: ReadText) -> Iterator[Reading]:
    taken: dict[Text | None, list[Figure]] = {}
    for reading in text.readings:
        for figure in reading.figures:
            taken.setdefault(figure.origin, []).extend([figure, *filter(None, [figure.replaces])])
    for child, above in text.outline.walk():
        for passage in child.passages:
            struck = (
                [figure for figure in free_figures(passage.former.items) if figure.struck] if passage.former else []
            )
            for figure in (*free_figures(passage.items), *struck):
                others = taken.get(figure.origin, [])
                if not any(
                    other.struck and figure.struck if figure in struck else other.covers(figure) for other in others
                ):
                    context = Context(block=child.block, own_words=not child.in_annex).within(
                        *(node.sense for node in above)
                    )
                    yield Reading(Spot.of(figure), Use.LEFT_OVER, context, (figure,), former=figure in struck)


def _matters(reading: Reading, identity: Identity, amends_rules: bool) -> bool:
    context = reading.context
    if not reading.figures:
        return bool(reading.parameters) or context.in_parameter_section
    figure = reading.figures[0]
    marked = bool(figure.replaces) or figure.struck
    if figure.ordinal or (figure.spelled and not (figure.is_factor or figure.unit == "seconds")):
        return False
    own = [sense for sense in context.senses if sense.part == Part.SENTENCE]
    names_it = any(sense.names_parameter or sense.strong_families or Cue.LIMIT in sense.cues for sense in own)
    in_cell = context.row > 0
    if (
        figure.bare
        and not (names_it or in_cell or context.in_parameter_section)
        and any(Cue.EFFECTIVE in sense.cues for sense in own)
    ):
        return False  # The number of the edition, beside its date.
    if figure.is_factor and not context.own_words:
        return names_it and any("stressed" in scope for scope in context.cases)
    if figure.sign == "±":
        return True
    if not context.own_words:
        # Most of a rulebook is about other things than parameters.
        in_scope = identity.series != "rulebook" or context.in_parameter_section or figure.looks_like_limit
        return in_scope and (
            not figure.bare or in_cell or bool(figure.replaces and names_it) or bool(reading.parameters)
        )
    topical = names_it or context.in_parameter_section or amends_rules or (in_cell and bool(reading.parameters))
    changes = marked or any(Cue.CHANGE in sense.cues for sense in own)
    if figure.bare or figure.unit in ("days", "pieces", "count"):
        return topical and ((changes and names_it) or marked or (in_cell and context.in_parameter_section))
    return (names_it or in_cell or figure.looks_like_limit or changes) and topical


def unread_verbs(
    text: ReadText, readings: Sequence[Reading], cover: Sense | None, amends_rules: bool
) -> Iterator[Reading]:
    """ "The limits of warrants are widened", where nothing in the Notice gives a figure for those limits."""
    given = [reading for reading in readings if reading.use in (Use.VALUE, Use.LEFT_OVER) and not reading.affirms]
    counted = {(figure.origin, figure.start) for reading in readings for figure in reading.figures}
    has_annex = any(not reading.context.own_words for reading in given)
    thread = [replace(cover, families=())] if cover else []
    for said in text.own_words:
        sense = said.sense
        if not counted.isdisjoint((figure.origin, figure.start) for figure in value_figures(said.main)):
            continue
        if not sense.cues.isdisjoint(_NOT_DONE) or (said.node and said.node.children):
            continue
        verbs = [mention for mention in mentions_in(said.main) if is_cue(mention, *_VERBS)]
        speaks = sense.names_parameter and (sense.families or Cue.LIMIT in sense.cues or sense.measures)
        speaks = speaks or (sense.strong_families and (Cue.LIMIT in sense.cues or not has_annex))
        # With no other change in sight, an unknown word may be the verb.
        if not speaks or not (verbs or (sense.unknown and not given and (amends_rules or _is_dated(said)))):
            continue
        above = [node.sense.trusted() for node in said.above]
        context = Context(block=said.block, own_words=True).within(*thread, *above, sense.trusted())
        if not any(_shares_topic(context, reading) for reading in given):
            word = verbs[0].words if verbs else sense.unknown[0]
            spot = Spot(said.passage.origin, word, False, first_token(said.main[0]).start)
            yield Reading(spot, Use.LEFT_OVER, context, problem=Code.UNREAD_CHANGE)


def _is_dated(said: Said) -> bool:
    return any(isinstance(item, Figure) and item.use == Use.DATE for item in said.main)


def _shares_topic(context: Context, reading: Reading) -> bool:
    """Loosely: a preamble sums up, and its words for a topic are seldom the Guide's."""
    theirs = {parameter.family for parameter in reading.parameters} | set(reading.context.families)
    same_market = not context.markets or not reading.context.markets or bool(context.markets & reading.context.markets)
    strong = {family for sense in context.senses[-1:] for family in sense.strong_families}
    return same_market and (not strong or not theirs or bool(strong & theirs))


def reach_of(reading: Reading) -> tuple[Parameter, ...]:
    """The parameters that it could give: those named; else those of its topic, or of any, that its unit allows."""
    context = reading.context
    named_whole = not any(sense.doubts and not sense.has_facts and sense.part != Part.LABEL for sense in context.senses)
    if reading.parameters and (named_whole or reading.use == Use.LEFT_OVER or _is_named_clearly(context)):
        return reading.parameters
    figure = reading.figures[0] if reading.figures else None
    unit = unit_of(figure) if figure and not figure.is_factor and not figure.of else None
    fitting = [parameter for parameter in PARAMETERS.values() if fits(parameter, unit)]
    if figure and figure.sign == "±":
        fitting = [
            parameter for parameter in fitting if parameter.two_sided or parameter.name.endswith(("deviation", "move"))
        ]
    own = [sense for sense in context.senses if sense.part == Part.SENTENCE and sense.strong_families]
    topics = own[-1].families if own else context.families
    if not context.in_parameter_section and not (context.own_words and "price_limit" in topics):
        topics = []
    in_topic = [parameter for parameter in fitting if parameter.family in topics]
    anywhere = fitting if not topics or (context.own_words and not in_topic) or context.doubts else []
    # A figure in a unit that nothing here has still stands where its column's value stood.
    named = parameters_in(context.targets()) if context.row else ()
    found = (*reading.parameters, *(in_topic or anywhere or named))
    return tuple({parameter.name: parameter for parameter in found}.values())


def _is_named_clearly(context: Context) -> bool:
    """Its parameter is named by words that are understood whole, with nothing in doubt any nearer."""
    for sense in reversed(context.senses):
        if sense.doubts and not sense.has_facts and sense.part != Part.LABEL:
            return sense.running and sense.names_parameter
        if sense.names_parameter:
            return True
    return True
