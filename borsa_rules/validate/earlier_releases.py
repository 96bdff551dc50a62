"""Keeps in force what an earlier release made of a Notice about another, where its file is not at hand."""

from dataclasses import replace
from datetime import date

from borsa_rules.history.rescheduling import rescheduled
from borsa_rules.model.reference import Action, Reference
from borsa_rules.validate.citations import Held, cited_by
from borsa_rules.validate.held import HeldDocument


def with_standing_references(documents: Held) -> dict[str, HeldDocument]:
    """Apply those references in the order in which they were published. Any that cannot be applied needs a person."""
    held = dict(documents)
    referring = [one.identity for one in held.values() if any(reference.stands for reference in one.references)]
    for identity in sorted(referring, key=lambda one: (one.published or date.max, one.id)):
        later = held[identity.id]
        left = [reference for reference in later.references if not _applied(reference, identity.id, held)]
        held[identity.id] = replace(
            held[identity.id],
            references=(
                *(replace(one, stands=False) for one in left),
                *(one for one in later.references if one not in left),
            ),
        )
    return held


def _applied(reference: Reference, name: str, held: dict[str, HeldDocument]) -> bool:
    later = held[name]
    targets = cited_by(reference, later, held)
    if len(targets) != 1 or later.parser is None or (earlier := targets[0].parser) is None or targets[0].others:
        return False
    statements = rescheduled(earlier.dated, reference, later.identity)
    if statements is None:
        return False
    statements = [replace(found, sources=(*found.sources, reference.source)) for found in statements]
    effective = min((found.effective for found in statements if found.effective), default=None)
    identity = replace(targets[0].identity, effective=effective)
    undated = tuple(one for one in earlier.objections if one.finding.code != "undated_document")
    parser = replace(earlier, statements=tuple(statements), effective=effective, objections=undated)
    held[identity.id] = replace(targets[0], identity=identity, parser=parser)
    # "The rise from 5% to 7% is postponed" does not make that change a second time.
    recalled = {(found.parameter, found.market, found.outcome) for found in earlier.statements}
    own = [
        found
        for found in later.parser.statements
        if reference.action == Action.REPLACES or (found.parameter, found.market, found.outcome) not in recalled
    ]
    objections = (
        later.parser.objections
        if own
        else tuple(one for one in later.parser.objections if one.finding.code != "undated_document")
    )
    amends = (*later.amends, (identity.id, reference.action))
    held[name] = replace(
        later, parser=replace(later.parser, statements=tuple(own), objections=objections), amends=amends
    )
    return True
