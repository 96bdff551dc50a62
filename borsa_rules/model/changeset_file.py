"""A changeset as a JSON file: its shape, its checks, and its entries as statements. See docs/changesets.md."""

import json
import re
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PrivateAttr,
    StrictBool,
    StringConstraints,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from borsa_rules.model.catalog import catalog
from borsa_rules.model.changeset import PARSER
from borsa_rules.model.corrections import Sha256
from borsa_rules.model.document import Box, Place
from borsa_rules.model.errors import InputError
from borsa_rules.model.outcome import UNKNOWN, Outcome
from borsa_rules.model.passage_digest import PassageDigest
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source, shorten
from borsa_rules.model.statement import Statement
from borsa_rules.model.tomlfile import Filled, TomlEntry, require
from borsa_rules.model.typed_values import check_condition, parse_facts, parse_markets_and_cases, parse_value

FORMAT = 1
# Pass this as pydantic's context to skip checking the entries of a shipped file, which the tests do instead.
TESTED = "tested"
_ALL_PARAMETERS = "*"


def _iso_date(given: object) -> object:
    """Refuse the numbers that pydantic would take for timestamps."""
    if not isinstance(given, date) and not (isinstance(given, str) and re.fullmatch(r"20\d\d-\d\d-\d\d", given)):
        raise ValueError(f"{given!r} is not a date such as 2021-11-15")
    return given


def _as_text(given: object) -> object:
    return str(given) if isinstance(given, int) and not isinstance(given, bool) else given


Day = Annotated[date, BeforeValidator(_iso_date)]
DocumentId = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]{0,99}$")]
Number = Annotated[int, Field(ge=1)]


class Formula(TomlEntry):
    """A multiple of another parameter; or, in an entry that `adjusts`, of the value that it adjusts."""

    factor: Annotated[Decimal, Field(gt=0, max_digits=12)]
    of: str | None = None
    given: dict[str, StrictBool | Annotated[str, BeforeValidator(_as_text)]] = Field(
        {}, alias="with", description="Facts that the other parameter is read with."
    )


class Prose(TomlEntry):
    """A duty given in words: the figures in it, and a digest of its wording."""

    figures: list[str]
    digest: Filled


class SecondPlace(TomlEntry):
    """Another place that gives the same value, such as the other language's."""

    page: Number | None = None
    line: Number | None = None
    box: Box | None = None
    section: Filled | None = None
    language: Literal["it", "en"] | None = None

    def source(self, document: str) -> Source:
        return Source(document, self.language, self.section, Place(self.line, self.page, self.box))


