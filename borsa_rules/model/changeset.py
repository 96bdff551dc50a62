"""One author's list of what one document changes. The parser, a model and a person all hand this to validation."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Finding
from borsa_rules.model.passage_digest import PassageDigest
from borsa_rules.model.statement import Statement

PARSER = "parser"
# The number of authors who must agree on a value that nobody has approved.
QUORUM = 2


@dataclass(frozen=True)
class AcceptanceEffect:
    """How accepting a finding alters the parser's changeset: statements removed and added, and a new date."""

    removed: tuple[Statement, ...] = ()
    added: tuple[Statement, ...] = ()
    effective: date | None = None


@dataclass(frozen=True)
class Objection:
    """A finding on the parser's changeset. While it is open, the values that its doubts could affect are withheld.

    `effects` has the changes that accepting it makes to the changeset, by the language that the acceptance chooses.
    """

    finding: Finding
    doubts: tuple[Doubt, ...] = ()
    effects: Mapping[str, AcceptanceEffect] = field(default_factory=dict)
    # The ids of the earlier Notices that the document may alter.
    cited: tuple[str, ...] = ()
    # If true, its doubts' `reading` is the parser's guess at all the changes that remain of the `cited` Notices.
    replaces: bool = False


@dataclass(frozen=True)
class Changeset:
    """What one author says that one document changes. A statement with no date takes effect on `effective`."""

    document: str
    author: str
    statements: tuple[Statement, ...]
    effective: date | None = None
    replaces: tuple[str, ...] = ()
    approved_by: str | None = None
    # If this is empty, the approval covers the whole document.
    approved_sections: tuple[str, ...] = ()
    objections: tuple[Objection, ...] = ()
    # The author saw the extracted text, and not the pages.
    text_only: bool = False
    # The passages of a whole Guide that the approval covers.
    passages: tuple[PassageDigest, ...] = ()

    @cached_property
    def dated(self) -> list[Statement]:
        """Its statements, each with its date, in the order in which they apply."""
        statements = [
            statement if statement.effective else replace(statement, effective=self.effective)
            for statement in self.statements
        ]
        if self.author != PARSER or self.approved_by:
            return statements
        rows = [statement for statement in statements if not statement.exact]
        sentences = [statement for statement in statements if statement.exact]
        # The narrower of two sentences is an exception to the wider, so it is applied last.
        return rows + sorted(sentences, key=lambda statement: statement.precedence, reverse=True)

    @property
    def open_objections(self) -> list[Objection]:
        return [objection for objection in self.objections if objection.finding.is_open]

    @property
    def doubts(self) -> list[Doubt]:
        return [doubt for objection in self.open_objections for doubt in objection.doubts]

    @property
    def is_approved_whole(self) -> bool:
        return self.approved_by is not None and not self.approved_sections

    def approves(self, section: str | None) -> bool:
        """Return whether its approval covers a section."""
        if self.approved_by is None:
            return False
        if not self.approved_sections:
            return True
        return any(is_within_section(section, name) for name in self.approved_sections)


def is_within_section(section: str | None, outer: str) -> bool:
    """Return whether a section is `outer` or a part of it. "4.D" includes "4.D.1" and "4.D, D.3"."""
    return f"{section}.".startswith((f"{outer}.", f"{outer},"))
