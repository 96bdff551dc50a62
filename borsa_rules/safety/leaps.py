"""A Notice that moves a value a hundredfold was more likely misread: a unit, a separator, "in thousands"."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from borsa_rules.history.amendment import aimed_at
from borsa_rules.history.timeline import Patch
from borsa_rules.model.corrections import Acceptance, acceptance_of
from borsa_rules.model.describe import describe_outcome, describe_scope, describe_topic
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import LEAP, UNRESOLVED
from borsa_rules.model.statement import Statement


def without_leaps(
    statements: Sequence[Statement], patch: Patch, accepted: Mapping[str, Acceptance]
) -> tuple[list[Statement], list[Finding]]:
    """Each is unresolved until somebody accepts it.

    A whole Guide regroups its rows, so there it is only a warning. One instrument's limit has no old value.
    """
    kept, findings = [], []
    for statement in statements:
        is_read = statement.outcome.numbers and not (statement.struck or statement.sources[0].ruling)
        is_general = "isin" not in statement.scope and not patch.edition.identity.whole
        held = aimed_at(statement, patch.in_force(statement.topic)) if is_read and is_general else []
        if held and all(statement.outcome.ratio_to(old.outcome) >= LEAP for old in held):
            findings.append(_finding(statement, held[0]))
            statement = statement if acceptance_of(findings[-1], accepted) else replace(statement, outcome=UNRESOLVED)
        kept.append(statement)
    return kept, findings


def _finding(new: Statement, old: Statement) -> Finding:
    values = f"was {describe_outcome(old.outcome)}, is {describe_outcome(new.outcome)}"
    message = f"{describe_topic(new.topic)} ({describe_scope(new.scope)}): the change is implausibly large: {values}."
    return Finding(Code.IMPLAUSIBLE_JUMP, message, new.sources, about=(new.parameter,))
