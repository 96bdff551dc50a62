"""Converts between an entry of a changeset and the fields of the page's editor."""

from typing import Any

from borsa_rules.model.errors import InputError
from borsa_rules.review.document.entries import PlacedEntry
from borsa_rules.review.document.tables import describe_entry_value
from borsa_rules.review.document.values import parse_typed_value
from borsa_rules.review.web.cases import format_cases, parse_cases
from borsa_rules.review.web.forms import clean_text

_TEXT_FIELDS = ("parameter", "from", "to", "adjusts")
_CHECKBOXES = ("row", "temporary")


def editor_fields(entry: PlacedEntry) -> dict[str, Any]:
    content = entry.content
    texts = {key: content.get(key) or "" for key in _TEXT_FIELDS}
    flags = {key: bool(content.get(key)) for key in _CHECKBOXES}
    return texts | flags | {"facts": format_cases(content["facts"]), "value": describe_entry_value(entry)}


def edited(entry: PlacedEntry, form: dict[str, Any]) -> PlacedEntry:
    """Return the entry updated from the editor's form. The value is parsed again only if its text was changed."""
    content = entry.content | {key: clean_text(form.get(key)) for key in _TEXT_FIELDS}
    content |= {key: bool(form.get(key)) for key in _CHECKBOXES}
    try:
        content["facts"] = parse_cases(clean_text(form.get("facts")))
        if "value" not in content or clean_text(form.get("value")) != describe_entry_value(entry):
            value = parse_typed_value(clean_text(form.get("value")), content["parameter"])
            content |= {"value": value, "struck": False}
    except ValueError as error:
        raise InputError(str(error)) from None
    if "market" not in content["facts"]:
        raise InputError("Name the market among the cases, as in market=mta.")
    if not content["row"]:
        content |= {"other": False, "struck": False}
    content.pop("old", None)
    return _with_content(entry, content)


def with_same_edit(entry: PlacedEntry, before: PlacedEntry, after: PlacedEntry) -> PlacedEntry:
    """Apply to `entry` the edit of cases, dates and parameter that turned `before` into `after`. Its value is kept."""
    old_facts, new_facts = parse_cases(format_cases(before.content["facts"])), after.content["facts"]
    removed = old_facts.keys() - new_facts.keys()
    kept = {fact: cases for fact, cases in entry.content["facts"].items() if fact not in removed}
    changed = {fact: cases for fact, cases in new_facts.items() if old_facts.get(fact) != cases}
    content = entry.content | {"facts": kept | changed}
    keys = ["from", "to", "temporary"]
    if entry.parameter == before.parameter:
        keys.append("parameter")
    for key in keys:
        if before.content.get(key) != after.content.get(key):
            content[key] = after.content.get(key)
    return _with_content(entry, content)


def _with_content(entry: PlacedEntry, content: dict[str, Any]) -> PlacedEntry:
    changed = PlacedEntry({key: item for key, item in content.items() if item}, entry.text, entry.rank)
    if changed.problem:
        raise InputError(changed.problem)
    return changed
