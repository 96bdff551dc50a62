"""Something that a person must look at, or should know."""

import hashlib
from dataclasses import dataclass
from typing import Any

from borsa_rules.model.source import Source

_CORRECT = "Write a correction that reads it."
_TEACH = "Teach the lexicon its words, or write a correction; accept it if it is no parameter."
_LOOK = "Look at the page; accept it if `borsa-rules extract` reads it rightly, or write a correction."
_ACCEPT = "Check the sources; then accept it, or write a correction."

# Code to severity and what to do. Codes are stable: other systems filter on them.
CODES = {
    "unreadable_page": ("error", "Get a PDF with text on that page. Accept it if the page holds no parameter."),
    "reader_disagreement": ("error", _LOOK),
    "unclear_wrap": ("error", _LOOK),
    "unclear_strike": ("error", _LOOK),
    "no_second_reading": ("warning", "Look at the page; accept it if the published values are right."),
    "undated_document": ("error", "Supply the date in a correction. Until then the document changes nothing."),
    "unreadable_version": ("warning", "Supply the version in a correction."),
    "uncertain_date": ("warning", "Check when it takes effect; accept it, or supply the date in a correction."),
    "no_parameters": ("info", "Nothing."),
    "appended_edition": ("info", "Nothing: the appended edition is not read."),
    "fused_value": ("error", _CORRECT),
    "unreadable_value": ("error", _CORRECT),
    "impossible_value": ("error", _CORRECT),
    "conflicting_values": ("error", _CORRECT),
    "unknown_label": ("error", _TEACH),
    "leftover_figure": ("error", _TEACH),
    "market_mismatch": ("warning", "Accept it if the chapter's market is the one meant."),
    "language_mismatch": ("error", 'Accept it to confirm the Italian, or with use = "en" if the Italian is damaged.'),
    "duplicate_document": ("warning", "Keep the better file and remove the other."),
    "stale_record": ("warning", "Give the original file again, so that it is read anew."),
    "old_value_mismatch": ("warning", _ACCEPT),
    "missing_editions": ("info", "Add them if you have them. Until then, answers in the gap are `carried`."),
    "move_mismatch": ("warning", _ACCEPT),
    "implausible_jump": ("warning", _ACCEPT),
    "rule_vanished": ("warning", "Accept it if Borsa dropped the rule; else see why it was not read."),
    "expectation_failed": ("error", _ACCEPT),
}


@dataclass(frozen=True, slots=True)
class Finding:
    """`resolution` is the reason given in its acceptance."""

    code: str
    message: str
    sources: tuple[Source, ...]
    resolution: str | None = None

    @property
    def id(self) -> str:
        """From what was found, not from where: an acceptance outlives a new layout, but not a new value."""
        documents = sorted({source.document for source in self.sources})
        return f"{self.code}-{hashlib.sha256(repr((documents, self.message)).encode()).hexdigest()[:10]}"

    @property
    def severity(self) -> str:
        return CODES[self.code][0]

    @property
    def is_open(self) -> bool:
        return self.severity != "info" and self.resolution is None

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "code": self.code,
            "severity": self.severity,
            "state": "open" if self.is_open else "resolved",
            "message": self.message,
            "action": CODES[self.code][1],
            "resolution": self.resolution,
            "sources": [source.to_json() for source in self.sources],
        }

    @classmethod
    def from_json(cls, source: dict[str, Any]) -> "Finding":
        sources = tuple(map(Source.from_json, source["sources"]))
        return cls(source["code"], source["message"], sources, source.get("resolution"))
