"""Checks a model's answer, and turns it into entries of a changeset. An answer is data, and can do nothing else."""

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
from borsa_rules.model.changeset_file import Change, Day, DocumentId, Formula, Number, without_repeats
from borsa_rules.model.document import Text
from borsa_rules.model.source import Source
from borsa_rules.model.tomlfile import Filled, TomlEntry
from borsa_rules.pipeline.entries import Json, place_of

# A model may well answer with a whole changeset. Who wrote it is the user's to say.
_IGNORED_KEYS = ("format", "labelled_by")
_LIST_OF_CHANGES = re.compile(r'(?<!\\)"changes"\s*:')
_FIGURE = re.compile(r"(?:[±+] ?)?\d(?:[\d.,]*\d)?(?: ?%)?")
_MOST_ERRORS = 20
_MOST_ENTRIES = 20_000
_MOST_STARTS = 200

Value = str | Decimal | Formula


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


def _kind(item: object) -> str:
    return "table" if isinstance(item, dict) and "rows" in item else "entry"


class Answer(TomlEntry):
    document: DocumentId | None = None
    start: Day | None = Field(None, alias="from")
    replaces: list[DocumentId] = Field([])
    notes: list[str] = Field([])
    changes: list[
        Annotated[Annotated[SingleChange, Tag("entry")] | Annotated[AnswerTable, Tag("table")], Discriminator(_kind)]
    ]


class InvalidAnswer(Exception):
    def __init__(self, errors: Sequence[str]) -> None:
        more = [f"There are {len(errors) - _MOST_ERRORS} more errors."] if len(errors) > _MOST_ERRORS else []
        super().__init__("\n".join(f"- {error}" for error in [*errors[:_MOST_ERRORS], *more]))


@dataclass(frozen=True)
class AnswerReading:
    """What a valid answer says."""

    changes: Sequence[Change]
    replaces: Sequence[str]
    notes: Sequence[str]


@dataclass(frozen=True)
class AnswerChecker:
    """`is_quoted` says whether an entry's quote is in the document, or in one of the Notices named."""

    document: str
    passages: Mapping[int, NumberedPassage]
    replaceable: Sequence[str]
    is_quoted: Callable[[Change, Sequence[str]], bool]

    def check(self, text: str) -> AnswerReading:
        """Return what an answer says, or raise InvalidAnswer with all that is wrong with it."""
        answer = _parsed(text)
        errors = [
            f"replaces: {name} is not among the Notices cited that can be replaced"
            for name in answer.replaces
            if name not in self.replaceable
        ]
        if answer.document not in (None, self.document):
            errors.append(f"document: the prompt is about {self.document}, not {answer.document}")
        changes = []
        for label, keys, from_right in _flattened(answer):
            try:
                changes.append(self._change(keys, from_right, answer.replaces))
            except ValidationError as error:
                errors += [f"{label}, {cause}" for cause in _causes(error)]
            except ValueError as error:
                errors.append(f"{label}: {error}")
        if errors:
            raise InvalidAnswer(errors)
        return AnswerReading(changes, answer.replaces, answer.notes)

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
            keys = self._placed(keys, self.passages[number], from_right)
        change = Change.model_validate(keys)
        if change.quote and not self.is_quoted(change, replaces):
            raise ValueError(f"the quote {change.quote!r} is not in the document")
        return change

    def _placed(self, keys: Json, passage: NumberedPassage, from_right: int) -> Json:
        """Return the keys with the place of the passage, narrowed to the cell that prints the figure, if one does."""
        text, printed = _printed(keys["value"], passage.texts, from_right)
        location = passage.location
        placed = keys | place_of(Source(self.document, location.language, location.section, text.place))
        if keys["value"] == IN_WORDS:
            words = " ".join(one.live for one in passage.texts)
            digest = hashlib.sha256("".join(words.split()).encode()).hexdigest()[:12]
            placed["value"] = {"figures": re.findall(r"\d+(?:\.\d+)?", words), "digest": digest}
        return ({"quote": printed} if printed else {}) | placed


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


def _parsed(text: str) -> Answer:
    source = _json_in(text)
    try:
        return Answer.model_validate({key: item for key, item in source.items() if key not in _IGNORED_KEYS})
    except ValidationError as error:
        raise InvalidAnswer(list(dict.fromkeys(_causes(error)))) from None


def _json_in(text: str) -> Json:
    """Return the one object that has `changes`, whatever code fence or prose stands around it."""
    lists = list(_LIST_OF_CHANGES.finditer(text))
    if len(lists) != 1:
        count = "more than one JSON object" if lists else "no JSON object"
        raise InvalidAnswer([f"it holds {count} with `changes`; give exactly one"])
    decoder = json.JSONDecoder(parse_float=str, object_pairs_hook=without_repeats)
    starts = [found.start() for found in re.finditer(r'\{\s*"', text[: lists[0].end()])]
    cause = "`changes` is not a key of the outermost object"
    for start in starts[-_MOST_STARTS:]:
        try:
            source, end = decoder.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            cause = f"it is not valid JSON: {error}"
            continue
        if end > lists[0].end() and "changes" in source:
            return dict(source)
    raise InvalidAnswer([cause])


def _causes(error: ValidationError) -> Iterator[str]:
    nouns = {"changes": "change", "rows": "row", "columns": "column", "values": "value"}
    for fault in error.errors():
        steps: list[str] = []
        cause = fault["msg"].removeprefix("Value error, ")
        for step in (step for step in fault["loc"] if step not in ("entry", "table")):
            if steps and steps[-1].split()[:1] == ["value"]:
                cause = 'it is not a text such as "±12%", or a formula'
                break
            if isinstance(step, int):
                steps[-1] = f"{nouns.get(steps[-1], steps[-1])} no. {step + 1}"
            else:
                steps.append(step)
        yield f"{', '.join(steps)}: {cause}" if steps else cause


def _flattened(answer: Answer) -> Iterator[tuple[str, Json, int]]:
    """Yield each value with its name for errors, all its keys, and its column's place from the right."""
    common = {"from": answer.start} if answer.start else {}
    cells = (len(row.values) for item in answer.changes if isinstance(item, AnswerTable) for row in item.rows)
    if len(answer.changes) + sum(cells) > _MOST_ENTRIES:
        raise InvalidAnswer([f"it has more than {_MOST_ENTRIES} values"])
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
    keys: Json = {}
    for layer in layers:
        own = layer.model_dump(by_alias=True, exclude_none=True, include=set(SharedFields.model_fields))
        keys |= own | {"facts": keys.get("facts", {}) | layer.facts}
    return keys


def _printed(value: object, texts: Sequence[Text], from_right: int) -> tuple[Text, str | None]:
    """Return the cell that prints a value's first figure, and that figure as printed; or the first cell, and None."""
    wanted = _FIGURE.search(value) if isinstance(value, str) else None
    for text in (*texts[-from_right:][:1], *texts) if wanted else ():
        for figure in _FIGURE.findall(text.live):
            if wanted and _digits(figure) == _digits(wanted[0]):
                return text, figure
    return next(text for text in texts if text.printed), None


def _digits(figure: str) -> str:
    """Return the digits that are the same however a figure's decimals and thousands are marked."""
    return re.sub(r"\D", "", re.sub(r"(?:[.,]0{1,2}|(?<=[.,]\d)0)$", "", figure.rstrip(" %")))
