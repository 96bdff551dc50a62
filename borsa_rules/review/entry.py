"""One thing to add to a file in `sources/`, and how it is written there."""

import re
from collections.abc import MutableMapping
from dataclasses import dataclass
from enum import StrEnum, auto
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from borsa_rules.model.errors import InputError
from borsa_rules.pipeline.places import CATALOG, CORRECTIONS, SOURCES

LEXICON = SOURCES / "lexicon.toml"
_OPENING = "format = 1"
# What is written for a field that is still to be filled in. A build refuses each of these.
_BLANKS = {"effective": "YYYY-MM-DD", "facts": '{ FACT = "VALUE" }'}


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
    reason: str = ""
    labelled_by: str = ""

    @property
    def comment(self) -> str:
        """For the files whose entries have no keys for it."""
        text = f"{self.reason} ({self.labelled_by})" if self.reason else ""
        return re.sub(r"[\s\x00-\x1f\x7f]+", " ", text)


@dataclass(frozen=True)
class SettingsEntry:
    """`fields` are its TOML keys, but a value has `fact`, `name` and `label`, and a parameter has its `name` too."""

    kind: EntryKind
    fields: dict[str, Any]

    @property
    def file(self) -> Path:
        return _FILES.get(self.kind, CORRECTIONS)

    def toml(self, signature: Signature) -> str:
        """Ready to paste."""
        if self.file == CATALOG:
            return self._in_catalog("", signature).strip()
        if self.file == LEXICON:
            comment = [f"# {signature.comment}"] if signature.comment else []
            return "\n".join([*comment, "[[term]]", *_lines(self.fields)])
        return "\n".join([f"[[{self.kind}]]", *_lines(self.fields | vars(signature))])

    def added_to(self, text: str, signature: Signature) -> str:
        """The file's text with this in it. All that was there stays, comments included."""
        if self.file == CATALOG:
            return self._in_catalog(text if text.strip() else f"{_OPENING}\n", signature)
        return appended(text, self.toml(signature))

    def _in_catalog(self, text: str, signature: Signature) -> str:
        """A fact's values are one table, so a new one cannot simply go at the end."""
        name = self.fields["name"] or "NAME"
        try:
            catalog = tomlkit.parse(text)
        except TOMLKitError as error:
            raise InputError(f"{CATALOG}: not valid TOML: {error}") from None
        if self.kind == EntryKind.VALUE:
            table = _table(catalog, "facts", self.fields["fact"] or "FACT", "values")
            item = tomlkit.item(self.fields["label"])
        else:
            table = _table(catalog, "parameters")
            item = tomlkit.item({key: self.fields[key] for key in ("meaning", "units")})
        if name in table:
            raise InputError(f"{CATALOG}: it has {name} already; add a term for these words instead")
        is_inline = isinstance(table, tomlkit.items.InlineTable)
        table[name] = item.unwrap() if is_inline else item
        if signature.comment and not is_inline:
            item.comment(signature.comment)
        written = tomlkit.dumps(catalog)
        # An inline table has no room for a comment.
        return appended(written, f"# {name}: {signature.comment}") if is_inline else written


def appended(text: str, addition: str) -> str:
    return f"{text.rstrip() or _OPENING}\n\n{addition}\n"


def _table(parent: MutableMapping[str, Any], *keys: str) -> Any:
    for key in keys:
        if key not in parent:
            is_inline = isinstance(parent, tomlkit.items.InlineTable)
            parent[key] = tomlkit.inline_table() if is_inline else tomlkit.table(is_super_table=key != "values")
        parent = parent[key]
    return parent


def _lines(fields: dict[str, Any]) -> list[str]:
    return [f"{key} = {_BLANKS[key] if value is None else _written(value)}" for key, value in fields.items()]


def _written(value: Any) -> str:
    """On one line."""
    if isinstance(value, dict):
        return f"{{ {', '.join(_lines(value))} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, str):
        # Not the `\e` of TOML 1.1, which Python's own reader refuses.
        escaped = value.replace("\\", "\\\\").replace('"', '\\"')
        return '"' + re.sub(r"[\x00-\x1f\x7f]", lambda found: f"\\u{ord(found[0]):04x}", escaped) + '"'
    return str(tomlkit.item(value).as_string())