class Change(TomlEntry):
    """One value, for some cases, from one day."""

    parameter: str = Field(_ALL_PARAMETERS, description="Only a repeal may leave it out, to repeal every parameter.")
    facts: dict[str, Any] = Field(description="A fact left out means all its values, or its default if it has one.")
    value: str | Decimal | Formula | Prose = Field(description='Such as "±12%", "400 EMS", "no_limit" or "unknown".')
    start: Day = Field(alias="from")
    to: Day | None = Field(None, description="The last day of a temporary measure.")
    quote: Filled | None = Field(
        None, description="A few words that occur in the document, or in one that it replaces."
    )
    page: Number | None = Field(None, description="For a value that cannot be quoted, such as one in a picture.")
    line: Number | None = None
    box: Box | None = None
    section: Filled | None = None
    language: Literal["it", "en"] | None = None
    also: list[SecondPlace] = Field([])
    temporary: StrictBool = Field(default=False, description="It holds until further notice.")
    adjusts: Literal["stress", "price", "instrument"] | None = Field(None, description="It scales other rules.")
    row: StrictBool = Field(
        default=False, description="It replaces the row for the same cases, and leaves narrower rows alone."
    )
    other: StrictBool = Field(default=False, description="It is the row for the cases that its neighbours leave.")
    struck: StrictBool = Field(default=False, description="The row is struck out, and `value` is the one that ends.")
    stays: StrictBool = Field(
        default=False, description="The rulebook keeps it, though its parameter moves to the Guide."
    )
    old: str | None = Field(None, description="The value that the document shows as replaced.")
    note: Filled | None = Field(None, description="Why the passage is read so, where that is not plain.")

    @model_validator(mode="after")
    def _check(self, info: ValidationInfo) -> Self:
        if info.context == TESTED:
            return self
        if self.parameter != _ALL_PARAMETERS:
            require([self.parameter], catalog().parameters, "parameter")
        elif self.value != "unknown":
            raise ValueError('give the `parameter`; only a repeal, with the value "unknown", may leave it out')
        if self.to and self.to < self.start:
            raise ValueError(f"it ends on {self.to}, before it starts")
        if (self.other or self.struck) and not self.row:
            raise ValueError("`other` and `struck` need `row`")
        for fact, given in self.facts.items():
            check_condition(fact, given)
        list(self.statements(Source("")))
        return self

    def statements(self, source: Source) -> Iterator[Statement]:
        """Yield one statement for each of its markets and parameters."""
        markets, cases = parse_markets_and_cases(self.facts)
        sources = (source, *(place.source(source.document) for place in self.also))
        for name in catalog().parameters if self.parameter == _ALL_PARAMETERS else [self.parameter]:
            outcome = self._outcome(name, cases)
            old = (parse_value(self.old, catalog().parameters[name], cases),) if self.old else ()
            for market in markets:
                yield Statement(
                    name,
                    market,
                    cases,
                    outcome,
                    sources,
                    adjusts=self.adjusts or "",
                    effective=self.start,
                    struck=self.struck,
                    old=old,
                    residual=self.other,
                    temporary=self.temporary or self.to is not None,
                    until=self.to,
                    exact=not self.row,
                    stays=self.stays,
                )

    def source(self, document: str, citation: str | None) -> Source:
        """Return the place that the entry itself gives, which its quote may make more exact."""
        place = Place(self.line, self.page, self.box)
        return Source(
            document, self.language, self.section, place, self.quote and shorten(self.quote), citation=citation
        )

    def _outcome(self, name: str, cases: Scope) -> Outcome:
        value, parameter = self.value, catalog().parameters[name]
        if isinstance(value, Prose):
            if "text" not in parameter.units:
                raise ValueError(f"{name} takes a figure, and no duty in words")
            return Outcome(unit="text", figures=tuple(value.figures), digest=value.digest)
        if isinstance(value, Formula):
            if value.of:
                require([value.of], catalog().parameters, "parameter")
                if set(catalog().parameters[value.of].units).isdisjoint(parameter.units):
                    raise ValueError(f"{name} is not measured as {value.of} is")
            elif not self.adjusts:
                raise ValueError("a formula needs `of`, unless the entry `adjusts` other rules")
            parse_facts(value.given)
            return Outcome(factor=value.factor, of=value.of, given=tuple(value.given.items()))
        return UNKNOWN if value == "unknown" else parse_value(str(value), parameter, cases)


class Described(TomlEntry):
    """What the document is, so that its changeset holds when neither its file nor its record is at hand."""

    kind: Literal["notice", "guide"]
    series: Literal["guide", "eurotlx", "rulebook"]
    whole: StrictBool
    version: Annotated[str, StringConstraints(pattern=r"^\d{1,4}(\.\d{1,4})?$")] | None = None
    published: Day | None = None
    effective: Day | None = None
    moves: list[str] = Field([], description="The parameters that it moves from a rulebook to the Guide.")
    files: Annotated[list[Sha256], Field(min_length=1, description="The SHA-256 of each file that was read.")]


class ApprovedPart(TomlEntry):
    """One line of a transcript, or one cell or paragraph of a PDF."""

    line: Number | None = None
    page: Number | None = None
    box: Box | None = None
    figures: Annotated[str, StringConstraints(pattern=r"^(\d+([.,]\d+)*( |$))*$")] = ""


class ApprovedPassage(TomlEntry):
    """A paragraph or a table that the approval covers. The entries at its places hold wherever it comes again."""

    digest: Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{16}\.\d+$")]
    section: Filled | None = None
    parts: Annotated[list[ApprovedPart], Field(min_length=1)]


