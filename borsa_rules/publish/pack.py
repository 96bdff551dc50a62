"""The pack, as docs/pack-format.md specifies it."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from borsa_rules.checker.identity import pack_id
from borsa_rules.history.timeline import Rule, Timeline
from borsa_rules.model.catalog import CONVENTIONS, FACTS, FIRST_RELEASE_IMPLICATIONS, IMPLICATIONS, PARAMETERS
from borsa_rules.model.record import Identity, Record

FORMAT = 1


def build_pack(timeline: Timeline, records: Sequence[Record]) -> dict[str, Any]:
    days = [step.day for step in timeline.steps if step.statements]
    ordered = sorted(records, key=lambda record: (record.identity.effective or date.max, record.name))
    rules = [_rule(rule) for rule in timeline.rules]
    content = {
        "newest": max(days).isoformat() if days else None,
        "documents": [_document(record, timeline) for record in ordered],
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
        "parameters": {name: {"meaning": one.meaning, "units": one.units} for name, one in PARAMETERS.items()},
        "facts": _facts(rules),
        "implications": [*IMPLICATIONS, *FIRST_RELEASE_IMPLICATIONS],
        "conventions": CONVENTIONS,
        "rules": rules,
    }
    return {"format": FORMAT, "id": pack_id({"format": FORMAT, **content}), **content}


def _facts(rules: list[dict[str, Any]]) -> dict[str, Any]:
    """The first released checker refuses a row with an ISIN once that is a fact, so it waits until a rule needs it."""
    needed = any("isin" in rule["scope"] for rule in rules)
    return {name: fact for name, fact in FACTS.items() if needed or name != "isin"}


def _iso(day: date | None) -> str | None:
    return day.isoformat() if day else None


def _document(record: Record, timeline: Timeline) -> dict[str, Any]:
    identity = record.identity
    dates = [step.day.isoformat() for step in timeline.steps if step.edition.identity.id == identity.id]
    return {key: item for key, item in identity.to_json().items() if key != "moves"} | {
        "dates": dates,
        "follows_known_text": _follows_known_text(identity, timeline),
        "languages": record.languages,
        "sha256": record.sha256,
    }


def _follows_known_text(identity: Identity, timeline: Timeline) -> bool:
    """Whether all of its series was known just before it, so that a new rule in it is one that Borsa added."""
    known = False
    after_gap = {gap.after.id for gap in timeline.gaps}
    for earlier in (edition.identity for edition in timeline.editions if edition.identity.series == identity.series):
        known = known and earlier.id not in after_gap
        if earlier.id == identity.id:
            return known
        known = known or earlier.whole
    return False


def _rule(rule: Rule) -> dict[str, Any]:
    statement = rule.statement
    flags = {"adjusts": statement.adjusts, "blanket": statement.blanket, "moved": rule.moved}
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
