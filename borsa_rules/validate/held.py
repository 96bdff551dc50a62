"""Holds all that is known of one document: the parser's changeset, those of other authors, and a user's rulings."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from borsa_rules.model.changeset import QUORUM, Changeset, Objection
from borsa_rules.model.document import Place
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Finding
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.passage_digest import PassageDigest, PassageIndex
from borsa_rules.model.record import Identity, MentionedFamily
from borsa_rules.model.reference import Action, Reference
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement, Topic


@dataclass(frozen=True)
class HeldDocument:
    """One document, with each author's version of what it changes."""

    identity: Identity
    # None if the parser has not read the document.
    parser: Changeset | None = None
    # Those of all other authors.
    changesets: tuple[Changeset, ...] = ()
    rulings: tuple[Statement, ...] = ()
    mentions: tuple[MentionedFamily, ...] = ()
    references: tuple[Reference, ...] = ()
    # The findings that withhold nothing.
    remarks: tuple[Finding, ...] = ()
    # The earlier Notices that it alters, and how. Only references from records of format 1 fill this.
    amends: tuple[tuple[str, Action], ...] = ()
    # The values in force before each of its statements and guesses. It is filled only if an objection is open.
    old_values: Mapping[tuple[Topic, Scope], Sequence[Outcome]] = field(default_factory=dict)
    # The passages of a whole Guide, and a way to find those at a place.
    passages: tuple[PassageDigest, ...] = ()
    passages_at: Callable[[Place], Sequence[PassageDigest]] = field(default=PassageIndex().at, compare=False)
    # The digests of the passages that were approved in other editions, and the ids of those editions.
    remembered_passages: frozenset[str] = frozenset()
    remembered_from: tuple[str, ...] = ()
    # The entries of those approvals, with this document's date and places. An entry whose passage has changed is kept
    # only if the others could otherwise answer for its cases, and is then unresolved and not confirmed.
    carried: tuple[Statement, ...] = ()
    # Whether it is a second file of an approved edition, with the same content.
    is_approved_copy: bool = False

    @property
    def objections(self) -> tuple[Objection, ...]:
        return self.parser.objections if self.parser else ()

    @property
    def open_objections(self) -> list[Objection]:
        return self.parser.open_objections if self.parser else []

    @property
    def doubts(self) -> list[Doubt]:
        """The parser's doubts that are still open."""
        return self.parser.doubts if self.parser else []

    @property
    def remembered(self) -> tuple[Statement, ...]:
        """The approved values whose passages are unchanged in this document."""
        return tuple(statement for statement in self.carried if statement.confirmed)

    def is_remembered(self, place: Place) -> bool:
        """Return whether the passage at a paragraph's or a cell's place was approved before."""
        passages = self.passages_at(place) if self.remembered_passages else []
        return bool(passages) and all(passage.digest in self.remembered_passages for passage in passages)

    def remembers(self, sources: Sequence[Source]) -> bool:
        """Return whether all of some sources are passages of this document that were approved before."""
        are_in_it = bool(sources) and all(source.document == self.identity.id for source in sources)
        return are_in_it and all(self.is_remembered(source.place) for source in sources)

    def rewritten(self, statements: Iterable[Statement]) -> list[Statement]:
        """Return the statements that do not come wholly from passages approved before."""
        return [statement for statement in statements if not self.remembers(statement.sources)]

    def approves(self, section: str | None) -> bool:
        """Return whether any of its changesets is approved for a section."""
        return any(changeset.approves(section) for changeset in self.changesets)

    @property
    def approved(self) -> list[Changeset]:
        """The changesets that are approved for the whole document."""
        return [changeset for changeset in self.changesets if changeset.is_approved_whole]

    @property
    def is_decided_by_others(self) -> bool:
        """Whether the parser is not needed, because the whole document is approved or has two other authors.

        Authors who saw only the extracted text cannot settle a doubt about what a page shows.
        """
        needs_the_pages = any(objection.finding.code.is_about_the_page for objection in self.open_objections)
        voters = [changeset for changeset in self.changesets if not (needs_the_pages and changeset.text_only)]
        return bool(self.approved) or len(voters) >= QUORUM

    @cached_property
    def statements(self) -> list[Statement]:
        """Every value that any author gives, the parser's guesses included, each with its date."""
        if self.approved:
            return [statement for changeset in self.approved for statement in changeset.statements]
        read = self.parser.dated if self.parser else []
        guesses = [guess for doubt in self.doubts for guess in doubt.reading]
        return [
            *read,
            *guesses,
            *(statement for changeset in self.changesets for statement in changeset.statements),
        ]

    @cached_property
    def first_day(self) -> date | None:
        """The first day on which any of its statements or rulings takes effect."""
        days = [statement.effective for statement in (*self.statements, *self.rulings)]
        return min(filter(None, days), default=self.identity.effective)

    def with_objections(self, objections: Iterable[Objection]) -> "HeldDocument":
        """Return the document with these objections to the parser's changeset, in the place of those that it has."""
        if self.parser is None:
            return self
        return replace(self, parser=replace(self.parser, objections=tuple(objections)))
