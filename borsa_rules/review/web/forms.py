"""The form fields for each kind of settings entry, and the parsing of what the browser sends."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from flask import request

from borsa_rules.model.catalog import catalog
from borsa_rules.model.errors import InputError
from borsa_rules.review.settings_entry import EntryKind, SettingsEntry
from borsa_rules.review.web.cases import parse_cases


def _parse_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{text!r} is not a date such as 2021-11-15") from None


def _parse_whole_number(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text):
        raise ValueError(f"{text!r} is not a whole number")
    return int(text)


def _parse_phrases(text: str) -> str:
    if not all(re.search(r"[^\W\d_]", phrase) for phrase in text.strip("; ").split(";")):
        raise ValueError("each phrase needs a word")
    return text


def _parse_list(text: str) -> list[str]:
    return text.replace(",", " ").split()


@dataclass(frozen=True)
class FormField:
    """One input of a form. It is hidden if it has no label. `completions` names its autocomplete list."""

    key: str
    label: str = ""
    hint: str = ""
    required: bool = True
    completions: str = ""
    wide: bool = False
    parse: Callable[[str], Any] = str


_WORD_FIELDS = [
    FormField("it", "Italian words", required=False, parse=_parse_phrases),
    FormField("en", "English words", required=False, parse=_parse_phrases),
]
_CASES_HINT = "As in a look-up: instrument=share,warrant leverage=above 2 up to 3"
FIELDS = {
    EntryKind.TERM: [
        *_WORD_FIELDS,
        FormField(
            "facts",
            "Cases that they name",
            _CASES_HINT,
            required=False,
            completions="cases",
            wide=True,
            parse=parse_cases,
        ),
        FormField("measure", "Parameter that they name", required=False, completions="parameters", wide=True),
    ],
    EntryKind.NEUTRAL: _WORD_FIELDS,
    EntryKind.VALUE: [
        FormField("fact", "Fact", completions="facts"),
        FormField("name", "Name in look-ups", "Such as btp_future"),
        FormField("label", "Label", "These words are read as its name in any document.", wide=True),
    ],
    EntryKind.PARAMETER: [
        FormField("name", "Name", "Such as quoting.update_period"),
        FormField("units", "Units", completions="units", parse=_parse_list),
        FormField("meaning", "Meaning", "These words are read as its name in any document.", wide=True),
    ],
    EntryKind.CORRECTION: [
        FormField("file"),
        FormField("page", required=False, parse=_parse_whole_number),
        FormField("line", required=False, parse=_parse_whole_number),
        FormField("occurrence", required=False, parse=_parse_whole_number),
        FormField("printed", "Text as it was read", required=False),
        FormField("reading", "Text as it should read", "Put ~~ around what is struck."),
    ],
    EntryKind.DATING: [
        FormField("file"),
        FormField("effective", "In force from", "YYYY-MM-DD", required=False, parse=_parse_date),
        FormField("version", "Version", required=False),
    ],
    EntryKind.ACCEPTANCE: [FormField("finding"), FormField("use", required=False)],
}
# Pairs of optional fields, of which at least one must be filled in.
_EITHER = {
    EntryKind.TERM: [("it", "en"), ("facts", "measure")],
    EntryKind.NEUTRAL: [("it", "en")],
    EntryKind.DATING: [("effective", "version")],
}


def request_json() -> dict[str, Any]:
    body = request.get_json(silent=True)
    if not isinstance(body, dict):
        raise InputError("The request is not a JSON object.")
    return body


def parse_entries(forms: Any) -> list[SettingsEntry]:
    """Return the entries for a list of forms, each of which has its `kind` and the text of its fields."""
    is_list = isinstance(forms, list) and forms
    if not (is_list and all(isinstance(form, dict) and str(form.get("kind")) in FIELDS for form in forms)):
        raise InputError("Choose what to save.")
    return [_parse_entry(EntryKind(form["kind"]), form) for form in forms]


def clean_text(given: object) -> str:
    """Return a field's text on one line, without control codes or anything that UTF-8 cannot encode."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", str(given or "")).split())


def _parse_entry(kind: EntryKind, form: Mapping[str, Any]) -> SettingsEntry:
    fields: dict[str, Any] = {}
    labels = {field.key: field.label or field.key for field in FIELDS[kind]}
    for field in FIELDS[kind]:
        if text := clean_text(form.get(field.key)):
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
