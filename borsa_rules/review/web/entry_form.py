"""The editor's fields for one entry of a changeset, and the entry that they give."""

from typing import Any

from borsa_rules.model.errors import InputError
from borsa_rules.review.document.entries import PlacedEntry
from borsa_rules.review.document.tables import shown_value
from borsa_rules.review.document.values import typed_value
from borsa_rules.review.web.cases import parse_cases, typed_cases
from borsa_rules.review.web.forms import tidy


def fields_of(entry: PlacedEntry) -> dict[str, Any]:
    """Return what the editor's fields hold for an entry."""
    content = entry.content
    texts = {key: content.get(key) or "" for key in ("parameter", "from", "to", "adjusts")}
    flags = {key: bool(content.get(key)) for key in ("row", "temporary")}
    return texts | flags | {"facts": typed_cases(content["facts"]), "value": shown_value(entry)}


def edited(entry: PlacedEntry, sent: dict[str, Any]) -> PlacedEntry:
    """Return an entry with the editor's fields. A value that was left as it is shown stays exactly what it was."""
    content = entry.content | {key: tidy(sent.get(key)) for key in ("parameter", "from", "to", "adjusts")}
    content |= {key: bool(sent.get(key)) for key in ("row", "temporary")}
    try:
        content["facts"] = parse_cases(tidy(sent.get("facts")))
        if "value" not in content or tidy(sent.get("value")) != shown_value(entry):
            content |= {"value": typed_value(tidy(sent.get("value")), content["parameter"]), "struck": False}
    except ValueError as error:
        raise InputError(str(error)) from None
    if "market" not in content["facts"]:
        raise InputError("Name the market among the cases, as in market=mta.")
    content |= {} if content["row"] else {"other": False, "struck": False}
    content.pop("old", None)
    return _checked(entry, content)


def edited_alike(entry: PlacedEntry, before: PlacedEntry, after: PlacedEntry) -> PlacedEntry:
    """Return an entry with the edit that another has had, to its cases, dates and parameter. Its value stays."""
    old, new = parse_cases(typed_cases(before.content["facts"])), after.content["facts"]
    facts = {fact: cases for fact, cases in entry.content["facts"].items() if fact in new or fact not in old}
    content = entry.content | {"facts": facts | {fact: cases for fact, cases in new.items() if old.get(fact) != cases}}
    for key in ("from", "to", "temporary", *(["parameter"] if entry.parameter == before.parameter else [])):
        if before.content.get(key) != after.content.get(key):
            content[key] = after.content.get(key)
    return _checked(entry, content)


def _checked(entry: PlacedEntry, content: dict[str, Any]) -> PlacedEntry:
    changed = PlacedEntry({key: item for key, item in content.items() if item}, entry.text, entry.rank)
    if changed.problem:
        raise InputError(changed.problem)
    return changed
