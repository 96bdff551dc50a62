"""What one file states. Records are the product's memory: the history is derived from them alone."""

import json
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from borsa_rules.model.catalog import MARKETS, PARAMETERS
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Finding
from borsa_rules.model.jsonfile import dump
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement

FORMAT = 1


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

    def to_json(self) -> dict[str, Any]:
        dates = {key: day and day.isoformat() for key, day in vars(self).items() if key in ("published", "effective")}
        return vars(self) | dates | {"moves": list(self.moves)}

    @classmethod
    def from_json(cls, source: dict[str, Any]) -> "Identity":
        published, effective = (source[key] and date.fromisoformat(source[key]) for key in ("published", "effective"))
        fields = (source[key] for key in ("id", "kind", "series", "whole", "version"))
        id, kind, series, whole, version = fields
        return cls(id, kind, series, whole, version, published, effective, tuple(source["moves"]))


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


@dataclass
class Record:
    """`read_with` holds a digest of each thing that shaped the reading: reader, lexicon and corrections."""

    identity: Identity
    sha256: str
    languages: list[str]
    statements: list[Statement]
    findings: list[Finding]
    coverage: Coverage
    read_with: dict[str, str] = field(default_factory=dict)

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
            }
        )

    @classmethod
    def loads(cls, data: bytes, name: str) -> "Record":
        advice = "delete it and give its document again"
        try:
            source = json.loads(data)
            if source["format"] != FORMAT:
                raise InputError(f"{name}: record format {source['format']} is not known here; upgrade borsa-rules")
            statements = list(map(Statement.from_json, source["statements"]))
            for statement in statements:
                if statement.parameter not in PARAMETERS or statement.market not in MARKETS:
                    raise ValueError(f"no {statement.parameter} on {statement.market}")
            findings = list(map(Finding.from_json, source["findings"]))
            identity, coverage = Identity.from_json(source["identity"]), Coverage.from_json(source["coverage"])
            return cls(
                identity, source["sha256"], source["languages"], statements, findings, coverage, source["read_with"]
            )
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
            raise InputError(f"{name}: damaged record ({type(error).__name__}: {error}); {advice}") from None