class ChangesetFile(TomlEntry):
    """One author's list of what one document changes."""

    format: Literal[1] = 1
    document: DocumentId
    labelled_by: Filled = Field(description="The author.")
    approved_by: Filled | None = None
    approved_sections: list[Filled] = Field([], description="Limits the approval to these sections of a Guide.")
    replaces: list[DocumentId] = Field([], description="Earlier Notices whose changes this list stands instead of.")
    citation: Filled | None = Field(None, description="The source in words, where no document is held.")
    about: Described | None = None
    text_only: StrictBool = Field(default=False, description="The author saw the extracted text, and not the pages.")
    notes: list[str] = Field([], description="What the author wants a person to know.")
    dismissed: list[str] = Field([], description="The tokens that the approver saw, and found to alter nothing.")
    doubts: list[str] = Field([], description="Tokens that are neither used nor dismissed. Only a draft has any.")
    changes: list[Change] = Field(description="Where two entries cover a case, the later wins.")
    passages: list[ApprovedPassage] = Field([], description="Written when a whole Guide is approved.")
    _name: str = PrivateAttr("")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.doubts:
            advice = "check each in the document, correct `changes`, and take it off the list"
            raise ValueError(f"`doubts` still lists {self.doubts[0]!r}; {advice}")
        if self.labelled_by.casefold() == PARSER and not self.approved_by:
            raise ValueError("the parser has one vote already; give your name in `approved_by` or in `labelled_by`")
        if self.approved_sections and not self.approved_by:
            raise ValueError("`approved_sections` needs `approved_by`")
        if self.document in self.replaces:
            raise ValueError("`replaces` names the document itself")
        for number, change in enumerate(self.changes, 1):
            if not (change.quote or change.page or change.line or self.citation):
                raise ValueError(f"change no. {number} needs a `quote`, or a `page` if it cannot be quoted")
        return self

    @property
    def name(self) -> str:
        """The file's path, for errors."""
        return self._name

    def approved_passages(self) -> tuple[PassageDigest, ...]:
        """Return the passages that a later edition may take from it. There are none without an approval."""
        return tuple(PassageDigest.from_json(passage.model_dump()) for passage in self.passages if self.approved_by)

    @classmethod
    def parse(cls, text: str, name: str) -> "ChangesetFile":
        try:
            source = json.loads(text, parse_float=str, object_pairs_hook=without_repeats)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{name}: not valid JSON: {error}") from None
        if not isinstance(source, dict):
            raise InputError(f"{name}: a changeset is one JSON object, with `document`, `labelled_by` and `changes`")
        if str(source.get("format", FORMAT)).removesuffix(".0") != str(FORMAT):
            raise InputError(f"{name}: format {source['format']!r} is not known here; upgrade borsa-rules")
        return cls.checked(source | {"format": FORMAT}, name)

    @classmethod
    def checked(cls, source: dict[str, Any], name: str) -> "ChangesetFile":
        """Return the changeset, or raise an error that names the file, the entry and the cause."""
        try:
            parsed = cls.model_validate(source)
        except ValidationError as error:
            raise InputError(_error_message(name, error)) from None
        parsed._name = name
        return parsed

    def to_json(self) -> dict[str, Any]:
        return {"format": FORMAT} | self.model_dump(mode="json", by_alias=True, exclude_defaults=True)


def json_schema() -> dict[str, Any]:
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return dialect | ChangesetFile.model_json_schema() | {"title": f"A borsa-rules changeset, format {FORMAT}"}


def _error_message(name: str, error: ValidationError) -> str:
    """Return the file, the entry and the cause of the first fault."""
    # A misspelt key is also a missing one, and the misspelling is the cause.
    first = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden" or _is_within_value(fault))
    steps = list(first["loc"])
    if len(steps) > 1 and steps[0] in ("changes", "passages") and isinstance(steps[1], int):
        steps = [f"{str(steps[0]).removesuffix('s')} no. {steps[1] + 1}", *steps[2:3]]
    keys = [step for step in steps if isinstance(step, str)]
    return f"{', '.join([name, *keys])}: {_cause(first)}"


def _is_within_value(fault: Mapping[str, Any]) -> bool:
    return fault["loc"][2:3] == ("value",) and len(fault["loc"]) > 3


def _cause(fault: Mapping[str, Any]) -> str:
    steps = fault["loc"]
    if _is_within_value(fault):
        return 'it is not a text such as "±12%", a formula, or a duty in words'
    if fault["type"] == "extra_forbidden":
        shapes: dict[str, type[TomlEntry]] = {"changes": Change, "about": Described, "passages": ApprovedPassage}
        shape = ChangesetFile if len(steps) == 1 else shapes[steps[0]]
        keys = [field.alias or key for key, field in shape.model_fields.items()]
        near = get_close_matches(str(steps[-1]), keys, n=1)
        return f"no such key; did you mean {near[0]!r}?" if near else "no such key"
    if fault["type"] == "missing":
        return "this key is missing"
    if fault["type"] == "string_pattern_mismatch" and steps[0] in ("document", "replaces"):
        return f"{fault['input']!r} is not an id like notice-6764-2021"
    return str(fault["msg"]).removeprefix("Value error, ")


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return a JSON object's pairs as a dict. Raises ValueError where `json` would keep the last of two values."""
    result = dict(pairs)
    if len(result) < len(pairs):
        keys = [key for key, _ in pairs]
        repeated = next(key for key in keys if keys.count(key) > 1)
        raise ValueError(f"the key {repeated!r} is given twice in one object")
    return result
