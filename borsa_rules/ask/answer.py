"""Checks a model's answer, and turns it into entries of a changeset. Nothing in an answer is ever executed."""

import hashlib
import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, StrictBool, Tag, ValidationError

from borsa_rules.ask.briefing import IN_WORDS
from borsa_rules.ask.passages import NumberedPassage
from borsa_rules.history.pack_rules import Json
from borsa_rules.model.changeset_file import Change, Day, DocumentId, Formula, Number, without_repeats
from borsa_rules.model.document import Text
from borsa_rules.model.source import Source
from borsa_rules.model.tomlfile import Filled, TomlEntry
from borsa_rules.pipeline.entries import place_of

# A model may answer with a whole changeset file. These keys are dropped, since the user names the author.
_IGNORED_KEYS = ("format", "labelled_by")
_LIST_OF_CHANGES = re.compile(r'(?<!\\)"changes"\s*:')
_FIGURE = re.compile(r"(?:[±+] ?)?\d(?:[\d.,]*\d)?(?: ?%)?")
_MAX_ERRORS = 20
_MAX_ENTRIES = 20_000
_MAX_OBJECTS_TRIED = 200

Value = str | Decimal | Formula


# The names of these pydantic classes appear in the JSON Schema in each prompt, so renaming one changes the prompts.
class SharedFields(TomlEntry):
    """The keys that an entry, a table, a column and a row may all have."""

    parameter: str | None = None
    facts: dict[str, Any] = Field({})
    start: Day | None = Field(None, alias="from")
    to: Day | None = None
    temporary: StrictBool | None = None
    adjusts: Literal["stress", "price", "instrument"] | None = None
    row: StrictBool | None = None
    other: StrictBool | None = None
    struck: StrictBool | None = None
    passage: Number | None = None
    page: Number | None = None
    quote: Filled | None = None


class SingleChange(SharedFields):
    value: Value


class AnswerRow(SharedFields):
    values: list[Value | None]


class AnswerTable(SharedFields):
    columns: list[SharedFields] = Field(default_factory=lambda: [SharedFields.model_construct()])
    rows: list[AnswerRow]


def _tag(item: object) -> str:
    return "table" if isinstance(item, dict) and "rows" in item else "entry"


class Answer(TomlEntry):
    document: DocumentId | None = None
    start: Day | None = Field(None, alias="from")
    replaces: list[DocumentId] = Field([])
    notes: list[str] = Field([])
    changes: list[
        Annotated[Annotated[SingleChange, Tag("entry")] | Annotated[AnswerTable, Tag("table")], Discriminator(_tag)]
    ]


class InvalidAnswer(Exception):
    """An answer was refused. The message lists its errors, and is meant to be shown to the model."""

    def __init__(self, errors: Sequence[str]) -> None:
        listed = list(errors[:_MAX_ERRORS])
        if len(errors) > _MAX_ERRORS:
            listed.append(f"There are {len(errors) - _MAX_ERRORS} more errors.")
        super().__init__("\n".join(f"- {error}" for error in listed))


@dataclass(frozen=True)
class CheckedAnswer:
    """The content of an answer that has passed all checks."""

    changes: Sequence[Change]
    replaces: Sequence[str]
    notes: Sequence[str]


@dataclass(frozen=True)
class AnswerChecker:
    """Checks the answers on one document.

    `is_quoted` says whether an entry's quote is in the document, or in one of the Notices that it replaces.
    """

    document: str
    passages: Mapping[int, NumberedPassage]
    replaceable: Sequence[str]
    is_quoted: Callable[[Change, Sequence[str]], bool]

    def check(self, text: str) -> CheckedAnswer:
        """Return an answer's checked content, or raise InvalidAnswer with a list of its errors."""
        answer = _parse(text)
        errors = [
            f"replaces: {name} is not among the Notices cited that can be replaced"
            for name in answer.replaces
            if name not in self.replaceable
        ]
        if answer.document not in (None, self.document):
            errors.append(f"document: the prompt is about {self.document}, not {answer.document}")
        changes = []
        for label, keys, from_right in _flat_values(answer):
            try:
                changes.append(self._change(keys, from_right, answer.replaces))
            except ValidationError as error:
                errors += [f"{label}, {cause}" for cause in _error_messages(error)]
            except ValueError as error:
                errors.append(f"{label}: {error}")
        if errors:
            raise InvalidAnswer(errors)
        return CheckedAnswer(changes, answer.replaces, answer.notes)

    def _change(self, keys: Json, from_right: int, replaces: Sequence[str]) -> Change:
        number = keys.pop("passage", None)
        if number is None and not (keys.get("quote") or keys.get("page")):
            raise ValueError("give the `passage` that it comes from")
        if number is not None and number not in self.passages:
            raise ValueError(f"the document has no passage {number}")
        if keys["facts"].keys().isdisjoint(("market", "isin")):
            raise ValueError("give the `market` among its facts")
        if keys.get("other") or keys.get("struck"):
            keys.setdefault("row", True)
        if number is not None:
            keys = self._with_place(keys, self.passages[number], from_right)
        change = Change.model_validate(keys)
        if change.quote and not self.is_quoted(change, replaces):
            raise ValueError(f"the quote {change.quote!r} is not in the document")
        return change

    def _with_place(self, keys: Json, passage: NumberedPassage, from_right: int) -> Json:
        """Return the keys with the passage's page, line and section added, citing the figure's own cell if found."""
        text, printed = _find_figure(keys["value"], passage.texts, from_right)
        location = passage.location
        placed = keys | place_of(Source(self.document, location.language, location.section, text.place))
        if keys["value"] == IN_WORDS:
            words = " ".join(cell.live for cell in passage.texts)
            digest = hashlib.sha256("".join(words.split()).encode()).hexdigest()[:12]
            placed["value"] = {"figures": re.findall(r"\d+(?:\.\d+)?", words), "digest": digest}
        if printed:
            placed.setdefault("quote", printed)
        return placed


