"""What validation hands to the history for one document."""

from dataclasses import dataclass

from borsa_rules.model.record import Identity
from borsa_rules.model.reference import Action
from borsa_rules.model.statement import Statement


@dataclass(frozen=True)
class Edition:
    """One document as it is published. Each statement has its date, and they apply in the order given."""

    identity: Identity
    statements: tuple[Statement, ...]
    # The earlier Notices whose changes it replaces, and what it does to each.
    amends: tuple[tuple[str, Action], ...] = ()
    authors: tuple[str, ...] = ()
    approvers: tuple[str, ...] = ()
