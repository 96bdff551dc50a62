"""Something that a person must look at, or should know."""

import hashlib
import re
from dataclasses import dataclass
from datetime import date
from enum import StrEnum, auto
from typing import Annotated, Any

from pydantic import Field

from borsa_rules.model.jsonfile import StoredByField
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source


class Code(StrEnum):
    """The kind of a finding. Codes are stable, because other systems filter on them."""

    UNREADABLE_FILE = auto()
    UNREADABLE_PAGE = auto()
    PICTURE = auto()
    ATTACHMENT = auto()
    ANNOTATED_FIGURE = auto()
    READER_DISAGREEMENT = auto()
    TEXT_DISAGREEMENT = auto()
    UNCLEAR_WRAP = auto()
    UNCLEAR_STRIKE = auto()
    NO_SECOND_READING = auto()
    UNDATED_DOCUMENT = auto()
    UNREADABLE_VERSION = auto()
    UNCERTAIN_DATE = auto()
    NO_PARAMETERS = auto()
    NO_ISIN = auto()
    APPENDED_EDITION = auto()
    INCOMPLETE_GUIDE = auto()
    FUSED_VALUE = auto()
    UNREADABLE_VALUE = auto()
    IMPOSSIBLE_VALUE = auto()
    CONFLICTING_VALUES = auto()
    UNKNOWN_LABEL = auto()
    UNREAD_CONDITION = auto()
    LEFTOVER_FIGURE = auto()
    UNREAD_CHANGE = auto()
    UNCLEAR_REACH = auto()
    MARKET_MISMATCH = auto()
    LANGUAGE_MISMATCH = auto()
    NOT_UNDERSTOOD = auto()
    DUPLICATE_DOCUMENT = auto()
    STALE_RECORD = auto()
    MISSING_NOTICE = auto()
    UNCLEAR_REFERENCE = auto()
    OLD_VALUE_MISMATCH = auto()
    MISSING_EDITIONS = auto()
    MOVE_MISMATCH = auto()
    IMPLAUSIBLE_JUMP = auto()
    RULE_VANISHED = auto()
    RULING_CONFLICT = auto()
    AUTHORS_DIFFER = auto()
    NOT_CONFIRMED = auto()
    EXPECTATION_FAILED = auto()

    @property
    def is_about_the_page(self) -> bool:
        """Whether the code means that a page may show something other than the text extracted from it."""
        return self in _ABOUT_THE_PAGE

    @property
    def problem(self) -> str:
        """The words that describe the problem in a finding's message, such as "cannot be read"."""
        return _PROBLEMS.get(self, _PROBLEMS[Code.UNREADABLE_VALUE])


_ABOUT_THE_PAGE = (
    Code.UNREADABLE_PAGE,
    Code.PICTURE,
    Code.ATTACHMENT,
    Code.ANNOTATED_FIGURE,
    Code.TEXT_DISAGREEMENT,
    Code.READER_DISAGREEMENT,
    Code.UNCLEAR_WRAP,
    Code.UNCLEAR_STRIKE,
)
_PROBLEMS = {
    Code.FUSED_VALUE: "old and new values seem to have run together",
    Code.UNREADABLE_VALUE: "cannot be read",
    Code.IMPOSSIBLE_VALUE: "is not a possible value",
    Code.UNKNOWN_LABEL: "is qualified by words that are not understood",
    Code.UNREAD_CONDITION: "may be qualified in a way that the parser cannot apply",
    Code.LEFTOVER_FIGURE: "gives no known parameter",
    Code.MARKET_MISMATCH: "names another market than its chapter, whose market is used",
    Code.UNREAD_CHANGE: "may change something, and no value is read for it",
    Code.UNCLEAR_REACH: "may also be for cases that have a rule of their own",
    Code.UNCERTAIN_DATE: "it is not clear what takes effect on which day",
    Code.OLD_VALUE_MISMATCH: "its old value is not the one held for these cases",
    Code.UNCLEAR_REFERENCE: "what it says of an earlier Notice needs a person",
    Code.NOT_UNDERSTOOD: "is not understood, so the other language is read",
}

