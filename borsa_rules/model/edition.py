from dataclasses import dataclass

from borsa_rules.model.record import Identity
from borsa_rules.model.reference import Action, Reference
from borsa_rules.model.sign import Sign
from borsa_rules.model.statement import Statement


@dataclass(frozen=True)
class Edition:
    """One document as it is published: its languages reconciled, and its reviews and later Notices applied."""

    identity: Identity
    statements: tuple[Statement, ...]
    signs: tuple[Sign, ...] = ()
    references: tuple[Reference, ...] = ()
    # What its references were found to do, and to which documents.
    amends: tuple[tuple[str, Action], ...] = ()
    # Another Notice has settled its dates.
    settled: bool = False
    # Its contents list a chapter that it does not reach.
    lacks_chapters: bool = False

    @property
    def parts(self) -> list[Statement | Sign]:
        return [*self.statements, *self.signs]
