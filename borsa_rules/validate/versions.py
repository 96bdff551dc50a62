"""Each edition against what the history held before it."""

from collections.abc import Iterator, Sequence

from borsa_rules.history.comparison import ValueDifference, differences
from borsa_rules.history.rule import Rule
from borsa_rules.history.timeline import Step, Timeline
from borsa_rules.model.describe import describe_market, describe_outcome, describe_scope
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import LEAP
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Proof, Statement
from borsa_rules.validate.checked import Checked

# Times larger or smaller. Several editions may change a value by more than one does, and a redline shows its step.
_JUMP, _JUMP_ACROSS_GAP = 6, 10
_MOST_DESCRIBED = 3
_OPENINGS = {
    Code.MOVE_MISMATCH: "a value moved to the Guide is not the same at both ends",
    Code.IMPLAUSIBLE_JUMP: "the change is implausibly large",
    Code.RULE_VANISHED: "no longer stated, and not struck out",
}
# A code, what it is about, a description of one case, and its sources.
Case = tuple[Code, tuple[str, str], str, tuple[Source, ...]]


def check_versions(timeline: Timeline, checked: Checked | None = None) -> list[Finding]:
    findings = [
        Finding(
            Code.MISSING_EDITIONS,
            f"The editions between {gap.before.version} and {gap.after.version} are not held.",
            (Source(gap.before.id), Source(gap.after.id)),
        )
        for gap in timeline.gaps
    ]
    covered = checked.steps_covered(timeline) if checked else 0
    return findings + (checked.findings if checked and covered else []) + check_steps(timeline.steps[covered:])


def check_steps(steps: Sequence[Step]) -> list[Finding]:
    return [finding for step in steps for finding in findings_from(list(_changes(step)), step.edition.identity.whole)]


def findings_from(cases: Sequence[Case], as_one: bool) -> list[Finding]:
    """Return a finding for each market. With `as_one`, rules dropped or reset on many markets are one finding."""
    groups: dict[tuple[Code, tuple[str, str]], list[Case]] = {}
    for case in cases:
        groups.setdefault(case[:2], []).append(case)
    found = [_finding(group) for group in groups.values()]
    findings = []
    for code in _OPENINGS:
        alike = [finding for finding in found if finding.code == code]
        findings += [_as_one(alike)] if len(alike) > 1 and code != Code.MOVE_MISMATCH and as_one else alike
    return findings


def _finding(cases: list[Case]) -> Finding:
    code, (market, family) = cases[0][:2]
    details = sorted({case[2] for case in cases})
    more = f"; and {len(details) - _MOST_DESCRIBED} more" if len(details) > _MOST_DESCRIBED else ""
    subject = f"{describe_market(market)} {family}".strip()
    message = f"{subject}: {_OPENINGS[code]}: {'; '.join(details[:_MOST_DESCRIBED])}{more}."
    about = (market, *sorted({detail.partition(" ")[0] for detail in details}))
    return Finding(code, message, tuple(dict.fromkeys(source for case in cases for source in case[3])), about=about)


def _as_one(by_market: list[Finding]) -> Finding:
    code = by_market[0].code
    listed = "; ".join(f"{describe_market(found.about[0])}: {', '.join(found.about[1:])}" for found in by_market)
    summary = f"Some rules are {_OPENINGS[code]}. {listed}."
    return Finding(
        code,
        summary if code == Code.RULE_VANISHED else " ".join(found.message for found in by_market),
        tuple(dict.fromkeys(source for found in by_market for source in found.sources)),
        about=tuple(" ".join(found.about) for found in by_market),
        parts=tuple(by_market),
    )


def case_of(code: Code, statement: Statement, detail: str, sources: tuple[Source, ...]) -> Case:
    family = "" if code == Code.RULE_VANISHED else statement.parameter.partition(".")[0]
    return (
        code,
        (statement.market, family),
        f"{statement.parameter} ({describe_scope(statement.scope)}){detail}",
        sources,
    )


def _is_carried(rule: Rule, step: Step) -> bool:
    return rule.carried_from is not None and rule.carried_from <= step.day


def _changes(step: Step) -> Iterator[Case]:
    identity = step.edition.identity
    for topic, before in step.before.items():
        rules = {rule.statement: rule for rule in before}
        after = [rule.statement for rule in step.after[topic]]
        for difference in differences(list(rules), after) if rules else ():
            old, new = difference.old, difference.new
            if old and new and "unresolved" not in (old.outcome.status, new.outcome.status):
                carried = _is_carried(rules[old], step)
                detail = f" was {describe_outcome(old.outcome)}, is {describe_outcome(new.outcome)}"
                arrives = rules[old].moved and identity.whole and not new.old
                if arrives or (new.parameter in identity.moves and not carried):
                    yield case_of(Code.MOVE_MISMATCH, new, detail, new.sources + old.sources)
                elif _is_implausible(difference, list(rules), carried, identity.whole):
                    yield case_of(Code.IMPLAUSIBLE_JUMP, new, detail, new.sources + old.sources)


def _is_implausible(difference: ValueDifference, before: Sequence[Statement], carried: bool, whole: bool) -> bool:
    """Not where the edge of a band has moved, and some cases get the value of the next band."""
    new = difference.either
    if new.scope.bands and any(old.outcome == new.outcome and old.scope.subject == new.scope.subject for old in before):
        return False
    is_deliberate = carried or new.exact or Proof.OLD_VALUE in new.proof
    ratio = new.outcome.ratio_to(difference.old.outcome) if difference.old else 1
    # In a Notice, a leap has been reported already.
    return ratio >= (_JUMP_ACROSS_GAP if is_deliberate else _JUMP) and (whole or ratio < LEAP)
