"""Works out which markets, instruments and parameters a sentence inherits from the one before it.

In "The limits of warrants are revised. Y becomes 35%.", the warrants carry over to the second sentence.
"""

from dataclasses import replace
from itertools import pairwise

from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import Item, Mention, is_cue
from borsa_rules.normalize.words.qualifiers import only_facts
from borsa_rules.normalize.words.sense import LONGEST_LABEL, Sense, SenseOrigin

_VENUE = frozenset(("market", "segment", "sector"))
_UNCLEAR_INSTRUMENT = "an instrument that only the sentence before names"


def sense_for_next_sentence(sense: Sense, inner: Context, outer: Context, *, gave_value: bool) -> Sense | None:
    """Return what the next sentence may inherit. A sentence about no parameter passes on only its market.

    `outer` is the context around the sentence, and `inner` that of its last figure.
    """
    is_title = len(sense.items) <= LONGEST_LABEL // 2
    is_on_parameter = sense.families or sense.names_parameter or Cue.LIMIT in sense.cues
    if not (gave_value or is_title or is_on_parameter):
        venues = Sense(
            only_facts(inner.cases, *_VENUE), unread=sense.doubts, origin=SenseOrigin.EARLIER, items=sense.items
        )
        return venues if sense.markets else None
    if not sense.items or (is_title and not sense.has_facts and not gave_value):
        return None
    return replace(
        _merged(inner.senses[len(outer.senses) :]),
        cases=inner.cases,
        periods=inner.periods if gave_value else (),
        restrictions=sense.restrictions,
        unread=sense.unread,
        items=sense.items,
    )


def _merged(senses: tuple[Sense, ...]) -> Sense:
    """Merge senses into one, taking the parameter and the families from the innermost sense that names each."""
    with_parameter = next((sense for sense in reversed(senses) if sense.names_parameter), Sense())
    with_families = next((sense for sense in reversed(senses) if sense.families), Sense())
    return Sense(
        measures=with_parameter.measures,
        strength=with_parameter.strength,
        aspects=tuple(aspect for sense in senses for aspect in sense.aspects) if with_parameter.aspects else (),
        families=with_families.families,
        weak_family=with_families.weak_family,
        residual=any(sense.residual for sense in senses),
        is_prose=True,
        origin=SenseOrigin.EARLIER,
    )


def carried_over(earlier: Sense | None, sense: Sense, context: Context) -> list[Sense]:
    """Return what a sentence takes from those before it. If it inherits anything, it inherits their doubts too."""
    if earlier is None:
        return []
    carried = _carried(earlier, sense, context)
    is_used = carried.has_facts or (carried.names_parameter and not sense.names_parameter)
    if not is_used:
        carried = carried.without_doubts()
    if context.in_notice_text and _is_instrument_unclear(earlier, sense, carried):
        carried = carried.with_doubts(_UNCLEAR_INSTRUMENT)
    return [carried]


def _is_instrument_unclear(earlier: Sense, sense: Sense, carried: Sense) -> bool:
    """Return whether a limit may be for the previous sentence's instrument alone, or for the whole market."""
    if "instrument" not in earlier.facts or Cue.ALL in sense.cues:
        return False
    if "instrument" not in carried.facts:
        return not sense.has_facts
    # "On the same market" and "from the same date" refer back, but not to the instrument.
    starts_afresh = bool(sense.markets) or Cue.SAME in sense.cues
    referred_to = (noun for word, noun in pairwise(sense.items) if is_cue(word, Cue.SAME))
    return starts_afresh and not any(map(_is_subject, referred_to))


def _is_subject(word: Item) -> bool:
    """Return whether the word after "these" is an instrument or a limit; or an article, as after "for them"."""
    if not isinstance(word, Mention):
        return False
    term = word.term
    names_it = "instrument" in term.facts or term.unit == "pieces" or bool(term.measure or term.aspect)
    return names_it or is_cue(word, Cue.LIMIT, Cue.ARTICLE)


def _carried(earlier: Sense, sense: Sense, context: Context) -> Sense:
    refers_back = sense.has_cue(Cue.SAME, Cue.SAME_PARAMETER)
    same_topic = _shares_family(earlier, sense)
    if context.in_notice_text and not refers_back and _names_another_family(earlier, sense):
        same_topic = False
    continues = refers_back or (context.in_notice_text and same_topic)
    facts = _venue_facts(earlier, sense, context, continues=continues)
    if continues:
        facts |= _subject_facts(earlier, sense)
    if not context.in_notice_text and not earlier.names_parameter:
        facts |= {"stressed"}
    carried = replace(
        earlier,
        cases=only_facts(earlier.cases, *facts),
        residual=earlier.residual and "instrument" in facts,
        families=earlier.families if same_topic else (),
        periods=earlier.periods if context.in_notice_text or refers_back else (),
    )
    return carried if same_topic and (continues or Cue.LIMIT in sense.cues) else carried.without_parameter()


def _shares_family(earlier: Sense, sense: Sense) -> bool:
    """Return whether two sentences can be about the same family of parameters."""
    must_share = (sense.strong_families and earlier.families) or (
        sense.weak_family and sense.names_parameter and earlier.strong_families
    )
    return not must_share or not set(sense.families).isdisjoint(earlier.families)


def _names_another_family(earlier: Sense, sense: Sense) -> bool:
    before, now = _families(earlier), _families(sense)
    return bool(earlier.names_parameter and sense.names_parameter and before and now) and before.isdisjoint(now)


def _families(sense: Sense) -> set[str]:
    of_measures = {name.partition(".")[0] for options in sense.measures for name in options if "." in name}
    return {*sense.families, *of_measures}


def _venue_facts(earlier: Sense, sense: Sense, context: Context, *, continues: bool) -> frozenset[str]:
    """Return which of the market, the segment and the sector carry over."""
    # The earlier sentence's market is not inherited if the context names another.
    is_overruled = context.markets and not earlier.markets <= context.markets
    if not (continues or context.in_notice_text) or "market" in sense.facts or is_overruled:
        return frozenset()
    return _VENUE if continues and sense.facts.isdisjoint(_VENUE) else frozenset(["market"])


def _subject_facts(earlier: Sense, sense: Sense) -> frozenset[str]:
    """Return the facts, other than market, segment and sector, that a sentence inherits from the one it continues."""
    same_market = not sense.markets or not earlier.markets or sense.markets == earlier.markets
    if not same_market or Cue.ALL in sense.cues or sense.residual:
        return frozenset()
    has_own_subject = sense.facts - _VENUE - {"role"}
    facts = frozenset(("role", "instrument")) if has_own_subject else earlier.facts
    return facts - sense.facts - _VENUE
