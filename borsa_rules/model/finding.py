"""Something that a person must look at, or should know."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from enum import StrEnum, auto
from typing import Any

from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source


class Code(StrEnum):
    """Codes are stable: other systems filter on them."""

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
        """Whether it says that a page may show something other than the text extracted from it."""
        unseen = (Code.UNREADABLE_PAGE, Code.PICTURE, Code.ATTACHMENT, Code.ANNOTATED_FIGURE, Code.TEXT_DISAGREEMENT)
        return self in (*unseen, Code.READER_DISAGREEMENT, Code.UNCLEAR_WRAP, Code.UNCLEAR_STRIKE)

    @property
    def problem(self) -> str:
        """What a finding's message says of the printed values that it quotes."""
        return _PROBLEMS.get(self, _PROBLEMS[Code.UNREADABLE_VALUE])


_PROBLEMS = {
    Code.FUSED_VALUE: "old and new values seem to have run together",
    Code.UNREADABLE_VALUE: "cannot be read",
    Code.IMPOSSIBLE_VALUE: "is not a possible value",
    Code.UNKNOWN_LABEL: "is qualified by words that are not understood",
    Code.UNREAD_CONDITION: "is qualified by words of negation, exception, condition or time",
    Code.LEFTOVER_FIGURE: "gives no known parameter",
    Code.MARKET_MISMATCH: "names another market than its chapter, whose market is used",
    Code.UNREAD_CHANGE: "may change something, and no value is read for it",
    Code.UNCLEAR_REACH: "may also be for cases that have a rule of their own",
    Code.UNCERTAIN_DATE: "it is not clear what takes effect on which day",
    Code.OLD_VALUE_MISMATCH: "its old value is not the one held for these cases",
    Code.UNCLEAR_REFERENCE: "what it says of an earlier Notice needs a person",
    Code.NOT_UNDERSTOOD: "is not understood, so the other language is read",
}

_CORRECT = "Write a correction that reads it."
_LOOK = "Look at the page; accept it if `borsa-rules extract` reads it rightly, or write a correction."
_ACCEPT = "Check the sources; then accept it, or write a correction."
_SETTLE = "Approve a changeset for the document; or accept this, if it changes no parameter."

