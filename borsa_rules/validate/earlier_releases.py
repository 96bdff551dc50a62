"""Applies the references between Notices in records of format 1, as the release that wrote those records did."""

from dataclasses import replace
from datetime import date

from borsa_rules.history.rescheduling import rescheduled
from borsa_rules.model.changeset import Changeset
from borsa_rules.model.finding import Code
from borsa_rules.model.reference import Action, Reference
from borsa_rules.validate.citations import HeldDocuments, cited_by
from borsa_rules.validate.held import HeldDocument


def with_earlier_amendments(documents: HeldDocuments) -> dict[str, HeldDocument]:
    """Apply the references that an earlier release applied, in the order in which they were published.

    One that cannot be applied is left for a person to decide.
    """
    held = dict(documents)
    citing = [document for document in held.values() if any(reference.stands for reference in document.references)]
    for document in sorted(
        citing, key=lambda document: (document.identity.published or date.max, document.identity.id)
    ):
        name = document.identity.id
        undecided = [reference for reference in document.references if not _try_to_apply(reference, name, held)]
        applied = [reference for reference in document.references if reference not in undecided]
        references = (*(replace(reference, stands=False) for reference in undecided), *applied)
        held[name] = replace(held[name], references=references)
    return held


def _try_to_apply(reference: Reference, name: str, held: dict[str, HeldDocument]) -> bool:
    """Amend the two Notices in `held` as a reference says, and return whether that was possible."""
    later = held[name]
    targets = cited_by(reference, later, held)
    if len(targets) != 1:
        return False
    earlier = targets[0]
    if later.parser is None or earlier.parser is None or earlier.changesets:
        return False
    statements = rescheduled(earlier.parser.dated, reference, later.identity)
    if statements is None:
        return False
    statements = [replace(statement, sources=(*statement.sources, reference.source)) for statement in statements]
    effective = min(filter(None, (statement.effective for statement in statements)), default=None)
    parser = _needing_no_date(replace(earlier.parser, statements=tuple(statements), effective=effective))
    held[earlier.identity.id] = replace(earlier, identity=replace(earlier.identity, effective=effective), parser=parser)
    parser = later.parser if reference.action == Action.REPLACES else _without_repeats(later.parser, earlier.parser)
    held[name] = replace(
        later,
        parser=parser if parser.statements else _needing_no_date(parser),
        amends=(*later.amends, (earlier.identity.id, reference.action)),
    )
    return True


def _without_repeats(later: Changeset, earlier: Changeset) -> Changeset:
    """Drop the changes that `later` only repeats: "The rise to 7% is postponed" does not itself set 7%."""
    recalled = {(old.parameter, old.market, old.outcome) for old in earlier.statements}
    statements = tuple(new for new in later.statements if (new.parameter, new.market, new.outcome) not in recalled)
    return replace(later, statements=statements)


def _needing_no_date(parser: Changeset) -> Changeset:
    objections = tuple(other for other in parser.objections if other.finding.code != Code.UNDATED_DOCUMENT)
    return replace(parser, objections=objections)
