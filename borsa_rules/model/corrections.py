"""What a person has decided about the sources: readings of damaged text, dates, rulings, and accepted findings."""

import hashlib
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from borsa_rules.model.ruling import Ruling
from borsa_rules.model.tomlfile import Filled, SignedEntry, TomlDate, TomlEntry, parse_toml

FORMAT = 1
Sha256 = Annotated[str, StringConstraints(pattern=r"^[0-9a-fA-F]{64}$", to_lower=True, strip_whitespace=True)]


class Correction(SignedEntry):
    """A person's reading of damaged text.

    `reading` takes the place of `printed`, and `~~` marks struck text in it. `live` says that text which seems to be
    struck out is not.
    """

    file: Sha256
    line: int | None = None
    page: int | None = None
    occurrence: Annotated[int, Field(ge=1)] | None = None
    printed: str
    reading: str | None = None
    live: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.line is None) == (self.page is None):
            raise ValueError("give either `line` or `page`")
        if self.reading is None and not self.live:
            raise ValueError("give a `reading`, or `live = true`")
        return self


class Dating(SignedEntry):
    """The effective date or the version of a file in which it cannot be read."""

    file: Sha256
    effective: TomlDate | None = None
    version: Annotated[str, StringConstraints(pattern=r"^\d+(\.\d+)?$")] | None = None


class Acceptance(SignedEntry):
    """A person's decision to close a finding. `use` says which language to publish where the two disagree."""

    finding: Filled
    use: Literal["it", "en"] = "it"


class Corrections(TomlEntry):
    correction: list[Correction] = []
    dating: list[Dating] = []
    acceptance: list[Acceptance] = []
    ruling: list[Ruling] = []

    @classmethod
    def parse(cls, files: Sequence[tuple[str, str]]) -> "Corrections":
        """Return the entries of some files, each given as its name and its text. A later entry replaces an earlier."""
        parsed = [parse_toml(text, name, cls, FORMAT) for name, text in files]
        corrections = {
            (entry.file, entry.line, entry.page, entry.printed, entry.occurrence): entry
            for file in parsed
            for entry in file.correction
        }
        rulings = {
            ruling.subject: ruling.named(f"{name}, ruling no. {number}")
            for (name, _), file in zip(files, parsed, strict=True)
            for number, ruling in enumerate(file.ruling, 1)
        }
        return cls(
            correction=list(corrections.values()),
            dating=list({entry.file: entry for file in parsed for entry in file.dating}.values()),
            acceptance=list({entry.finding: entry for file in parsed for entry in file.acceptance}.values()),
            ruling=list(rulings.values()),
        )

    def of_file(self, sha256: str) -> "Corrections":
        return Corrections(
            correction=[entry for entry in self.correction if entry.file == sha256],
            dating=[entry for entry in self.dating if entry.file == sha256],
        )

    @property
    def digest(self) -> str:
        """A hash of the corrections and datings, without their reasons and authors, which alter no reading."""
        entries = sorted(
            entry.model_dump_json(exclude={"reason", "labelled_by"}) for entry in [*self.correction, *self.dating]
        )
        return hashlib.sha256(repr(entries).encode()).hexdigest()[:16] if entries else ""