# Severity, and what to do.
CODES = {
    Code.UNREADABLE_FILE: ("error", "Get a sound copy of the file, or take it out of the folder."),
    Code.UNREADABLE_PAGE: ("error", "Get a PDF with text on that page. Accept it if the page holds no parameter."),
    Code.PICTURE: ("error", _SETTLE),
    Code.ATTACHMENT: ("error", "Open the attached file. Approve a changeset; or accept this, if it changes nothing."),
    Code.ANNOTATED_FIGURE: ("error", "Look at the page; accept it if the printed figure holds, or write a ruling."),
    Code.READER_DISAGREEMENT: ("error", _LOOK),
    Code.TEXT_DISAGREEMENT: ("error", _LOOK),
    Code.UNCLEAR_WRAP: ("error", _LOOK),
    Code.UNCLEAR_STRIKE: ("error", _LOOK),
    Code.NO_SECOND_READING: ("warning", "Look at the page; accept it if the published values are right."),
    Code.UNDATED_DOCUMENT: ("error", "Supply the date in a correction."),
    Code.UNREADABLE_VERSION: ("warning", "Supply the version in a correction."),
    Code.UNCERTAIN_DATE: (
        "error",
        "Approve a changeset for the document; or accept this, if its dates are read rightly.",
    ),
    Code.NO_PARAMETERS: ("info", "Nothing."),
    Code.NO_ISIN: ("info", "Write a ruling with the instrument's ISIN, if you trade it."),
    Code.APPENDED_EDITION: ("info", "Nothing: the appended edition is not read."),
    Code.INCOMPLETE_GUIDE: ("error", "Get the whole Guide. Accept it if Borsa has dropped all that it lacks."),
    Code.FUSED_VALUE: ("error", _CORRECT),
    Code.UNREADABLE_VALUE: ("error", _CORRECT),
    Code.IMPOSSIBLE_VALUE: ("error", _CORRECT),
    Code.CONFLICTING_VALUES: ("error", _CORRECT),
    Code.UNKNOWN_LABEL: ("error", "Approve a changeset for the document; or teach the lexicon its words."),
    Code.UNREAD_CONDITION: ("error", _SETTLE),
    Code.LEFTOVER_FIGURE: ("error", _SETTLE),
    Code.UNREAD_CHANGE: ("error", _SETTLE),
    Code.UNCLEAR_REACH: ("error", "Approve a changeset for the document; or accept this, if those segments stay."),
    Code.MARKET_MISMATCH: ("warning", "Accept it if the chapter's market is the one meant."),
    Code.LANGUAGE_MISMATCH: (
        "error",
        'Accept it to confirm the Italian, or with use = "en" if the Italian is damaged.',
    ),
    Code.NOT_UNDERSTOOD: ("info", "Nothing now. A term for those words would serve a document in that language alone."),
    Code.DUPLICATE_DOCUMENT: ("warning", "Keep the better file and remove the other."),
    Code.STALE_RECORD: ("warning", "Give the original file again, so that it is read anew."),
    Code.MISSING_NOTICE: ("error", "Get that Notice and add it. Accept this if it set no parameter."),
    Code.UNCLEAR_REFERENCE: ("error", "Approve a changeset that replaces that Notice; or accept this, if it stands."),
    Code.OLD_VALUE_MISMATCH: ("error", "Add the missing editions; or accept this, if the rows are read rightly."),
    Code.MISSING_EDITIONS: ("info", "Add them if you have them. Until then, answers in the gap are `carried`."),
    Code.MOVE_MISMATCH: ("warning", _ACCEPT),
    Code.IMPLAUSIBLE_JUMP: ("warning", _ACCEPT),
    Code.RULE_VANISHED: ("warning", "Accept it if Borsa dropped those rules; else add them to a changeset."),
    Code.RULING_CONFLICT: ("warning", "Remove the ruling if the reading is right; else accept this."),
    Code.AUTHORS_DIFFER: ("error", "Check the document, and approve the author who is right."),
    Code.NOT_CONFIRMED: ("error", "Approve a changeset for the document, or add that of a second author."),
    Code.EXPECTATION_FAILED: ("error", _ACCEPT),
}


@dataclass(frozen=True, slots=True)
class Withheld:
    parameter: str
    market: str
    scope: Scope
    since: date

    def to_json(self) -> dict[str, Any]:
        where = {"parameter": self.parameter, "market": self.market}
        return where | {"scope": self.scope.to_json(), "from": self.since.isoformat()}

    @classmethod
    def from_json(cls, source: Mapping[str, Any]) -> "Withheld":
        scope, since = Scope.from_json(source["scope"]), date.fromisoformat(source["from"])
        return cls(source["parameter"], source["market"], scope, since)


@dataclass(frozen=True, slots=True)
class Finding:
    """`about` is what was found besides the printed values: markets, parameters, dates."""

    code: Code
    message: str
    sources: tuple[Source, ...]
    # Why it is accepted.
    resolution: str | None = None
    about: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    withheld: tuple[Withheld, ...] = ()
    # What earlier releases reported in its place, where that was worded otherwise or was several findings.
    parts: tuple["Finding", ...] = ()
    # The id in the acceptance that settles it, if that is an earlier one.
    accepted_as: str | None = None
    # The phrase that is not understood, as the document prints it.
    phrase: str | None = None

    @property
    def id(self) -> str:
        """From what was found, and in which document. It outlives new wording or layout, but not a new value."""
        digits = {re.sub(r"\D", "", source.printed or "") for source in self.sources}
        return self._id((sorted(self.about), sorted(digits)))

    @property
    def first_ids(self) -> list[str]:
        """The first release made ids from messages. To reword one, keep the old wording in `parts`."""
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