def answer_schema() -> dict[str, Any]:
    """Return the JSON Schema of an answer, without the titles and defaults that would only lengthen a prompt."""

    def shortened(item: Any) -> Any:
        if isinstance(item, list):
            return list(map(shortened, item))
        if not isinstance(item, dict):
            return item
        kept = {key: shortened(inner) for key, inner in item.items() if key not in ("title", "default", "description")}
        choices = kept.get("anyOf", [])
        return choices[0] if choices[1:] == [{"type": "null"}] else kept

    schema: dict[str, Any] = shortened(Answer.model_json_schema())
    return schema


def _parse(text: str) -> Answer:
    source = _json_in(text)
    try:
        return Answer.model_validate({key: item for key, item in source.items() if key not in _IGNORED_KEYS})
    except ValidationError as error:
        raise InvalidAnswer(list(dict.fromkeys(_error_messages(error)))) from None


def _json_in(text: str) -> Json:
    """Return the one JSON object that has `changes`, ignoring any code fence or prose around it."""
    lists = list(_LIST_OF_CHANGES.finditer(text))
    if len(lists) != 1:
        count = "more than one JSON object" if lists else "no JSON object"
        raise InvalidAnswer([f"it holds {count} with `changes`; give exactly one"])
    decoder = json.JSONDecoder(parse_float=str, object_pairs_hook=without_repeats)
    starts = [match.start() for match in re.finditer(r'\{\s*"', text[: lists[0].end()])]
    cause = "`changes` is not a key of the outermost object"
    for start in starts[-_MAX_OBJECTS_TRIED:]:
        try:
            source, end = decoder.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            cause = f"it is not valid JSON: {error}"
            continue
        if end > lists[0].end() and "changes" in source:
            return dict(source)
    raise InvalidAnswer([cause])


def _error_messages(error: ValidationError) -> Iterator[str]:
    """Yield each validation error with its place, such as "change no. 2, row no. 1"."""
    nouns = {"changes": "change", "rows": "row", "columns": "column", "values": "value"}
    for detail in error.errors():
        path: list[str] = []
        cause = detail["msg"].removeprefix("Value error, ")
        for step in detail["loc"]:
            if step in ("entry", "table"):
                continue
            if path and path[-1].split()[:1] == ["value"]:
                # Pydantic reports on each type that a value may have. One message covers them all.
                cause = 'it is not a text such as "±12%", or a formula'
                break
            if isinstance(step, int):
                path[-1] = f"{nouns.get(path[-1], path[-1])} no. {step + 1}"
            else:
                path.append(step)
        yield f"{', '.join(path)}: {cause}" if path else cause


def _flat_values(answer: Answer) -> Iterator[tuple[str, Json, int]]:
    """Yield for each value a label for errors, all its keys, and the number of its column counted from the right."""
    common = {"from": answer.start} if answer.start else {}
    cells = (len(row.values) for item in answer.changes if isinstance(item, AnswerTable) for row in item.rows)
    if len(answer.changes) + sum(cells) > _MAX_ENTRIES:
        raise InvalidAnswer([f"it has more than {_MAX_ENTRIES} values"])
    for number, item in enumerate(answer.changes, 1):
        if isinstance(item, SingleChange):
            yield f"change no. {number}", common | _merged(item) | {"value": item.value}, 1
            continue
        for row_number, row in enumerate(item.rows, 1):
            label = f"change no. {number}, row no. {row_number}"
            if len(row.values) != len(item.columns):
                raise InvalidAnswer([f"{label}: it has {len(row.values)} values for {len(item.columns)} columns"])
            for index, (column, value) in enumerate(zip(item.columns, row.values, strict=True)):
                if value is not None:
                    keys = common | {"row": True} | _merged(item, column, row) | {"value": value}
                    yield f"{label}, value no. {index + 1}", keys, len(row.values) - index


def _merged(*layers: SharedFields) -> Json:
    """Return the keys of the layers together. A later layer wins, and their facts are merged."""
    keys: Json = {}
    for layer in layers:
        given = layer.model_dump(by_alias=True, exclude_none=True, include=set(SharedFields.model_fields))
        keys |= given | {"facts": keys.get("facts", {}) | layer.facts}
    return keys


def _find_figure(value: object, texts: Sequence[Text], from_right: int) -> tuple[Text, str | None]:
    """Return the cell that prints a value's first figure, and that figure as printed; or the first cell, and None."""
    if isinstance(value, str) and (wanted := _FIGURE.search(value)):
        # The value's given column is tried first, since a row may print one figure twice.
        for text in (*texts[-from_right:][:1], *texts):
            for figure in _FIGURE.findall(text.live):
                if _digits(figure) == _digits(wanted[0]):
                    return text, figure
    return next(text for text in texts if text.printed), None


def _digits(figure: str) -> str:
    """Return a figure's digits in a form for comparison, so that "1,000.00" and "1.000" both give "1000"."""
    return re.sub(r"\D", "", re.sub(r"(?:[.,]0{1,2}|(?<=[.,]\d)0)$", "", figure.rstrip(" %")))
