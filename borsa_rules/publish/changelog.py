"""The changelog in Markdown: coming changes first, then the past from the newest, then moves and corrections."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from itertools import groupby
from typing import Any

from borsa_rules.history.changes import Change
from borsa_rules.model.catalog import MARKETS
from borsa_rules.model.describe import describe_market, describe_outcome, describe_parameter, describe_scope
from borsa_rules.model.markdown import escape
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement

_UNDATED = "† Editions are missing, so the date of this change is not known: it is this date at the latest."
_FIRST_SEEN = "First seen in the documents held; not necessarily new"
_HEADER = ["| Parameter | For | Old | New | Source |", "| --- | --- | --- | --- | --- |"]


def changelog(changes: Sequence[Change], pack: dict[str, Any], today: date) -> str:
    plain = [one for one in changes if one.kind != "moved"]
    coming = [one for one in plain if one.effective > today]
    past = sorted((one for one in plain if one.effective <= today), key=lambda one: one.effective, reverse=True)
    lines = ["# Changelog", "", "## Summary", "", *_summary(changes, today)]
    lines += ["## Coming changes", "", *(_by_date(coming) or ["None.", ""])]
    lines += ["## Changes in force", "", *(_by_date(past) or ["None.", ""])]
    lines += _moves([one for one in changes if one.kind == "moved"]) + _corrections(pack)
    return "\n".join(lines)


def change_list(changes: Sequence[Change], title: str) -> str:
    """The changes between two dates, each spelled out."""
    return "\n".join([f"# {title}", "", *(_by_date(changes, in_full=True) or ["No change.", ""])])


def describe_change(change: Change) -> str:
    """One line for a terminal."""
    parameter, scope, old, new = _cells(change)
    market = describe_market(change.topic[1])
    return f"{change.effective}  {market}: {parameter}; {scope}: {old} -> {new}  [{change.sources[0]}]"


def _summary(changes: Sequence[Change], today: date) -> list[str]:
    lines = [
        "| Effective | Markets | Changed | Added | Removed | Moved | First seen |",
        "| --- | --- |" + " ---: |" * 5,
    ]
    for day, group in groupby(
        sorted(changes, key=lambda one: one.effective, reverse=True), key=lambda one: one.effective
    ):
        dated = list(group)
        counts = Counter("first" if one.first_seen and one.kind == "added" else one.kind for one in dated)
        markets = ", ".join(
            describe_market(market) for market in MARKETS if any(one.topic[1] == market for one in dated)
        )
        figures = " | ".join(str(counts[kind]) for kind in ("changed", "added", "removed", "moved", "first"))
        lines.append(f"| {day}{' (coming)' * (day > today)} | {markets} | {figures} |")
    return [*lines, ""] if changes else ["No document held states a parameter.", ""]


def _by_date(changes: Sequence[Change], in_full: bool = False) -> list[str]:
    lines = []
    for day, group in groupby(changes, key=lambda one: one.effective):
        dated = list(group)
        lines += [f"### {day}", ""]
        lines += [_UNDATED, ""] * any(not one.date_known and not one.first_seen for one in dated)
        for market, changed in groupby(dated, key=lambda one: one.topic[1]):
            lines += [f"#### {escape(MARKETS[market])}", "", *_market(list(changed), in_full)]
    return lines


def _market(changes: list[Change], in_full: bool) -> list[str]:
    # A handful of first sightings is worth reading; a whole Guide of them is not.
    first = [one for one in changes if one.first_seen]
    counted = first if len(first) > 12 and not in_full else []
    rows = [_row(one) for one in changes if not (counted and one.first_seen)]
    return ([*_HEADER, *rows, ""] if rows else []) + ([f"{_FIRST_SEEN}: {_counts(counted)}.", ""] if counted else [])


def _cells(change: Change) -> tuple[str, str, str, str]:
    difference = change.difference
    old, new = (describe_outcome(one.outcome) if one else "none" for one in (difference.old, difference.new))
    if change.kind == "moved":
        old = "moved to the Guide"
    elif change.first_seen:
        old = "first seen"
    elif old == new:
        new += ", reworded"
    new += " (disputed)" * bool(difference.new and difference.new.disputed)
    return describe_parameter(change.topic[0], change.topic[2]), describe_scope(difference.scope), old, new


def _row(change: Change) -> str:
    parameter, scope, old, new = _cells(change)
    mark = " †" * (not change.date_known and not change.first_seen)
    return "| " + " | ".join(map(escape, [parameter, scope, old, new + mark, str(change.sources[0])])) + " |"


def _counts(changes: Sequence[Change]) -> str:
    counts = Counter(one.topic[0] for one in changes)
    documents = ", ".join(sorted({escape(one.sources[0].document) for one in changes}))
    return ", ".join(f"`{name}` ({count})" for name, count in counts.items()) + f"; from {documents}"


def _moves(moves: Sequence[Change]) -> list[str]:
    lines = ["## Moves", "", "These values went from a rulebook to the Guide, and stayed in force.", ""]
    for (day, market), group in groupby(moves, key=lambda one: (one.effective, one.topic[1])):
        lines.append(f"- {day}, {describe_market(market)}: {_counts(list(group))}.")
    return [*lines, ""] if moves else []


def _corrections(pack: dict[str, Any]) -> list[str]:
    rows = []
    for rule in pack["rules"]:
        if corrected := [Source.from_json(source) for source in rule["sources"] if source.get("corrected")]:
            one = Statement.from_json(rule)
            cells = [rule["valid_from"], describe_market(one.market), describe_parameter(one.parameter, one.adjusts)]
            cells += [describe_scope(one.scope), describe_outcome(one.outcome), str(corrected[0])]
            rows.append("| " + " | ".join(map(escape, cells)) + " |")
    title = [
        "## Corrections of the past",
        "",
        "Not changes by Borsa: values read through a correction of a damaged source.",
        "",
    ]
    header = ["| From | Market | Parameter | For | Value | Source |", "|" + " --- |" * 6]
    return [*title, *header, *sorted(rows), ""] if rows else []