_CORRECT = "Look at the page, and write what it should say as a correction in corrections.toml."
_LOOK = "Compare the page with `borsa-rules extract`. Accept this finding if they agree, or else write a correction."
_CHECK = "Check the values in the documents. Accept this finding if they are right, or else write a correction."
_APPROVE = "Read the document, and approve a changeset that lists its changes."
_APPROVE_OR_ACCEPT = f"{_APPROVE} If what is reported here changes no parameter, accept this finding instead."

# What to do about each code, by severity.
_ERRORS = {
    Code.UNREADABLE_FILE: "Get an undamaged copy of the file, or take it out of the folder.",
    Code.UNREADABLE_PAGE: "Get a PDF with text on that page, or accept this finding if the page gives no parameter.",
    Code.PICTURE: _APPROVE_OR_ACCEPT,
    Code.ATTACHMENT: "Open the attached file. Approve a changeset, or accept this finding if it changes nothing.",
    Code.ANNOTATED_FIGURE: "Look at the page. Accept this finding if the printed figure holds, or else write a ruling.",
    Code.READER_DISAGREEMENT: _LOOK,
    Code.TEXT_DISAGREEMENT: _LOOK,
    Code.UNCLEAR_WRAP: _LOOK,
    Code.UNCLEAR_STRIKE: _LOOK,
    Code.UNDATED_DOCUMENT: "Give the day on which it takes effect in a `dating` entry of corrections.toml.",
    Code.UNCERTAIN_DATE: f"{_APPROVE} If the dates that were read are right, accept this finding instead.",
    Code.INCOMPLETE_GUIDE: "Get a complete copy of the Guide, or accept this finding if Borsa has dropped those parts.",
    Code.FUSED_VALUE: _CORRECT,
    Code.UNREADABLE_VALUE: _CORRECT,
    Code.IMPOSSIBLE_VALUE: _CORRECT,
    Code.CONFLICTING_VALUES: _CORRECT,
    Code.UNKNOWN_LABEL: f"{_APPROVE} Or say in lexicon.toml what the words mean, which also serves later documents.",
    Code.UNREAD_CONDITION: _APPROVE_OR_ACCEPT,
    Code.LEFTOVER_FIGURE: _APPROVE_OR_ACCEPT,
    Code.UNREAD_CHANGE: _APPROVE_OR_ACCEPT,
    Code.UNCLEAR_REACH: f"{_APPROVE} If the cases with a rule of their own keep it, accept this finding instead.",
    Code.LANGUAGE_MISMATCH: (
        'Accept this finding to publish the Italian text. If the English is the right one, accept it with use = "en".'
    ),
    Code.MISSING_NOTICE: "Get the Notice that is cited and add it, or accept this finding if it set no parameter.",
    Code.UNCLEAR_REFERENCE: (
        "Approve a changeset that `replaces` the earlier Notice, or accept this finding if that Notice still applies."
    ),
    Code.OLD_VALUE_MISMATCH: (
        "Add any earlier Guide or Notice that is missing, or accept this finding if the new values were read correctly."
    ),
    Code.AUTHORS_DIFFER: "Read the document, and approve the changeset of the author who is right.",
    Code.NOT_CONFIRMED: f"{_APPROVE} A second author's changeset with the same values will also do.",
    Code.EXPECTATION_FAILED: "Check the sources. Then accept this finding, write a correction, or edit your suite.",
}
_WARNINGS = {
    Code.NO_SECOND_READING: "Look at the page, and accept this finding if the published values are right.",
    Code.UNREADABLE_VERSION: "Give the Guide's version number in a `dating` entry of corrections.toml.",
    Code.MARKET_MISMATCH: "Accept this finding if the value is meant for the market in the chapter's title.",
    Code.DUPLICATE_DOCUMENT: "Keep the better file and remove the other.",
    Code.STALE_RECORD: "Add the original file again, so that it can be read with your corrections and lexicon.",
    Code.MOVE_MISMATCH: _CHECK,
    Code.IMPLAUSIBLE_JUMP: _CHECK,
    Code.RULE_VANISHED: "Accept this finding if Borsa has dropped those rules. Otherwise add them to a changeset.",
    Code.RULING_CONFLICT: "Remove your ruling if the document was read correctly. To keep it, accept this finding.",
}
_REMARKS = {
    Code.NO_PARAMETERS: "Nothing needs to be done.",
    Code.NO_ISIN: "If you trade the instrument, write a ruling with its ISIN and its limit in corrections.toml.",
    Code.APPENDED_EDITION: "Nothing needs to be done. The appended edition is not read.",
    Code.NOT_UNDERSTOOD: "Nothing needs to be done. Put those words in lexicon.toml to read them in later documents.",
    Code.MISSING_EDITIONS: (
        "Add the missing editions if you have them. Until then, look-ups for those dates give the last known values, "
        "marked as `carried`."
    ),
}
CODES = {
    code: (severity, action)
    for severity, actions in (("error", _ERRORS), ("warning", _WARNINGS), ("info", _REMARKS))
    for code, action in actions.items()
}


