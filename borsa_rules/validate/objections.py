"""Reports doubts: one finding for each kind of doubt in each table or paragraph."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from borsa_rules.model.catalog import MARKETS
from borsa_rules.model.changeset import Objection, Swap
from borsa_rules.model.describe import describe_market, describe_problem
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Code, Finding

_MOST_NAMED = 3
# To accept one of these says that the values are read rightly. To accept any other says that there is no value.
_OF_THE_READING = (Code.UNCERTAIN_DATE,)


def objections_from(doubts: Iterable[Doubt]) -> list[Objection]:
    groups: dict[tuple[object, ...], list[Doubt]] = {}
    for doubt in doubts:
        groups.setdefault((doubt.source.language, doubt.block, doubt.code), []).append(doubt)
    return [_objection(group) for group in groups.values()]


def finding_on(doubts: Sequence[Doubt], code: Code) -> Finding:
    sources = tuple(dict.fromkeys(doubt.source for doubt in doubts))
    words = tuple(dict.fromkeys(word for doubt in doubts for word in doubt.words))
    markets = sorted({market for doubt in doubts for market in _named_markets(doubt)})
    message = describe_problem(code, map(_subject, doubts), sources, words)
    return Finding(code, message, sources, about=(*markets, *sorted(words)), words=words)


def _objection(doubts: list[Doubt]) -> Objection:
    code = doubts[0].code
    readings = tuple(statement for doubt in doubts for statement in doubt.reading)
    swaps = {"it": Swap(added=readings)} if code in _OF_THE_READING else {}
    return Objection(finding_on(doubts, code), tuple(doubts), swaps)


def _named_markets(doubt: Doubt) -> Sequence[str]:
    """Return its markets, unless it has so many only because it names none."""
    return doubt.markets if 2 * len(doubt.markets) <= len(MARKETS) else ()


def _subject(doubt: Doubt) -> str:
    markets = ", ".join(sorted(map(describe_market, _named_markets(doubt))))
    parameters = sorted({statement.parameter for statement in doubt.reading})
    return " ".join([markets, *(parameters if len(parameters) <= _MOST_NAMED else ())]).strip()


def settled(objection: Objection, resolution: str) -> Objection:
    return replace(objection, finding=resolved(objection.finding, resolution))


def resolved(finding: Finding, resolution: str) -> Finding:
    return replace(finding, resolution=resolution) if finding.is_open else finding
