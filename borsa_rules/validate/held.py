"""All that there is for one document: the parser's changeset, those of other authors, and a user's rulings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from borsa_rules.model.changeset import QUORUM, Changeset, Objection
from borsa_rules.model.document import Place
from borsa_rules.model.finding import Finding
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.record import Identity, Mentioned
from borsa_rules.model.reference import Action, Reference
from borsa_rules.model.scope import Scope
from borsa_rules.model.statement import Statement, Topic


@dataclass(frozen=True)
class HeldDocument:
    """`parser` is None where the parser has not read the document. `remarks` are findings that withhold nothing."""

    identity: Identity
    parser: Changeset | None = None
    others: tuple[Changeset, ...] = ()
    rulings: tuple[Statement, ...] = ()
    mentions: tuple[Mentioned, ...] = ()
    references: tuple[Reference, ...] = ()
    remarks: tuple[Finding, ...] = ()
    # What an earlier release made of its references.
    amends: tuple[tuple[str, Action], ...] = ()
    # While the parser is in doubt: what the history held for the cases of each of its statements and guesses.
    old_values: Mapping[tuple[Topic, Scope], Sequence[Outcome]] = field(default_factory=dict)
    # The approved values of other editions whose passages come again here, with this document's date and places.
    remembered: tuple[Statement, ...] = ()
    remembered_places: tuple[Place, ...] = ()

    def is_remembered(self, place: Place) -> bool:
        """Return whether the passage at a paragraph's or a cell's place was approved before."""
        return any(map(place.touches, self.remembered_places))

    @property
    def approved(self) -> list[Changeset]:
        return [changeset for changeset in self.others if changeset.is_approved_whole]

    @property
    def is_decided_by_others(self) -> bool:
        """Whether a whole approval, or two other authors, leave nothing that depends on the parser.

        Authors who saw only the extracted text cannot settle a doubt about what a page shows.
        """
        objections = self.parser.open_objections if self.parser else []
        needs_the_pages = any(objection.finding.code.is_about_the_page for objection in objections)
        voters = [changeset for changeset in self.others if not (needs_the_pages and changeset.text_only)]
        return bool(self.approved) or len(voters) >= QUORUM

    @property
    def statements(self) -> list[Statement]:
        """Every value that any author gives, the parser's guesses included, each with its date."""
        if self.approved:
            return [statement for changeset in self.approved for statement in changeset.statements]
        guesses = [guess for doubt in self.parser.doubts for guess in doubt.reading] if self.parser else []
        own = [*self.parser.dated, *guesses] if self.parser else []
        return [*own, *(statement for changeset in self.others for statement in changeset.statements)]

    @property
    def first_day(self) -> date | None:
        days = [statement.effective for statement in (*self.statements, *self.rulings)]
        return min(filter(None, days), default=self.identity.effective)

    def objecting(self, *objections: Objection) -> "HeldDocument":
        """Return it with more objections to the parser's changeset."""
        if self.parser is None or not objections:
            return self
        return replace(self, parser=replace(self.parser, objections=(*self.parser.objections, *objections)))
