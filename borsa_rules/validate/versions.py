"""Each edition against what the history held before it."""

from collections.abc import Iterator
from decimal import Decimal

from borsa_rules.history.comparison import Difference, differences
from borsa_rules.history.timeline import Rule, Step, Timeline
from borsa_rules.model.conditions import plain
from borsa_rules.model.describe import describe_market, describe_outcome, describe_scope
from borsa_rules.model.finding import Finding
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement

# Times larger or smaller. Several editions may change a value by more than one does.
_JUMP, _JUMP_ACROSS_GAP = 5, 10
_MOST_DESCRIBED = 3
_OPENINGS = {
    "old_value_mismatch": "the struck value is not the one that the history held",
    "move_mismatch": "a value moved to the Guide is not the same at both ends",
    "implausible_jump": "the change is implausibly large",
    "rule_vanished": "no longer stated, and not struck out",
}
# A code, what it is about, a description of one case, and its sources.
Case = tuple[str, tuple[str, str], str, tuple[Source, ...]]


def check_versions(timeline: Timeline) -> list[Finding]:
    findings = [
        Finding(
            "missing_editions",
            f"The editions between {gap.before.version} and {gap.after.version} are not held.",
            (Source(gap.before.id), Source(gap.after.id)),
        )
        for gap in timeline.gaps
    ]
    for step in timeline.steps:
        groups: dict[tuple[str, tuple[str, str]], list[Case]] = {}
        for case in (*_old_values(step), *_changes(step)):
            groups.setdefault(case[:2], []).append(case)
        findings += [_finding(cases) for cases in groups.values()]
    return findings


def _finding(cases: list[Case]) -> Finding:
    code, (market, family) = cases[0][:2]
    details = sorted({case[2] for case in cases})
    more = f"; and {len(details) - _MOST_DESCRIBED} more" * (len(details) > _MOST_DESCRIBED)
    message = (
        f"{describe_market(market)} {family}".strip()
        + f": {_OPENINGS[code]}: {'; '.join(details[:_MOST_DESCRIBED])}{more}."
    )
    return Finding(code, message, tuple(dict.fromkeys(source for case in cases for source in case[3])))


def _case(code: str, statement: Statement, detail: str, sources: tuple[Source, ...]) -> Case:
    family = "" if code == "rule_vanished" else statement.parameter.partition(".")[0]
    return (
        code,
        (statement.market, family),
        f"{statement.parameter} ({describe_scope(statement.scope)}){detail}",
        sources,
    )


def _is_carried(rule: Rule, step: Step) -> bool:
    return rule.carried_from is not None and rule.carried_from <= step.day


def _old_values(step: Step) -> Iterator[Case]:
    for statement in step.statements:
        struck = (statement.outcome,) if statement.struck else statement.old
        if not struck:
            continue
        rules = [
            rule for rule in step.before.get(statement.topic, []) if rule.statement.scope.overlaps(statement.scope)
        ]
        rules = [rule for rule in rules if rule.statement.scope.subject == statement.scope.subject] or rules
        if not rules or any(
            _is_carried(rule, step) or rule.stated == step.day or not rule.statement.outcome.numbers for rule in rules
        ):
            continue
        if not any(_is_struck_form(old, rule.statement.outcome, statement.outcome) for old in struck for rule in rules):
            held = rules[0].statement
            detail = f" has {describe_outcome(struck[0])} struck, but was {describe_outcome(held.outcome)}"
            yield _case("old_value_mismatch", statement, detail, statement.sources + held.sources)


def _is_struck_form(struck: Outcome, held: Outcome, new: Outcome) -> bool:
    """A redline may strike only the digits that change: 20 becomes 30 by striking its 2."""
    if struck == held or not (struck.numbers and new.numbers):
        return struck == held
    old, was, now = (plain(outcome.numbers[0]) for outcome in (struck, held, new))
    kept_tail, kept_head = was.removeprefix(old), was.removesuffix(old)
    return old != was and (
        (kept_tail != was and now.endswith(kept_tail)) or (kept_head != was and now.startswith(kept_head))
    )


def _changes(step: Step) -> Iterator[Case]:
    identity = step.edition.identity
    for topic, before in step.before.items():
        rules = {rule.statement: rule for rule in before}
        after = [rule.statement for rule in step.after[topic]]
        for difference in differences(list(rules), after) if rules else ():
            old, new = difference.old, difference.new
            if old is None:
                continue
            carried = _is_carried(rules[old], step)
            if new is None:
                covered = any(
                    one.scope.overlaps(old.scope)
                    for one in [*after, *(s for s in step.statements if s.struck and s.topic == topic)]
                )
                if identity.whole and not covered and old.outcome.status != "unresolved":
                    yield _case("rule_vanished", old, "", (Source(identity.id), *old.sources))
            elif "unresolved" not in (old.outcome.status, new.outcome.status):
                detail = f" was {describe_outcome(old.outcome)}, is {describe_outcome(new.outcome)}"
                arrives = rules[old].moved and identity.whole and not new.old
                if arrives or (new.parameter in identity.moves and not carried):
                    yield _case("move_mismatch", new, detail, new.sources + old.sources)
                elif _jump(difference) >= (_JUMP_ACROSS_GAP if carried else _JUMP):
                    yield _case("implausible_jump", new, detail, new.sources + old.sources)


def _jump(difference: Difference) -> Decimal:
    assert difference.old and difference.new
    old, new = difference.old.outcome, difference.new.outcome
    pairs = zip(old.numbers, new.numbers, strict=False) if (old.unit, old.currency) == (new.unit, new.currency) else ()
    return max((max(a, b) / min(a, b) for a, b in pairs if a and b), default=Decimal(1))
