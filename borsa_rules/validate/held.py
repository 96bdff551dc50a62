"""All that there is for one document: the parser's changeset, those of other authors, and a user's rulings."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from borsa_rules.model.changeset import QUORUM, Changeset, Objection
from borsa_rules.model.document import Place
from borsa_rules.model.finding import Finding
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.passage_digest import PassageDigest, PassageIndex
from borsa_rules.model.record import Identity, Mentioned
from borsa_rules.model.reference import Action, Reference
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source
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
    # The passages of a whole Guide; the digests of those that were approved in other editions; and those editions.
    passages: tuple[PassageDigest, ...] = ()
    remembered_passages: frozenset[str] = frozenset()
    remembered_from: tuple[str, ...] = ()
    # The entries of those approvals, with this document's date and places. One whose passage is rewritten is there
    # only if it competes with the others, and is then unresolved and not confirmed.
    carried: tuple[Statement, ...] = ()
    # It is another file of an edition that is approved, and says all the same.
    is_approved_copy: bool = False

    @property
    def remembered(self) -> tuple[Statement, ...]:
        """The approved values whose passages come again in this document."""
        return tuple(statement for statement in self.carried if statement.confirmed)

    @cached_property
    def _index(self) -> PassageIndex:
        return PassageIndex(self.passages)

    def passages_at(self, place: Place) -> list[PassageDigest]:
        return self._index.at(place)

    def is_remembered(self, place: Place) -> bool:
        """Return whether the passage at a paragraph's or a cell's place was approved before."""
        found = self.passages_at(place) if self.remembered_passages else []
        return bool(found) and all(passage.digest in self.remembered_passages for passage in found)

    def remembers(self, sources: Sequence[Source]) -> bool:
        """Return whether all of some sources are passages of this document that were approved before."""
        are_own = bool(sources) and all(source.document == self.identity.id for source in sources)
        return are_own and all(self.is_remembered(source.place) for source in sources)

    def rewritten(self, statements: Iterable[Statement]) -> list[Statement]:
        """Return those of an author's statements that no remembered passage settles."""
        return [statement for statement in statements if not self.remembers(statement.sources)]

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
