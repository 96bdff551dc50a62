"""What one heading, lead-in, label or clause contributes to the meaning of a value."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from borsa_rules.model.scope import EVERYTHING, Scope
from borsa_rules.normalize.lexicon.term import Term
from borsa_rules.normalize.passage import Item, Mention, first_token
from borsa_rules.normalize.qualifiers import cases
from borsa_rules.normalize.tokens import Figure

# In words and phrases. Anything longer is running text.
LONGEST_LABEL = 12
_EVERYDAY_UNITS = ("pieces", "lots", "days", "multiple")
_ISIN = re.compile(r"[a-z]{2}[a-z0-9]{9}\d")
_STRENGTHS = ("strong", "normal", "weak")


@dataclass
class Sense:
    cases: list[Scope] = field(default_factory=lambda: [EVERYTHING])
    # The same, with "shares" and "bonds" read as underlyings.
    underlying_cases: list[Scope] | None = None
    # Each measure is a choice of names, the likeliest first. A weak one gives way to its context.
    measures: list[tuple[str, ...]] = field(default_factory=list)
    weak_measure: bool = False
    families: list[str] = field(default_factory=list)
    weak_family: bool = False
    units: list[str] = field(default_factory=list)
    status: str | None = None
    residual: bool = False
    cues: set[str] = field(default_factory=set)
    # Words that may narrow the meaning in a way that the lexicon does not know.
    doubts: list[str] = field(default_factory=list)
    # Unknown words that may narrow it, though boilerplate has many such. They count for the limits on orders.
    qualms: list[str] = field(default_factory=list)
    # Running text names other markets in passing; a label means the market that it names.
    running: bool = False
    effective: date | None = None

    @property
    def has_facts(self) -> bool:
        return self.cases != [EVERYTHING]

    @property
    def markets(self) -> set[str]:
        return {market for scope in self.cases if "market" in scope for market in scope["market"].values}


def sense_of(items: Sequence[Item], running: bool) -> Sense:
    """A label must be understood whole. Running text may hold unknown words, but not where they qualify."""
    mentions = [item for item in items if isinstance(item, Mention)]
    terms = [item.term for item in mentions]
    unbound = [item for item in mentions if not item.has_value]
    measured = _strongest([item.term for item in unbound if item.term.measure])
    familiar = _strongest([term for term in terms if term.family])
    sense = Sense(
        cases=cases(items),
        underlying_cases=cases(items, as_underlying=True) if any(term.as_underlying for term in terms) else None,
        measures=list(dict.fromkeys(tuple(one.split("|")) for term in measured for one in term.measure)),
        weak_measure=any(term.strength == "weak" for term in measured),
        families=list(dict.fromkeys(family for term in familiar for family in term.family)),
        weak_family=any(term.strength == "weak" for term in familiar),
        units=[item.term.unit for item in unbound if item.term.unit and _is_hint(item)],
        status=next((term.status for term in terms if term.status), None),
        residual=any(term.residual for term in terms),
        cues={term.cue for term in terms if term.cue},
        doubts=[] if any(term.code for term in terms) else _qualifying(items) if running else unknown_words(items),
        qualms=_unattached(items, running) + (_in_conditions(items) if running else []),
        running=running,
    )
    sense.doubts += hedges(items)
    if "magnitude" in sense.units and any(item.first.bracketed and item.term.unit == "magnitude" for item in unbound):
        sense.doubts = [*sense.doubts, "figures in thousands or millions"]
    coded = any(term.code for term in terms)
    if (
        "negation" in sense.cues
        and not (running or coded or sense.doubts)
        and cases(_without_negations(items)) == sense.cases
    ):
        sense.doubts = ["an exception that names nothing known"]
    if not sense.cases:
        sense.cases, sense.doubts = [EVERYTHING], ["qualifiers that exclude each other"]
    return sense


def hedges(items: Sequence[Item]) -> list[str]:
    """Words such as "raised by 5" and "may be widened to 5", which do not say that the value is 5."""
    return [one.first.text for one in items if isinstance(one, Mention) and one.term.cue in ("repeal", "reservation")]


def _without_negations(items: Sequence[Item]) -> list[Item]:
    return [item for item in items if not (isinstance(item, Mention) and item.term.cue == "negation")]


def unknown_words(items: Sequence[Item]) -> list[str]:
    return [item.text for item in items if _is_unknown(item) and not isinstance(item, Mention)]


def _is_unknown(item: Item) -> bool:
    return not isinstance(item, Mention | Figure) and item.text != "-"


def _is_hint(mention: Mention) -> bool:
    """Everyday words such as "instruments" give a unit only in brackets."""
    return mention.term.unit not in _EVERYDAY_UNITS or mention.first.bracketed or bool(mention.term.facts)


def _strongest(terms: list[Term]) -> list[Term]:
    return next((found for strength in _STRENGTHS if (found := [t for t in terms if t.strength == strength])), [])


def _qualifying(items: Sequence[Item]) -> list[str]:
    """Unknown words after "for", "except" and the like, or touching the name of an instrument or segment."""
    found = []
    opened = False
    for index, item in enumerate(items):
        if isinstance(item, Mention):
            term = item.term
            opened = term.cue in ("qualifier", "negation") or (opened and term.cue == "article")
        elif _is_unknown(item):
            before = items[index - 1] if index and not item.pause else None
            after = items[index + 1] if index + 1 < len(items) else None
            unit_unknown = isinstance(before, Figure) and before.bare and before.use is None
            if (
                opened
                or unit_unknown
                or _ISIN.fullmatch(item.text)
                or _is_qualified(before)
                or (_is_qualified(after) and not _pause(after))
            ):
                found.append(item.text)
        else:
            opened = False
    return found


def _unattached(items: Sequence[Item], running: bool) -> list[str]:
    """As in "on the first day" or "short orders": an ordinal or a direction of no known fact."""
    mentions = [item for item in items if isinstance(item, Mention)]
    attached = not running or any(one.term.axis for one in mentions)
    sides = [one.first.text for one in mentions if one.term.direction and not attached]
    return sides + [item.printed for item in items if isinstance(item, Figure) and item.ordinal and item.use is None]


def _in_conditions(items: Sequence[Item]) -> list[str]:
    """Unknown words from "if", "when" and the like to the next pause, value or name of a parameter."""
    found = []
    opened = False
    for item in items:
        ends = (
            item.term.measure
            if isinstance(item, Mention)
            else isinstance(item, Figure) and not item.spelled and item.use is None
        )
        opened = (opened and not ends and not _pause(item)) or _opens(item) == "condition"
        found += unknown_words([item]) if opened else []
    return found


def unknown_complements(items: Sequence[Item]) -> list[str]:
    """Unknown words after a preposition are nouns, which can single out cases as a verb cannot."""
    found = []
    opened = False
    for item in items:
        found += unknown_words([item]) if opened and not _pause(item) else []
        passes = item.term.cue == "article" if isinstance(item, Mention) else _is_unknown(item)
        opened = bool(_opens(item)) or (opened and passes and not _pause(item))
    return found


def _opens(item: Item) -> str | None:
    return item.term.opens if isinstance(item, Mention) else None


def _is_qualified(item: Item | None) -> bool:
    return isinstance(item, Mention) and (item.term.dimension == "instrument" or item.term.cue == "qualified")


def _pause(item: Item | None) -> str:
    return "" if item is None else first_token(item).pause
