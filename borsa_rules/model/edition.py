from dataclasses import dataclass, field

from borsa_rules.model.record import Identity
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement


@dataclass
class Edition:
    """One document as it is published: its languages reconciled and its reviews applied."""

    identity: Identity
    statements: list[Statement]
    # Pages that could not be read, each with the markets that it may speak of.
    unseen: list[tuple[Source, set[str]]] = field(default_factory=list)
