"""The site's data. It is a script, as a page opened from disk may not fetch JSON."""

import json
from collections.abc import Iterable
from typing import Any

from borsa_rules.history.changes import Change

Json = dict[str, Any]


class SourceList:
    """Each source once. Rules, changes and findings cite it by its number, which halves the data."""

    def __init__(self) -> None:
        self.all: list[Json] = []
        self._numbers: dict[str, int] = {}

    def numbers(self, sources: Iterable[Json]) -> list[int]:
        numbers = []
        for source in sources:
            numbers.append(self._numbers.setdefault(repr(source), len(self.all)))
            if numbers[-1] == len(self.all):
                self.all.append(source)
        return numbers

    def numbered(self, item: Json, key: str) -> Json:
        return item | {key: self.numbers(item[key])}

    def change(self, change: Change) -> Json:
        told, old = change.to_json(), change.difference.old
        kept = ("kind", "effective", "parameter", "scope", "first_seen", "date_known", "disputed", "words")
        return {key: told[key] for key in kept} | {
            "sources": self.numbers(told["sources"]),
            "old_sources": self.numbers(source.to_json() for source in (old.sources if old else ())),
        }


def data_script(data: Json) -> bytes:
    return f'"use strict";\nconst DATA = {json.dumps(data, separators=(",", ":"))};\n'.encode()
