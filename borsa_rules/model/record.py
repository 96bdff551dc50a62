"""What the parser read in one file. Records are stored, so that the history can be rebuilt without the files."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum, auto
from typing import Any, NamedTuple

from borsa_rules.model.catalog import catalog
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Finding
from borsa_rules.model.jsonfile import StoredByField, dump
from borsa_rules.model.migration import Reported, from_format_1
from borsa_rules.model.passage_digest import PassageDigest
from borsa_rules.model.reference import Reference
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement

FORMAT = 2


class Nature(StrEnum):
    """What a document is about: general rules, or named instruments only."""

    GENERAL = auto()
    INSTRUMENTS = auto()
    # Only in records of format 1.
    PROPOSAL = auto()
    UNRELATED = auto()


@dataclass(frozen=True)
class Identity(StoredByField):
    """The id, kind, version and dates of a document.

    `kind` is `guide` or `notice`, and `series` is `guide`, `eurotlx` or `rulebook`. A `whole` document holds a complete
    edition. `moves` names the parameters that it moves from a rulebook to the Guide.
    """

    id: str
    kind: str
    series: str
    whole: bool
    version: str | None
    published: date | None
    effective: date | None
    moves: tuple[str, ...] = ()
    nature: Nature = Nature.GENERAL


@dataclass
class Coverage(StoredByField):
    """What became of each figure in the parameter sections."""

    values: int = 0
    conditions: int = 0
    ignored: dict[str, int] = field(default_factory=dict)
    leftovers: list[Source] = field(default_factory=list)


class MentionedFamily(NamedTuple):
    """A family of parameters that a section mentions for one market. A section or market that is unknown is ""."""

    section: str
    market: str
    family: str


@dataclass
class Record:
    """The statements, doubts and findings of one file.

    `read_with` has a digest of the reader, of the lexicon and of the corrections that were used to parse the file.
    `sections` has the heading of each section, and `quotes` the place of each changeset's quote, by its digest.
    Only a whole Guide has `passages`.
    """

    identity: Identity
    sha256: str
    languages: list[str]
    statements: list[Statement]
    findings: list[Finding]
    coverage: Coverage
    read_with: dict[str, str] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)
    references: list[Reference] = field(default_factory=list)
    mentions: list[MentionedFamily] = field(default_factory=list)
    sections: list[Source] = field(default_factory=list)
    quotes: dict[str, Source] = field(default_factory=dict)
    passages: list[PassageDigest] = field(default_factory=list)

    @property
    def name(self) -> str:
        return ".".join([self.identity.id, *self.languages])

    def dumps(self) -> str:
        return dump(
            {
                "format": FORMAT,
                "identity": self.identity.to_json(),
                "sha256": self.sha256,
                "languages": self.languages,
                "read_with": self.read_with,
                "coverage": self.coverage.to_json(),
                "findings": [finding.to_json() for finding in self.findings],
                "statements": [statement.to_json() for statement in self.statements],
                "doubts": [doubt.to_json() for doubt in self.doubts],
                "references": [reference.to_json() for reference in self.references],
                "mentions": self.mentions,
                "sections": [source.to_json() for source in self.sections],
                "quotes": {digest: source.to_json() for digest, source in sorted(self.quotes.items())},
                "passages": [passage.to_json() for passage in self.passages],
            }
        )

    @classmethod
    def loads(cls, data: bytes, name: str, reported: Callable[[], Reported] = lambda: None) -> "Record":
        """Return the record in a file. `reported` gives the findings published with it, which format 1 needs."""
        try:
            source = json.loads(data)
            if source["format"] not in (1, FORMAT):
                raise InputError(f"{name}: record format {source['format']} is not known here; upgrade borsa-rules")
            _require_catalogued(_unknown_names(source["statements"]), name)
            source = from_format_1(source, reported()) if source["format"] == 1 else source
            statements = list(map(Statement.from_json, source["statements"]))
            _require_catalogued(_unknown_values({statement.scope for statement in statements}), name)
            return cls(
                Identity.from_json(source["identity"]),
                source["sha256"],
                source["languages"],
                statements,
                list(map(Finding.from_json, source["findings"])),
                Coverage.from_json(source["coverage"]),
                source["read_with"],
                list(map(Doubt.from_json, source["doubts"])),
                list(map(Reference.from_json, source["references"])),
                [MentionedFamily(*mention) for mention in source["mentions"]],
                list(map(Source.from_json, source["sections"])),
                {digest: Source.from_json(place) for digest, place in source["quotes"].items()},
                list(map(PassageDigest.from_json, source.get("passages", ()))),
            )
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
            advice = "delete it and give its document again"
            raise InputError(f"{name}: damaged record ({type(error).__name__}: {error}); {advice}") from None


def _unknown_names(statements: list[dict[str, Any]]) -> set[str]:
    """Return the parameters, markets and facts of stored statements that the catalogue lacks."""
    parameters = {statement["parameter"] for statement in statements}
    markets = {statement["market"] for statement in statements}
    facts = {fact for statement in statements for fact in statement["scope"]}
    known = catalog()
    return (parameters - set(known.parameters)) | (markets - set(known.markets)) | (facts - set(known.facts))


def _unknown_values(scopes: set[Scope]) -> set[str]:
    unknown: set[str] = set()
    for scope in scopes:
        for fact, condition in scope.items():
            if known := catalog().facts[fact].get("values"):
                unknown |= condition.values.difference(known)
    return unknown


def _require_catalogued(unknown: set[str], name: str) -> None:
    """Refuse a record that was read with a catalogue entry which its user has since removed."""
    if unknown:
        advice = "put it back into sources/catalog.toml, or delete this record and give its document again"
        raise InputError(f"{name}: the catalogue has no {min(unknown)!r}; {advice}")