@dataclass(frozen=True, slots=True)
class Withheld(StoredByField):
    """The answers that are `unresolved` because of a finding."""

    parameter: str
    market: str
    scope: Scope
    since: Annotated[date, Field(alias="from")]


@dataclass(frozen=True, slots=True)
class Finding:
    """A problem or a remark on a document. `about` has the markets, parameters or dates that it concerns."""

    code: Code
    message: str
    sources: tuple[Source, ...]
    # Why it is accepted.
    resolution: str | None = None
    about: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    withheld: tuple[Withheld, ...] = ()
    # The findings that this one merges or rewords. Their ids are those that earlier releases reported.
    parts: tuple["Finding", ...] = ()
    # The id that its acceptance names, if that is an id from an earlier release.
    accepted_as: str | None = None
    # The phrase that is not understood, as the document prints it.
    phrase: str | None = None

    @property
    def id(self) -> str:
        """A hash of what was found, and of its documents. A new value changes it, and new wording does not."""
        digits = {re.sub(r"\D", "", source.printed or "") for source in self.sources}
        return self._id((sorted(self.about), sorted(digits)))

    @property
    def first_ids(self) -> list[str]:
        """Its ids in the first release, which hashed the message. Keep a message's old wording in `parts`."""
        return [part._id(part.message) for part in self.parts or [self]]

    def _id(self, content: object) -> str:
        documents = sorted({source.document for source in self.sources})
        return f"{self.code}-{hashlib.sha256(repr((documents, content)).encode()).hexdigest()[:10]}"

    @property
    def severity(self) -> str:
        return CODES[self.code][0]

    @property
    def action(self) -> str:
        return CODES[self.code][1]

    @property
    def is_open(self) -> bool:
        return self.severity != "info" and self.resolution is None

    def to_json(self) -> dict[str, Any]:
        extras = {
            "accepted_as": self.accepted_as,
            "phrase": self.phrase,
            "about": list(self.about),
            "words": list(self.words),
            "withheld": [withheld.to_json() for withheld in self.withheld],
        }
        return {
            "id": self.id,
            "code": str(self.code),
            "severity": self.severity,
            "state": "open" if self.is_open else "resolved",
            "message": self.message,
            "action": self.action,
            "resolution": self.resolution,
            "sources": [source.to_json() for source in self.sources],
            **{key: items for key, items in extras.items() if items},
        }

    @classmethod
    def from_json(cls, source: dict[str, Any]) -> "Finding":
        return cls(
            Code(source["code"]),
            source["message"],
            tuple(map(Source.from_json, source["sources"])),
            source.get("resolution"),
            tuple(source.get("about", ())),
            tuple(source.get("words", ())),
            tuple(map(Withheld.from_json, source.get("withheld", ()))),
            tuple(map(cls.from_json, source.get("parts", ()))),
            phrase=source.get("phrase"),
        )
