"""The site's data. It is a script, as a page opened from disk may not fetch JSON."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from borsa_rules.history.change import RuleChange, entry_of
from borsa_rules.history.pack_rules import Json, is_for_one_instrument, is_general
from borsa_rules.publish.notices import page_name, title_of

_NOT_SHOWN = ("old", "new", "adjusts")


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

    def change(self, change: RuleChange, told: Json) -> Json:
        return {key: item for key, item in told.items() if key not in _NOT_SHOWN} | {
            "sources": self.numbers(told["sources"]),
            "old_sources": self.numbers(entry_of(change.difference.old).get("sources", ())),
        }


def site_data(
    pack: Json,
    changes: Sequence[tuple[RuleChange, Json]],
    findings: list[Json],
    coverage: list[Json],
    sources: SourceList,
    sign_offs: Mapping[str, str],
) -> Json:
    """What every view needs. Notices that change no general rule may be tens of thousands, and are only counted."""
    general = [document | {"page": page_name(document["id"])} for document in pack["documents"] if is_general(document)]
    named = {document["id"] for document in general} | set(sign_offs)
    others = {document["id"]: document["nature"] for document in pack["documents"] if not is_general(document)}
    rules = [sources.numbered(rule, "sources") for rule in pack["rules"] if not is_for_one_instrument(rule)]
    limits = [rule for rule in pack["rules"] if is_for_one_instrument(rule)]
    return {
        "pack": pack | {"rules": rules, "documents": general},
        "changes": [sources.change(change, told) for change, told in changes],
        "findings": [sources.numbered(finding, "sources") for finding in findings if _matters(finding, others)],
        "coverage": [sources.numbered(file, "leftovers") for file in coverage if file["document"] not in others],
        "titles": {name: title_of(name) for name in sorted(named)},
        "sign_offs": dict(sign_offs),
        "other_documents": Counter(others.values()),
        "instruments": {
            "limits": len(limits),
            "topics": sorted({(rule["market"], rule["parameter"]) for rule in limits}),
        },
    }


def _matters(finding: Json, others: dict[str, str]) -> bool:
    about_others = bool(finding["sources"]) and all(source["document"] in others for source in finding["sources"])
    return finding["severity"] != "info" or not about_others


def instrument_limits(pack: Json) -> dict[str, list[tuple[int, Json]]]:
    """By ISIN, each rule with the number of general rules that are tried before it."""
    limits: dict[str, list[tuple[int, Json]]] = {}
    ahead = 0
    for rule in pack["rules"]:
        if not is_for_one_instrument(rule):
            ahead += 1
            continue
        named = rule["scope"]["isin"]
        for isin in [named] if isinstance(named, str) else named:
            limits.setdefault(isin, []).append((ahead, rule))
    return limits


def script(name: str, data: Json) -> bytes:
    return f'"use strict";\nvar {name} = {json.dumps(data, separators=(",", ":"))};\n'.encode()
