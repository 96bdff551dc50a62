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
# So many authors must agree on a value that nobody has approved.
QUORUM = 2


@dataclass(frozen=True)
class Swap:
    """What accepting a finding does to the parser's list."""

    removed: tuple[Statement, ...] = ()
    added: tuple[Statement, ...] = ()
    effective: date | None = None


@dataclass(frozen=True)
class Objection:
    """A finding on the parser's list. While it is open, its doubts withhold their parts.

    `swaps` has what an acceptance does besides lifting them, by the language that the acceptance chooses.
    """

    finding: Finding
    doubts: tuple[Doubt, ...] = ()
    swaps: Mapping[str, Swap] = field(default_factory=dict)
    # The held Notices that it calls into question.
    cited: tuple[str, ...] = ()
    # The readings of its doubts are the parser's guess at all that is left of those Notices.
    replaces: bool = False


@dataclass(frozen=True)
class Changeset:
    """A statement with no date of its own takes effect on `effective`."""

    document: str
    author: str
    statements: tuple[Statement, ...]
    effective: date | None = None
    replaces: tuple[str, ...] = ()
    approved_by: str | None = None
    # With none, an approval is for the whole document.
    approved_sections: tuple[str, ...] = ()
    objections: tuple[Objection, ...] = ()
    # The author saw the extracted text, and not the pages.
    text_only: bool = False
    # The passages of a whole Guide that the approval covers.
    passages: tuple[PassageDigest, ...] = ()

    @cached_property
    def dated(self) -> list[Statement]:
        """Its statements, each with its date, in the order in which they apply."""
        found = [one if one.effective else replace(one, effective=self.effective) for one in self.statements]
        if self.author != PARSER or self.approved_by:
            return found
        # Of two sentences the narrower is the exception, whichever comes first.
        sentences = sorted((one for one in found if one.exact), key=lambda one: one.precedence, reverse=True)
        return [one for one in found if not one.exact] + sentences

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
        """Return whether its approval covers a section. Section "4.D" takes in "4.D.1" and "4.D, D.3"."""
        if self.approved_by is None or not self.approved_sections:
            return self.approved_by is not None
        return any(f"{section}.".startswith((f"{name}.", f"{name},")) for name in self.approved_sections)
