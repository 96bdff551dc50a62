"""Compares the structure of two packs, or of several changesets, with deepdiff.

This finds where they are written differently. Only those parts need the slower comparison of what the rules mean.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from borsa_rules.history.pack_rules import Json
from borsa_rules.model.changeset import Changeset
from borsa_rules.model.statement import Topic

# Matches every key of a source except `document`, since quotes and places do not affect an entry's meaning.
_PLACE_OF_A_QUOTE = r"\['sources'\]\[\d+\]\['(?!document')"
# Up to this many topics, comparing them all in full is faster than importing deepdiff.
_FEW_TOPICS = 20


def differing_topics(old: Mapping[Topic, list[Json]], new: Mapping[Topic, list[Json]]) -> dict[Topic, date]:
    """Return the topics on which the rules of two packs may differ in cases, values or dates, each with a day.

    On that topic, the packs have the same rules on all earlier days.
    """
    touched = [topic for topic in sorted({*old, *new}) if old.get(topic) != new.get(topic)]
    if len(touched) <= _FEW_TOPICS:
        return dict.fromkeys(touched, date.min)
    before, after = ([_periods(pack.get(topic, [])) for topic in touched] for pack in (old, new))
    first_days: dict[Topic, date] = {}
    for position, first_day, *_ in _changed_paths(before, after):
        topic, day = touched[position], date.fromisoformat(first_day)
        first_days[topic] = min(day, first_days.get(topic, day))
    return first_days


def differing_markets(changesets: Sequence[Changeset]) -> set[str]:
    """Return the markets for which some changesets do not list the same entries in the same order."""
    # What a row of a table replaces may depend on the sources of the entries before it.
    has_rows = any(not statement.exact for changeset in changesets for statement in changeset.statements)
    ignored = [] if has_rows else [_PLACE_OF_A_QUOTE]
    first, *others = map(_entries_by_market, changesets)
    return {path[0] for other in others for path in _changed_paths(first, other, ignored)}


class _SkipEqualParts:
    """An operator that keeps deepdiff from walking through the parts that are equal, which are nearly all."""

    def match(self, level: Any) -> bool:
        return bool(level.t1 == level.t2)

    def give_up_diffing(self, level: Any, diff_instance: Any) -> bool:
        return True


def _changed_paths(old: object, new: object, ignored: Sequence[str] = ()) -> list[list[Any]]:
    """Return the keys that lead to each item that is added, removed or changed, at any depth."""
    if old == new:
        return []
    # The import takes a third of a second, because it brings pandas with it.
    from deepdiff import DeepDiff

    report = DeepDiff(
        old,
        new,
        exclude_regex_paths=list(ignored),
        custom_operators=[_SkipEqualParts()],
        zip_ordered_iterables=True,
        threshold_to_diff_deeper=0,
        view="tree",
    )
    return [change.path(output_format="list") for changes in report.values() for change in changes]


def _periods(rules: Sequence[Json]) -> Json:
    """Return the values of some rules, by first day, then by last day, and then by cases."""
    periods: Json = {}
    for rule in rules:
        period = periods.setdefault(rule["valid_from"], {}).setdefault(rule["valid_to"], {})
        cases = repr((rule["scope"], rule.get("blanket")))
        period.setdefault(cases, []).append([rule["status"], rule.get("value"), rule.get("formula")])
    return periods


def _entries_by_market(changeset: Changeset) -> dict[str, list[Json]]:
    entries: dict[str, list[Json]] = {}
    for statement in changeset.statements:
        entries.setdefault(statement.market, []).append(statement.to_json())
    return entries
