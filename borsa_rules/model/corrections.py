"""What a person has decided about the sources: readings of damaged text, dates, and accepted findings."""

import hashlib
from collections.abc import Sequence
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from borsa_rules.model.tomlfile import Entry, parse_toml

FORMAT = 1
Sha256 = Annotated[str, StringConstraints(pattern=r"^[0-9a-fA-F]{64}$", to_lower=True, strip_whitespace=True)]
Filled = Annotated[str, StringConstraints(min_length=1, strip_whitespace=True)]


class _Decision(Entry):
    reason: Filled
    labelled_by: Filled


class Correction(_Decision):
    """`reading` takes the place of `printed`; `~~` marks struck text in it. `live` lifts a false strike."""

    file: Sha256
    line: int | None = None
    page: int | None = None
    occurrence: Annotated[int, Field(ge=1)] | None = None
    printed: str
    reading: str | None = None
    live: bool = False

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if (self.line is None) == (self.page is None):
            raise ValueError("give either `line` or `page`")
        if self.reading is None and not self.live:
            raise ValueError("give a `reading`, or `live = true`")
        return self


class Dating(_Decision):
    file: Sha256
    effective: date | None = None
    version: Annotated[str, StringConstraints(pattern=r"^\d+(\.\d+)?$")] | None = None


class Acceptance(_Decision):
    """`use` says which language to publish where the two disagree."""

    finding: Filled
    use: Literal["it", "en"] = "it"


class Corrections(Entry):
    correction: list[Correction] = []
    dating: list[Dating] = []
    acceptance: list[Acceptance] = []

    @classmethod
    def parse(cls, files: Sequence[tuple[str, str]]) -> "Corrections":
        """From the names and texts of files. Of two entries for one thing, the later wins."""
        parsed = [parse_toml(text, name, cls, FORMAT) for name, text in files]
        return cls(
            correction=list(
                {
                    (c.file, c.line, c.page, c.printed, c.occurrence): c for one in parsed for c in one.correction
                }.values()
            ),
            dating=list({entry.file: entry for one in parsed for entry in one.dating}.values()),
            acceptance=list({entry.finding: entry for one in parsed for entry in one.acceptance}.values()),
        )

    def of_file(self, sha256: str) -> "Corrections":
        return Corrections(
            correction=[one for one in self.correction if one.file == sha256],
            dating=[one for one in self.dating if one.file == sha256],
        )

    @property
    def digest(self) -> str:
        """Changes when a reading would: rewording a reason does not count."""
        entries = sorted(
            one.model_dump_json(exclude={"reason", "labelled_by"}) for one in [*self.correction, *self.dating]
        )
        return hashlib.sha256(repr(entries).encode()).hexdigest()[:16] if entries else ""
