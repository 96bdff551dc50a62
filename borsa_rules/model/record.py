"""What one file states. Records are the product's memory: the history is derived from them alone."""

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
from borsa_rules.model.jsonfile import dump
from borsa_rules.model.migration import Reported, from_format_1
from borsa_rules.model.passage_digest import PassageDigest
from borsa_rules.model.reference import Reference
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement

FORMAT = 2


class Nature(StrEnum):
    """Only a general document touches general rules."""

    GENERAL = auto()
    INSTRUMENTS = auto()
    # Only in records of format 1.
    PROPOSAL = auto()
    UNRELATED = auto()


@dataclass(frozen=True)
class Identity:
    """`series` is `guide`, `eurotlx` or `rulebook`. `moves` names the parameters that go to the Guide."""

    id: str
    kind: str
    series: str
    whole: bool
    version: str | None
    published: date | None
    effective: date | None
    moves: tuple[str, ...] = ()
    nature: Nature = Nature.GENERAL

    def to_json(self) -> dict[str, Any]:
        dates = {key: day and day.isoformat() for key, day in vars(self).items() if key in ("published", "effective")}
        return vars(self) | dates | {"moves": list(self.moves), "nature": str(self.nature)}

    @classmethod
    def from_json(cls, source: dict[str, Any]) -> "Identity":
        published, effective = (source[key] and date.fromisoformat(source[key]) for key in ("published", "effective"))
        fields = (source[key] for key in ("id", "kind", "series", "whole", "version"))
        id, kind, series, whole, version = fields
        nature = Nature(source.get("nature", Nature.GENERAL))
        return cls(id, kind, series, whole, version, published, effective, tuple(source["moves"]), nature)


@dataclass
class Coverage:
    """What became of each figure in the parameter sections."""

    values: int = 0
    conditions: int = 0
    ignored: dict[str, int] = field(default_factory=dict)
    leftovers: list[Source] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        leftovers = [source.to_json() for source in self.leftovers]
        return vars(self) | {"ignored": dict(sorted(self.ignored.items())), "leftovers": leftovers}

    @classmethod
    def from_json(cls, source: dict[str, Any]) -> "Coverage":
        leftovers = list(map(Source.from_json, source["leftovers"]))
        return cls(source["values"], source["conditions"], source["ignored"], leftovers)


class Mentioned(NamedTuple):
    """A family of parameters that a section speaks of, on one market. Whatever the words leave open is empty."""

    section: str
    market: str
    family: str


@dataclass
class Record:
    """`read_with` holds a digest of each thing that shaped the reading: reader, lexicon and corrections.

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
    mentions: list[Mentioned] = field(default_factory=list)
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
        """`reported` returns the findings.json that was published with it, which a record of format 1 needs."""
        try:
            source = json.loads(data)
            if source["format"] not in (1, FORMAT):
                raise InputError(f"{name}: record format {source['format']} is not known here; upgrade borsa-rules")
            _require_catalogued(source["statements"], name)
            source = from_format_1(source, reported()) if source["format"] == 1 else source
            return cls(
                Identity.from_json(source["identity"]),
                source["sha256"],
                source["languages"],
                list(map(Statement.from_json, source["statements"])),
                list(map(Finding.from_json, source["findings"])),
                Coverage.from_json(source["coverage"]),
                source["read_with"],
                list(map(Doubt.from_json, source["doubts"])),
                list(map(Reference.from_json, source["references"])),
                [Mentioned(*mention) for mention in source["mentions"]],
                list(map(Source.from_json, source["sections"])),
                {digest: Source.from_json(place) for digest, place in source["quotes"].items()},
                list(map(PassageDigest.from_json, source.get("passages", ()))),
            )
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
            advice = "delete it and give its document again"
            raise InputError(f"{name}: damaged record ({type(error).__name__}: {error}); {advice}") from None


def _require_catalogued(statements: list[dict[str, Any]], name: str) -> None:
    """A record may have been read with a catalogue entry that its user has since removed."""
    named = {(statement["parameter"], statement["market"]) for statement in statements}
    lacking = {parameter for parameter, _ in named if parameter not in catalog().parameters}
    lacking |= {market for _, market in named if market not in catalog().markets}
    lacking |= {fact for statement in statements for fact in statement["scope"] if fact not in catalog().facts}
    if not lacking:
        scopes = {Scope.from_json(statement["scope"]) for statement in statements}
        named_facts = (
            (fact, scope[fact].values) for scope in scopes for fact in scope if "values" in catalog().facts[fact]
        )
        lacking = {
            value for fact, values in named_facts for value in values if value not in catalog().facts[fact]["values"]
        }
    if lacking:
        advice = "put it back into sources/catalog.toml, or delete this record and give its document again"
        raise InputError(f"{name}: the catalogue has no {min(lacking)!r}; {advice}")
