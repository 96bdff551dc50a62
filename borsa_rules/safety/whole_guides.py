"""A whole Guide ends the rules that it does not state. One that is cut short ends none."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from borsa_rules.history.rule import Rule
from borsa_rules.history.timeline import Patch
from borsa_rules.model.catalog import PARAMETERS
from borsa_rules.model.corrections import Acceptance, acceptance_of
from borsa_rules.model.describe import describe_market
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement, by_topic

# One market may have closed since the last edition held.
_MOST_MARKETS_GONE = 1


def cut_short(
    patch: Patch, statements: Sequence[Statement], accepted: Mapping[str, Acceptance]
) -> tuple[list[Statement], list[Finding]]:
    """If it seems to be, each rule that it does not come to is unresolved."""
    edition = patch.edition
    if not patch.replaced:
        return [], []
    stated = {statement.market for statement in edition.statements} | {
        name for sign in edition.signs if sign.placed for name in sign.markets
    }
    absent = sorted({rule.statement.market for rule in patch.replaced} - stated)
    if stated and len(absent) <= _MOST_MARKETS_GONE and not edition.lacks_chapters and not _lacks_the_end(patch):
        return [], []
    source = Source(edition.identity.id)
    lacking = f": it has nothing for {', '.join(map(describe_market, absent))}" if absent else ""
    finding = Finding(Code.INCOMPLETE_GUIDE, f"It seems to be cut short{lacking}.", (source,))
    if acceptance_of(finding, accepted):
        return [], [finding]
    new = by_topic(statements)
    unread = [rule.statement for rule in patch.replaced]
    unread = [
        old
        for old in unread
        if not any(old.scope.overlaps(other.scope) for other in new.get(old.topic, [])) and not old.adjusts
    ]
    unread.sort(key=lambda old: (old.topic, old.precedence))
    return [replace(old, outcome=UNRESOLVED, sources=(source,), old=(), proof=(), disputed=False) for old in unread], [
        finding
    ]


def _lacks_the_end(patch: Patch) -> bool:
    """It has nothing of the family with which the edition before it ended."""
    guide = [rule for rule in patch.replaced if rule.series == patch.edition.identity.series]
    if len({PARAMETERS[rule.statement.parameter].family for rule in guide}) < len(("limits", "sizes", "duties")):
        return False
    last = max(guide, key=_place_in_its_guide)
    families = {PARAMETERS[statement.parameter].family for statement in patch.edition.statements}
    return PARAMETERS[last.statement.parameter].family not in families


def _place_in_its_guide(rule: Rule) -> tuple[int, int]:
    return rule.statement.block, rule.statement.spot
