"""What a sentence takes as understood from those before it: "The limits of warrants are revised. Y becomes 35%." """

from dataclasses import replace

from borsa_rules.model.scope import Scope
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.sense import LONGEST_LABEL, Sense, SenseOrigin

_VENUE = ("market", "segment", "sector")
_MAY_CARRY = "an instrument that only the sentence before names"


def thread_after(inner: Context, sense: Sense, outer: Context, gave_value: bool) -> Sense | None:
    """What the next sentence may leave unsaid. A sentence on no parameter leaves only its market."""
    senses = inner.senses[len(outer.senses) :]
    is_title = len(sense.items) <= LONGEST_LABEL // 2
    if not (gave_value or is_title or sense.families or sense.names_parameter or Cue.LIMIT in sense.cues):
        venues = Sense(_only(inner.cases, _VENUE), unread=sense.doubts, part=SenseOrigin.EARLIER, items=sense.items)
        return venues if sense.markets else None
    if not sense.items or (is_title and not sense.has_facts and not gave_value):
        return None
    named = next((found for found in reversed(senses) if found.names_parameter), Sense())
    familiar = next((found for found in reversed(senses) if found.families), Sense())
    return Sense(
        inner.cases,
        measures=named.measures,
        strength=named.strength,
        aspects=tuple(aspect for found in senses for aspect in found.aspects) if named.aspects else (),
        families=familiar.families,
        weak_family=familiar.weak_family,
        residual=any(found.residual for found in senses),
        periods=inner.periods if gave_value else (),
        restrictions=sense.restrictions,
        unread=sense.unread,
        running=True,
        part=SenseOrigin.EARLIER,
        items=sense.items,
    )


def carried(thread: Sense | None, own: Sense, context: Context) -> list[Sense]:
    """Return what a sentence takes from those before it. If it takes anything, it takes their unused words too."""
    if thread is None:
        return []
    taken = _from_thread(thread, own, context)
    is_used = taken.has_facts or (taken.names_parameter and not own.names_parameter)
    taken = taken if is_used else taken.trusted()
    return [taken.doubting(_MAY_CARRY) if _may_carry(thread, own, taken, context) else taken]


def _from_thread(thread: Sense, own: Sense, context: Context) -> Sense:
    refers_back = not own.cues.isdisjoint((Cue.SAME, Cue.SAME_PARAMETER))
    own_facts = {fact for scope in own.cases for fact in scope}
    same_market = not own.markets or not thread.markets or own.markets == thread.markets
    same_matter = not own.strong_families or not thread.families or bool(set(own.families) & set(thread.families))
    if own.weak_family and thread.strong_families and own.names_parameter:
        same_matter = bool(set(own.families) & set(thread.families))
    turns = context.own_words and same_matter and not refers_back and _names_another_family(own, thread)
    same_matter = same_matter and not turns
    follows = refers_back or (context.own_words and same_matter)
    kept: tuple[str, ...] = ()
    if follows and same_market and Cue.ALL not in own.cues and not own.residual:
        described = own_facts - {*_VENUE, "role"}
        kept = ("role", "instrument") if described else tuple({fact for scope in thread.cases for fact in scope})
        kept = tuple(fact for fact in kept if fact not in own_facts and fact not in _VENUE)
    if (follows or context.own_words) and not own_facts & {"market"} and not _overrules(context, thread):
        kept += ("market",) if own_facts & set(_VENUE) or not follows else _VENUE
    if not context.own_words and not thread.names_parameter:
        kept += ("stressed",)
    sense = replace(
        thread,
        cases=_only(thread.cases, kept),
        residual=thread.residual and "instrument" in kept,
        families=thread.families if same_matter else (),
        periods=thread.periods if context.own_words or refers_back else (),
    )
    return sense if same_matter and (follows or Cue.LIMIT in own.cues) else sense.without_parameter()


def _names_another_family(own: Sense, thread: Sense) -> bool:
    ours, theirs = _families(own), _families(thread)
    return bool(own.names_parameter and thread.names_parameter and ours and theirs) and ours.isdisjoint(theirs)


def _families(sense: Sense) -> set[str]:
    named = {name.partition(".")[0] for options in sense.measures for name in options if "." in name}
    return {*sense.families, *named}


def _may_carry(thread: Sense, own: Sense, taken: Sense, context: Context) -> bool:
    """Return whether a limit for nothing in particular follows one for warrants, and so may be theirs or everyone's."""
    before, now = (any("instrument" in scope for scope in sense.cases) for sense in (thread, taken))
    return context.own_words and before and not (now or own.has_facts or Cue.ALL in own.cues)


def _overrules(context: Context, thread: Sense) -> bool:
    """A heading's market is nearer than the cover's."""
    return bool(context.markets) and not thread.markets <= context.markets


def _only(cases: tuple[Scope, ...], facts: tuple[str, ...]) -> tuple[Scope, ...]:
    return tuple(dict.fromkeys(Scope({fact: scope[fact] for fact in scope if fact in facts}) for scope in cases))
