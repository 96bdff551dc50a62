"""The Italian and the English as two witnesses. "Not understood" is not "disagrees".

The two are lined up by their figures first. Where both print the same figure and only one is understood whole, that
one stands. What is left is compared by meaning, and there the Italian prevails.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import product

from borsa_rules.model.describe import describe_market, describe_problem
from borsa_rules.model.finding import Code, Finding, Proposal
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.scope import EVERYTHING, lacking
from borsa_rules.model.sign import Sign
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement, by_topic

_MOST_PROPOSED = 12


@dataclass(frozen=True, eq=False)
class _Spot:
    """One printed value, with all that one language makes of it."""

    statements: list[Statement]
    signs: list[Sign]

    @property
    def digits(self) -> str:
        """The same however the number is spelt: `1.000,50` and `1,000.5`. Words in place of a value are all alike."""
        printed = (self.statements or self.signs)[0].sources[0].printed or ""
        struck = self.statements[0].struck if self.statements else self.signs[0].is_struck_alone
        numbers = [re.sub(r"\D", "", number).strip("0") for number in re.findall(r"\d[\d.,]*", printed)]
        return ("~" if struck else "") + "/".join(numbers)

    @property
    def doubt(self) -> tuple[int, int]:
        """Less is better understood."""
        if self.signs:
            return 2, sum(len(sign.markets) * len(sign.parameters) + len(sign.words) for sign in self.signs)
        return int(any(statement.loose for statement in self.statements)), 0

    @property
    def meaning(self) -> set[object]:
        """What words give it. An unknown word cannot have moved the edge of a band."""
        return {(found.topic, found.scope.subject, found.effective, found.until) for found in self.statements}


@dataclass(frozen=True)
class Witnessed:
    """`alone` are statements that only one language could be read for, and that the other does not dispute."""

    italian: list[Statement]
    english: list[Statement]
    alone: list[Statement]
    signs: list[Sign]
    findings: list[Finding]
    # Where one language could not be read, and the other stands.
    unheard: set[Source]


def witnessed(statements: Sequence[Statement], signs: Sequence[Sign]) -> Witnessed:
    spots = [_spots(statements, signs, language) for language in ("it", "en")]
    stated = {(found.sources[0].language, found.topic, found.scope): found.outcome for found in statements}
    dropped: set[object] = set()
    alone: list[Statement] = []
    unread: dict[tuple[str | None, int], list[tuple[Sign, _Spot]]] = {}
    for ours, theirs in _aligned(*spots):
        better, worse = sorted((ours, theirs), key=lambda spot: spot.doubt)
        if not worse.signs and (better.doubt == worse.doubt or better.meaning == worse.meaning):
            continue
        if any(statement.outcome == UNRESOLVED and not statement.relative for statement in better.statements):
            continue
        language = (worse.statements or worse.signs)[0].sources[0].language
        if worse.signs and any(
            stated.get((language, found.topic, found.scope), found.outcome) != found.outcome
            for found in better.statements
        ):
            continue  # The other language gives these cases another value, so the two figures are alike by chance.
        if _is_gainsaid(better, worse):
            continue
        if joint := _read_together(better, worse):
            dropped.update(better.signs)
            better = _Spot(joint, [])
        dropped.update(worse.statements, worse.signs)
        alone += better.statements
        for sign in worse.signs if not better.signs else ():
            unread.setdefault((sign.sources[0].language, sign.block), []).append((sign, better))
    yielded, standing = _yielding([found for found in statements if found not in dropped])
    dropped.update(alone, yielded, standing)
    italian, english = (
        [found for found in statements if found.sources[0].language == code and found not in dropped]
        for code in ("it", "en")
    )
    findings = [_not_understood(group) for group in unread.values() if any(sign.words for sign, _ in group)]
    kept = [sign for sign in signs if sign not in dropped]
    unheard = {source for found in yielded for source in found.sources}
    return Witnessed(italian, english, list(dict.fromkeys(alone + standing)), kept, findings, unheard)


def _yielding(statements: Sequence[Statement]) -> tuple[list[Statement], list[Statement]]:
    """Words that could not be read, or were read in two ways, yield to what the other language has for those cases.

    A damaged figure does not: it may be the one that prevails.
    """
    yielded, standing = [], []
    for group in by_topic(statements).values():
        for unread in (found for found in group if found.outcome == UNRESOLVED and not found.relative):
            is_words = not any(map(str.isdigit, unread.sources[0].printed or ""))
            others = [
                found
                for found in group
                if found.sources[0].language != unread.sources[0].language and found.scope.overlaps(unread.scope)
                if found.outcome != UNRESOLVED and not found.struck
            ]
            is_twofold = len(unread.sources) > 1 and not unread.scope.bands
            if (is_words or is_twofold) and any(found.scope.subject == unread.scope.subject for found in others):
                yielded.append(unread)
                standing += others
    return yielded, standing


def _is_gainsaid(better: _Spot, worse: _Spot) -> bool:
    """A reading that passed over a word does not prevail where the words understood in the other name other cases."""
    cases = [scope for sign in worse.signs for scope in sign.frame]
    return bool(cases) and any(
        found.loose and not any(found.scope.overlaps(scope) for scope in cases) for found in better.statements
    )


def _read_together(first: _Spot, second: _Spot) -> list[Statement]:
    """Where one language has an unknown word in the header and the other in the label, each gives what it has whole."""
    if len(first.signs) != 1 or len(second.signs) != 1 or first.statements or second.statements:
        return []
    signs = first.signs[0], second.signs[0]
    valued = next((sign for sign in signs if sign.outcome and sign.named and "column header" not in sign.unclear), None)
    if (
        not valued
        or not valued.outcome
        or not all(sign.unclear for sign in signs)
        or set(signs[0].unclear) & set(signs[1].unclear)
    ):
        return []
    if not all(
        sign.row and set(valued.parameters) <= set(sign.parameters) and sign.effective == valued.effective
        for sign in signs
    ):
        return []
    placed = [sign for sign in signs if "heading" not in sign.unclear]
    scopes = [
        ours.intersection(theirs) for ours in signs[0].frame for theirs in signs[1].frame if ours.overlaps(theirs)
    ]
    old = tuple(
        valued.outcome.with_key(key)
        for key in valued.old
        if len(valued.old) == 1 and valued.outcome.numbers and key[0].isdigit()
    )
    stated = Statement(
        "",
        "",
        EVERYTHING,
        valued.outcome,
        signs[0].sources + signs[1].sources,
        valued.adjusts,
        valued.effective,
        old=old,
    )
    stated = replace(
        stated,
        temporary=valued.temporary,
        until=valued.until,
        block=valued.block,
        row=valued.row,
        spot=valued.spot,
        loose=True,
    )
    return [
        replace(stated, parameter=parameter, market=market, scope=scope)
        for parameter, market, scope in product(valued.parameters, placed[0].markets, dict.fromkeys(scopes))
    ]


def _spots(statements: Sequence[Statement], signs: Sequence[Sign], language: str) -> list[_Spot]:
    spots: dict[int, _Spot] = {}
    for statement in statements:
        if statement.spot and statement.sources[0].language == language:
            spots.setdefault(statement.spot, _Spot([], [])).statements.append(statement)
    for sign in signs:
        if sign.spot and sign.sources[0].language == language:
            spots.setdefault(sign.spot, _Spot([], [])).signs.append(sign)
    return [spots[number] for number in sorted(spots)]


def _aligned(italian: list[_Spot], english: list[_Spot]) -> list[tuple[_Spot, _Spot]]:
    if not any(spot.doubt[0] for spot in (*italian, *english)):
        return []
    matcher = SequenceMatcher(
        None, [spot.digits for spot in italian], [spot.digits for spot in english], autojunk=False
    )
    pairs = [
        (italian[ours + step], english[theirs + step])
        for ours, theirs, size in matcher.get_matching_blocks()
        for step in range(size)
    ]
    return [pair for pair in pairs if _could_be_one(*pair)]


def _could_be_one(first: _Spot, second: _Spot) -> bool:
    """Equal figures in different chapters are not the same value."""
    markets = [
        {statement.market for statement in spot.statements} | {market for sign in spot.signs for market in sign.markets}
        for spot in (first, second)
    ]
    return bool(markets[0] & markets[1])


def _not_understood(group: Sequence[tuple[Sign, _Spot]]) -> Finding:
    sources = tuple(dict.fromkeys(sign.sources[0] for sign, _ in group))
    words = tuple(dict.fromkeys(word for sign, _ in group for word in sign.words))
    subjects = [", ".join(sorted({describe_market(found.market) for found in spot.statements})) for _, spot in group]
    terms = {
        sign.label: Proposal("term", {sign.sources[0].language or "en": sign.label, "facts": facts}, "other language")
        for sign, spot in group
        if sign.label and len({found.scope for found in spot.statements}) == 1
        if (facts := lacking(spot.statements[0].scope, sign.frame[0]))
    }
    message = describe_problem(Code.NOT_UNDERSTOOD, subjects, sources, words)
    return Finding(
        Code.NOT_UNDERSTOOD,
        message,
        sources,
        about=words,
        words=words,
        proposals=tuple(terms.values())[:_MOST_PROPOSED],
    )
