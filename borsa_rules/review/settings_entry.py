"""Defines an entry for the user's lexicon, catalogue or corrections, and writes it as TOML."""

import re
from collections.abc import MutableMapping
from dataclasses import asdict, dataclass
from enum import StrEnum, auto
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Date, InlineTable, Item, Trivia

from borsa_rules.model.errors import InputError
from borsa_rules.pipeline.input_paths import CATALOG, CORRECTIONS, SOURCES

LEXICON = SOURCES / "lexicon.toml"
_NEW_FILE = tomlkit.dumps({"format": 1})
# What is written for a field that is still to be filled in. A build refuses each of these.
_PLACEHOLDERS = {"effective": Date(1, 1, 1, Trivia(), raw="YYYY-MM-DD"), "facts": {"FACT": "VALUE"}}


class EntryKind(StrEnum):
    TERM = auto()
    NEUTRAL = auto()
    VALUE = auto()
    PARAMETER = auto()
    CORRECTION = auto()
    DATING = auto()
    ACCEPTANCE = auto()


_FILES = {EntryKind.TERM: LEXICON, EntryKind.NEUTRAL: LEXICON, EntryKind.VALUE: CATALOG, EntryKind.PARAMETER: CATALOG}


@dataclass(frozen=True)
class Signature:
    """Why an entry was added, and by whom."""

    reason: str = ""
    labelled_by: str = ""

    @property
    def comment(self) -> str:
        """The signature on one line, for the lexicon and the catalogue, whose entries have no keys for it."""
        text = f"{self.reason} ({self.labelled_by})" if self.reason else ""
        return re.sub(r"[\s\x00-\x1f\x7f]+", " ", text)


@dataclass(frozen=True)
class SettingsEntry:
    """One entry for a TOML file in `sources/`.

    `fields` are its TOML keys, except that a new value has `fact`, `name` and `label`, and a parameter adds `name`.
    """

    kind: EntryKind
    fields: dict[str, Any]

    @property
    def file(self) -> Path:
        return _FILES.get(self.kind, CORRECTIONS)

    def toml(self, signature: Signature) -> str:
        """Return the entry alone, ready to paste into its file."""
        if self.file == CATALOG:
            return self._added_to_catalog("", signature).strip()
        if self.file == CORRECTIONS:
            return _array_entry(self.kind, self.fields | asdict(signature))
        return _comment_line(signature.comment) + _array_entry("term", self.fields)

    def added_to(self, text: str, signature: Signature) -> str:
        """Return a file's text with this entry added. All that was there stays, comments included."""
        if self.file == CATALOG:
            return self._added_to_catalog(text if text.strip() else _NEW_FILE, signature)
        return appended(text, self.toml(signature))

    def _added_to_catalog(self, text: str, signature: Signature) -> str:
        # A fact's values are one table, so a new value cannot simply go at the end of the file.
        name = self.fields["name"] or "NAME"
        try:
            catalog = tomlkit.parse(text)
        except TOMLKitError as error:
            raise InputError(f"{CATALOG}: not valid TOML: {error}") from None
        if self.kind == EntryKind.VALUE:
            table = _table_at(catalog, "facts", self.fields["fact"] or "FACT", "values")
            item = tomlkit.item(self.fields["label"])
        else:
            table = _table_at(catalog, "parameters")
            item = tomlkit.item({key: self.fields[key] for key in ("meaning", "units")})
        if name in table:
            raise InputError(f"{CATALOG}: it has {name} already; add a term for these words instead")
        if isinstance(table, InlineTable):
            # An inline table has no room for a comment, so that goes at the end of the file.
            table[name] = item.unwrap()
            return appended(tomlkit.dumps(catalog), _comment_line(f"{name}: {signature.comment}").rstrip("\n"))
        table[name] = item
        if signature.comment:
            item.comment(signature.comment)
        return tomlkit.dumps(catalog)


def appended(text: str, addition: str) -> str:
    """Return a TOML file's text with a blank line and the addition appended. An empty file first gets `format = 1`."""
    return f"{text.rstrip() or _NEW_FILE.rstrip()}\n\n{addition}\n"


def _comment_line(text: str) -> str:
    return tomlkit.comment(text).as_string() if text else ""


def _table_at(parent: MutableMapping[str, Any], *keys: str) -> Any:
    """Return the table under these keys, creating any that is missing."""
    for key in keys:
        if key not in parent:
            is_inline = isinstance(parent, InlineTable)
            parent[key] = tomlkit.inline_table() if is_inline else tomlkit.table(is_super_table=key != "values")
        parent = parent[key]
    return parent


def _array_entry(name: str, fields: dict[str, Any]) -> str:
    """Return one `[[name]]` table, with each field on one line."""
    table = tomlkit.table()
    table.update({key: _inline(_PLACEHOLDERS[key] if value is None else value) for key, value in fields.items()})
    tables = tomlkit.aot()
    tables.append(table)
    text = tomlkit.dumps({str(name): tables}).strip()
    # Some releases of tomlkit write the `\e` of TOML 1.1, which Python's own reader refuses.
    return re.sub(r"\\.", lambda escape: r"\u001b" if escape[0] == r"\e" else escape[0], text)


def _inline(value: Any) -> Item:
    """Return a value as TOML on one line. Braces are padded as in the manual: `{ instrument = "warrant" }`."""
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array
    if not isinstance(value, dict):
        item: Item = tomlkit.item(value)
        return item
    items = [_inline(inner) for inner in value.values()]
    table = tomlkit.inline_table()
    table.update(zip(value, items, strict=True))
    if items:
        items[0].trivia.indent = items[-1].trivia.trail = " "
    return table
