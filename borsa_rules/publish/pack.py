"""Builds the pack, as docs/pack-format.md specifies it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from borsa_rules.checker.identity import pack_id
from borsa_rules.history.rule import Rule
from borsa_rules.history.timeline import Timeline, order_of
from borsa_rules.model.catalog import CONVENTIONS, FIRST_RELEASE_IMPLICATIONS, IMPLICATIONS, catalog
from borsa_rules.model.changeset import PARSER
from borsa_rules.model.edition import Edition
from borsa_rules.model.record import Nature, Record

FORMAT = 1


def build_pack(timeline: Timeline, records: Sequence[Record], editions: Mapping[str, Edition]) -> dict[str, Any]:
    days = [step.day for step in timeline.steps if step.statements and step.edition.identity.nature == Nature.GENERAL]
    rules = [_rule(rule) for rule in timeline.rules()]
    content = {
        "newest": max(days).isoformat() if days else None,
        "documents": _documents(records, editions, timeline),
        "gaps": [
            {
                "series": gap.after.series,
                "after": gap.before.id,
                "before": gap.after.id,
                "from": _iso(gap.before.effective),
                "to": _iso(gap.after.effective),
            }
            for gap in timeline.gaps
        ],
        "parameters": {
            name: {"meaning": parameter.meaning, "units": parameter.units}
            for name, parameter in catalog().parameters.items()
        },
        "facts": _facts(rules),
        "implications": [*IMPLICATIONS, *FIRST_RELEASE_IMPLICATIONS],
        "conventions": CONVENTIONS,
        "rules": rules,
    }
    return {"format": FORMAT, "id": pack_id({"format": FORMAT, **content}), **content}


def _facts(rules: list[dict[str, Any]]) -> dict[str, Any]:
    """Return the facts. `isin` is left out until a rule uses it, or the first release's checker would refuse ISINs."""
    needed = any("isin" in rule["scope"] for rule in rules)
    return {name: fact for name, fact in catalog().facts.items() if needed or name != "isin"}


def _iso(day: date | None) -> str | None:
    return day.isoformat() if day else None


def _documents(records: Sequence[Record], editions: Mapping[str, Edition], timeline: Timeline) -> list[dict[str, Any]]:
    dates: dict[str, list[str]] = {}
    for step in timeline.steps:
        dates.setdefault(step.edition.identity.id, []).append(step.day.isoformat())
    following = _with_no_gap_before(timeline)
    documents = []
    for record in records:
        name = record.identity.id
        edition = editions[name]
        identity = replace(record.identity, effective=edition.identity.effective, nature=edition.identity.nature)
        document = {key: value for key, value in identity.to_json().items() if key != "moves"}
        document |= {"dates": dates.get(name, []), "follows_known_text": name in following}
        document |= {"languages": record.languages, "sha256": record.sha256}
        if edition.amends:
            document["amends"] = [{"document": amended, "action": str(action)} for amended, action in edition.amends]
        if edition.authors != (PARSER,) or edition.approvers:
            document |= {"authors": list(edition.authors), "approved_by": list(edition.approvers)}
        documents.append(document)
    # "9" sorts after any ISO date, so undated documents go last.
    return sorted(documents, key=lambda document: (document["effective"] or "9", document["id"], document["languages"]))


def _with_no_gap_before(timeline: Timeline) -> set[str]:
    """Return the documents that follow a whole edition with none missing between. Their new rules are truly new."""
    after_gap = {gap.after.id for gap in timeline.gaps}
    known: set[str] = set()
    following = set()
    identities = {step.edition.identity for step in timeline.steps if step.edition.identity.effective}
    for identity in sorted(identities, key=order_of):
        if identity.id in after_gap:
            known.discard(identity.series)
        if identity.series in known:
            following.add(identity.id)
        if identity.whole:
            known.add(identity.series)
    return following


def _rule(rule: Rule) -> dict[str, Any]:
    statement = rule.statement
    flags = {"adjusts": statement.adjusts, "blanket": statement.blanket, "moved": rule.moved}
    flags["confirmed"] = statement.confirmed and statement.outcome.status != "unresolved"
    flags |= {"temporary": statement.temporary, "resumed": rule.resumed, "proof": list(map(str, statement.proof))}
    return {
        "parameter": statement.parameter,
        "market": statement.market,
        "scope": statement.scope.to_json(),
        **statement.outcome.to_json(),
        **{key: flag for key, flag in flags.items() if flag},
        "valid_from": _iso(rule.valid_from),
        "valid_to": _iso(rule.valid_to),
        "carried_from": _iso(rule.carried_from),
        "disputed": statement.disputed,
        "sources": [source.to_json() for source in statement.sources],
    }
