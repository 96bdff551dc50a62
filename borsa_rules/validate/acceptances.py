"""Applies a user's acceptances. No other module reads them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from borsa_rules.model.changeset import AcceptanceEffect, Changeset
from borsa_rules.model.corrections import Acceptance
from borsa_rules.model.finding import Code, Finding
from borsa_rules.validate.doubt_findings import by_phrase

Accepted = Mapping[str, Acceptance]

# Only a changeset settles these.
NEVER_ACCEPTED = (Code.AUTHORS_DIFFER, Code.NOT_CONFIRMED)


def with_acceptances(changeset: Changeset, accepted: Accepted) -> Changeset:
    """Return the changeset with its accepted objections closed, and with the values that the acceptances choose.

    Earlier releases wrote acceptances for a table or paragraph. Those apply first, so that each closes only the
    doubts in that place. The remaining doubts are then grouped by phrase, and the acceptances are applied again.
    """
    changeset = _lifted(changeset, accepted)
    return _lifted(replace(changeset, objections=tuple(by_phrase(changeset.objections))), accepted)


def _lifted(changeset: Changeset, accepted: Accepted) -> Changeset:
    statements, effective, objections = changeset.statements, changeset.effective, []
    for objection in changeset.objections:
        acceptance = _acceptance_of(objection.finding, accepted) if objection.finding.is_open else None
        if acceptance:
            effect = objection.effects.get(acceptance.use) or objection.effects.get("it", AcceptanceEffect())
            removed = set(effect.removed)
            kept = [statement for statement in statements if statement not in removed]
            statements = tuple(dict.fromkeys([*kept, *effect.added]))
            effective = effect.effective or effective
            objection = replace(objection, finding=_accepted(objection.finding, acceptance))
        objections.append(objection)
    return replace(changeset, statements=statements, effective=effective, objections=tuple(objections))


def merged_findings(findings: Sequence[Finding], accepted: Accepted) -> list[Finding]:
    """Return the findings once each, the accepted ones resolved, and the open ones first.

    Findings with the same id, such as one passage's in two languages, are merged, and stay open if any is open.
    The message and the first sources come from an open one, and preferably from the Italian.
    """
    merged: dict[str, Finding] = {}
    for finding in findings:
        if acceptance := _acceptance_of(finding, accepted):
            finding = _accepted(finding, acceptance)
        first, second = sorted([merged.get(finding.id, finding), finding], key=_precedence)
        merged[finding.id] = replace(
            first,
            sources=tuple(dict.fromkeys(first.sources + second.sources)),
            withheld=tuple(dict.fromkeys(first.withheld + second.withheld)),
        )
    return sorted(merged.values(), key=_order)


def _acceptance_of(finding: Finding, accepted: Accepted) -> Acceptance | None:
    """Return the acceptance that names a finding by its id, or by all the ids that the first release gave it."""
    if finding.code in NEVER_ACCEPTED:
        return None
    if finding.id in accepted:
        return accepted[finding.id]
    former = [accepted.get(name) for name in finding.first_ids]
    return former[0] if all(former) else None


def _accepted(finding: Finding, acceptance: Acceptance) -> Finding:
    former = acceptance.finding if acceptance.finding != finding.id else None
    return replace(finding, resolution=acceptance.reason, accepted_as=former)


def _precedence(finding: Finding) -> tuple[bool, bool]:
    """Return a key that puts an open finding before a settled one, and the Italian before the English."""
    return not finding.is_open, bool(finding.sources) and finding.sources[0].language == "en"


def _order(finding: Finding) -> tuple[object, ...]:
    first = finding.sources[0] if finding.sources else None
    where = (first.document, first.place.page or first.place.line or 0) if first else ("", 0)
    return not finding.is_open, where, finding.id
