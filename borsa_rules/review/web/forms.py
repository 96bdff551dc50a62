"""An entry as the fields of a form, and back."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from borsa_rules.model.catalog import catalog
from borsa_rules.model.errors import InputError
from borsa_rules.review.entry import EntryKind, SettingsEntry
from borsa_rules.review.web.cases import parse_cases


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{text!r} is not a date such as 2021-11-15") from None


def _count(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text):
        raise ValueError(f"{text!r} is not a whole number")
    return int(text)


def _phrases(text: str) -> str:
    if not all(re.search(r"[^\W\d_]", phrase) for phrase in text.strip("; ").split(";")):
        raise ValueError("each phrase needs a word")
    return text


def _listed(text: str) -> list[str]:
    return text.replace(",", " ").split()


@dataclass(frozen=True)
class Field:
    """With no label, it is hidden. `choices` names a list of the page's."""

    key: str
    label: str = ""
    hint: str = ""
    required: bool = True
    choices: str = ""
    wide: bool = False
    parse: Callable[[str], Any] = str

    def typed(self, entry: SettingsEntry) -> str:
        return str(entry.fields.get(self.key) or "")


_WORDS = [
    Field("it", "Italian words", required=False, parse=_phrases),
    Field("en", "English words", required=False, parse=_phrases),
]
_CASES = "As in a look-up: instrument=share,warrant leverage=above 2 up to 3"
FIELDS = {
    EntryKind.TERM: [
        *_WORDS,
        Field("facts", "Cases that they name", _CASES, False, "cases", True, parse_cases),
        Field("measure", "Parameter that they name", required=False, choices="parameters", wide=True),
    ],
    EntryKind.NEUTRAL: _WORDS,
    EntryKind.VALUE: [
        Field("fact", "Fact", choices="facts"),
        Field("name", "Name in look-ups", "Such as btp_future"),
        Field("label", "Label", "These words are read as its name in any document.", wide=True),
    ],
    EntryKind.PARAMETER: [
        Field("name", "Name", "Such as quoting.update_period"),
        Field("units", "Units", choices="units", parse=_listed),
        Field("meaning", "Meaning", "These words are read as its name in any document.", wide=True),
    ],
    EntryKind.CORRECTION: [
        Field("file"),
        Field("page", required=False, parse=_count),
        Field("line", required=False, parse=_count),
        Field("occurrence", required=False, parse=_count),
        Field("printed", "Text as it was read", required=False),
        Field("reading", "Text as it should read", "Put ~~ around what is struck."),
    ],
    EntryKind.DATING: [
        Field("file"),
        Field("effective", "In force from", "YYYY-MM-DD", required=False, parse=_day),
        Field("version", "Version", required=False),
    ],
    EntryKind.ACCEPTANCE: [Field("finding"), Field("use", required=False)],
}
_EITHER = {
    EntryKind.TERM: [("it", "en"), ("facts", "measure")],
    EntryKind.NEUTRAL: [("it", "en")],
    EntryKind.DATING: [("effective", "version")],
}


def parse_entries(sent: Any) -> list[SettingsEntry]:
    """From the page's list of forms, each a mapping of texts with its `kind`."""
    is_sound = isinstance(sent, list) and all(
        isinstance(form, dict) and str(form.get("kind")) in FIELDS for form in sent
    )
    if not (is_sound and sent):
        raise InputError("Choose what to save.")
    return [_entry(EntryKind(form["kind"]), form) for form in sent]


def tidy(given: object) -> str:
    """On one line, and fit to be written as UTF-8."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", str(given or "")).split())


def _entry(kind: EntryKind, form: Mapping[str, Any]) -> SettingsEntry:
    fields: dict[str, Any] = {}
    labels = {field.key: field.label or field.key for field in FIELDS[kind]}
    for field in FIELDS[kind]:
        if text := tidy(form.get(field.key)):
            try:
                fields[field.key] = field.parse(text)
            except ValueError as error:
                raise InputError(f"{labels[field.key]}: {error}") from None
        elif field.required:
            raise InputError(f"Fill in “{labels[field.key]}”.")
        elif field.key == "printed":
            fields["printed"] = ""  # An empty cell can be corrected too.
    for first, second in _EITHER.get(kind, ()):
        if first not in fields and second not in fields:
            raise InputError(f"Fill in “{labels[first]}” or “{labels[second]}”.")
    if kind == EntryKind.VALUE and fields["name"] in catalog().facts.get(fields["fact"], {}).get("values", ()):
        raise InputError(f"The catalogue has {fields['fact']}={fields['name']} already. Write a term that names it.")
    return SettingsEntry(kind, fields)
