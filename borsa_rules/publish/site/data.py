"""Assembles the site's data. It is written as a script, because a page opened from disk may not fetch JSON."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping

from borsa_rules.history.change import RuleChange, entry_of
from borsa_rules.history.pack_rules import Json, is_for_one_instrument, is_general
from borsa_rules.publish.notices import page_name
from borsa_rules.publish.wording import title_of

_NOT_SHOWN = ("old", "new", "adjusts")


class SourceList:
    """Holds each source once. Rules, changes and findings cite it by its number, which halves the data."""

    def __init__(self) -> None:
        self.all: list[Json] = []
        self._numbers: dict[str, int] = {}

    def numbers(self, sources: Iterable[Json]) -> list[int]:
        """Return the number of each source, adding those that are new."""
        numbers = []
        for source in sources:
            numbers.append(self._numbers.setdefault(repr(source), len(self.all)))
            if numbers[-1] == len(self.all):
                self.all.append(source)
        return numbers

    def numbered(self, item: Json, key: str) -> Json:
        """Return a copy of an item, with numbers in place of the sources under `key`."""
        return item | {key: self.numbers(item[key])}

    def numbered_change(self, change: RuleChange, change_json: Json) -> Json:
        """Return what the site shows of a change, with the numbers of its new and its old sources."""
        return {key: item for key, item in change_json.items() if key not in _NOT_SHOWN} | {
            "sources": self.numbers(change_json["sources"]),
            "old_sources": self.numbers(entry_of(change.difference.old).get("sources", ())),
        }


def site_data(
    pack: Json,
    changes: Iterable[tuple[RuleChange, Json]],
    findings: list[Json],
    coverage: list[Json],
    sources: SourceList,
    sign_offs: Mapping[str, str],
) -> Json:
    """Return the data that every view needs. Notices that change no general rule are only counted."""
    general = [document | {"page": page_name(document["id"])} for document in pack["documents"] if is_general(document)]
    named = {document["id"] for document in general} | set(sign_offs)
    others = {document["id"]: document["nature"] for document in pack["documents"] if not is_general(document)}
    rules = [sources.numbered(rule, "sources") for rule in pack["rules"] if not is_for_one_instrument(rule)]
    return {
        "pack": pack | {"rules": rules, "documents": general},
        "changes": [sources.numbered_change(change, change_json) for change, change_json in changes],
        "findings": [sources.numbered(finding, "sources") for finding in findings if _is_shown(finding, others)],
        "coverage": [sources.numbered(file, "leftovers") for file in coverage if file["document"] not in others],
        "titles": {name: title_of(name) for name in sorted(named)},
        "sign_offs": dict(sign_offs),
        "other_documents": Counter(others.values()),
        "instruments": _instrument_summary(pack),
    }


def _instrument_summary(pack: Json) -> Json:
    limits = list(filter(is_for_one_instrument, pack["rules"]))
    return {"limits": len(limits), "topics": sorted({(rule["market"], rule["parameter"]) for rule in limits})}


def _is_shown(finding: Json, others: dict[str, str]) -> bool:
    """Return whether the site lists a finding. It omits `info` ones on non-general Notices, which may be thousands."""
    about_others = bool(finding["sources"]) and all(source["document"] in others for source in finding["sources"])
    return finding["severity"] != "info" or not about_others


def instrument_limits(pack: Json) -> dict[str, list[tuple[int, Json]]]:
    """Return the rules for each ISIN, each with the number of general rules that are tried before it."""
    limits: dict[str, list[tuple[int, Json]]] = {}
    general_rules = 0
    for rule in pack["rules"]:
        if not is_for_one_instrument(rule):
            general_rules += 1
            continue
        named = rule["scope"]["isin"]
        isins = [named] if isinstance(named, str) else named
        for isin in isins:
            limits.setdefault(isin, []).append((general_rules, rule))
    return limits


def script(name: str, data: Json) -> bytes:
    """Return a script that defines a variable."""
    text = json.dumps(data, separators=(",", ":"), check_circular=False)
    return f'"use strict";\nvar {name} = {text};\n'.encode()
