"""Checks each edition against the rules that were in force before it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from borsa_rules.history.comparison import differences
from borsa_rules.history.overlaps import OverlapIndex
from borsa_rules.history.rule import Rule
from borsa_rules.history.timeline import Step, Timeline
from borsa_rules.model.describe import describe_market, describe_outcome, describe_scope
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import IMPLAUSIBLE_RATIO
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Proof, Statement, Topic

# The ratios at which a change is reported. The higher applies across missing editions, and to explicit changes.
_JUMP, _DELIBERATE_JUMP = 6, 10
_MOST_DESCRIBED = 3
_OPENINGS = {
    Code.MOVE_MISMATCH: "a value moved to the Guide is not the same at both ends",
    Code.IMPLAUSIBLE_JUMP: "the change is implausibly large",
    Code.RULE_VANISHED: "no longer stated, and not struck out",
}


class Anomaly(NamedTuple):
    """One rule that an edition changes or drops suspiciously. `detail` follows its name in the finding."""

    code: Code
    statement: Statement
    detail: str
    sources: tuple[Source, ...]


def check_versions(timeline: Timeline) -> list[Finding]:
    """Return the findings on missing editions, and on values that change suspiciously from one edition to the next."""
    findings = []
    for gap in timeline.gaps:
        message = f"The editions between {gap.before.version} and {gap.after.version} are not held."
        findings.append(Finding(Code.MISSING_EDITIONS, message, (Source(gap.before.id), Source(gap.after.id))))
    for step in timeline.steps:
        anomalies = [anomaly for topic in step.before for anomaly in _anomalies(step, topic)]
        findings += findings_from(anomalies, as_one=step.edition.identity.whole)
    return findings


def findings_from(anomalies: Sequence[Anomaly], *, as_one: bool) -> list[Finding]:
    """Return the anomalies as findings by market. `as_one` merges the markets for vanished rules and for jumps."""
    groups: dict[tuple[Code, str, str], list[Anomaly]] = {}
    for anomaly in anomalies:
        family = "" if anomaly.code == Code.RULE_VANISHED else anomaly.statement.family
        groups.setdefault((anomaly.code, anomaly.statement.market, family), []).append(anomaly)
    by_market = [_finding(*key, group) for key, group in groups.items()]
    findings = []
    for code in _OPENINGS:
        alike = [finding for finding in by_market if finding.code == code]
        if as_one and len(alike) > 1 and code != Code.MOVE_MISMATCH:
            alike = [_combined(alike)]
        findings += alike
    return findings


def first_few(details: Sequence[str]) -> str:
    """Return the first few details of a finding as one text, which says how many more there are."""
    more = f"; and {len(details) - _MOST_DESCRIBED} more" if len(details) > _MOST_DESCRIBED else ""
    return "; ".join(details[:_MOST_DESCRIBED]) + more


def _finding(code: Code, market: str, family: str, anomalies: Sequence[Anomaly]) -> Finding:
    details = {f"{rule.parameter} ({describe_scope(rule.scope)}){detail}" for _, rule, detail, _ in anomalies}
    subject = f"{describe_market(market)} {family}".strip()
    return Finding(
        code,
        f"{subject}: {_OPENINGS[code]}: {first_few(sorted(details))}.",
        tuple(dict.fromkeys(source for anomaly in anomalies for source in anomaly.sources)),
        about=(market, *sorted({anomaly.statement.parameter for anomaly in anomalies})),
    )


def _combined(by_market: list[Finding]) -> Finding:
    code = by_market[0].code
    if code == Code.RULE_VANISHED:
        listed = "; ".join(f"{describe_market(part.about[0])}: {', '.join(part.about[1:])}" for part in by_market)
        message = f"Some rules are {_OPENINGS[code]}. {listed}."
    else:
        message = " ".join(part.message for part in by_market)
    return Finding(
        code,
        message,
        tuple(dict.fromkeys(source for part in by_market for source in part.sources)),
        about=tuple(" ".join(part.about) for part in by_market),
        parts=tuple(by_market),
    )


def _anomalies(step: Step, topic: Topic) -> Iterator[Anomaly]:
    """Yield the suspicious changes that a step makes on a topic.

    A full comparison of the old and new rules is slow. So it is run only on the overlapping pairs whose values
    differ suspiciously.
    """
    rules = {rule.statement: rule for rule in step.before[topic]}
    if not rules:
        return
    before, after = OverlapIndex(rules), [rule.statement for rule in step.after[topic]]
    codes = {}
    for new in after:
        for old in before.overlapping(new.scope):
            if code := _suspicion(rules[old], new, step):
                codes[old, new] = code
    if not codes:
        return
    for difference in differences(list(rules), after, only={statement for pair in codes for statement in pair}):
        was, now = difference.old, difference.new
        if was and now and (was, now) in codes:
            detail = f" was {describe_outcome(was.outcome)}, is {describe_outcome(now.outcome)}"
            yield Anomaly(codes[was, now], now, detail, now.sources + was.sources)


def _suspicion(rule: Rule, new: Statement, step: Step) -> Code | None:
    """Return the code of the finding to report if `new` replaces `rule` for some cases, or None if all is well."""
    old, identity = rule.statement, step.edition.identity
    if old.outcome == new.outcome or "unresolved" in (old.outcome.status, new.outcome.status):
        return None
    is_across_gap = rule.carried_from is not None and rule.carried_from <= step.day
    arrives_in_guide = rule.moved and identity.whole and not new.old
    leaves_rulebook = new.parameter in identity.moves and not is_across_gap
    if arrives_in_guide or leaves_rulebook:
        return Code.MOVE_MISMATCH
    is_deliberate = is_across_gap or new.exact or Proof.OLD_VALUE in new.proof
    ratio = new.outcome.ratio_to(old.outcome)
    # The check of old values has already reported a hundredfold change in a Notice.
    if ratio < (_DELIBERATE_JUMP if is_deliberate else _JUMP) or (ratio >= IMPLAUSIBLE_RATIO and not identity.whole):
        return None
    return None if _is_next_bands_value(new, step.before[new.topic]) else Code.IMPLAUSIBLE_JUMP


def _is_next_bands_value(new: Statement, before: Sequence[Rule]) -> bool:
    """Return whether a band's value was that of another band, as happens when the edge between them moves."""
    same_value = (rule.statement for rule in before if rule.statement.outcome == new.outcome)
    return bool(new.scope.bands) and any(old.scope.subject == new.scope.subject for old in same_value)
