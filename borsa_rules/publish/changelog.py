"""Writes the changelog in Markdown: coming changes, past changes from the newest, and counts of the rest."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date

from borsa_rules.history.change import RuleChange
from borsa_rules.history.pack_rules import Json, PackRule, is_for_one_instrument
from borsa_rules.model.catalog import catalog
from borsa_rules.model.describe import describe_market, describe_outcome, describe_parameter, describe_scope
from borsa_rules.model.grouping import grouped
from borsa_rules.model.markdown import escape
from borsa_rules.publish.notices import page_name, paged_documents
from borsa_rules.publish.rows import (
    UNDATED,
    ChangelogRow,
    is_first_seen,
    is_undated,
    old_and_new,
    shared_rows,
    with_summary_rows,
)
from borsa_rules.publish.wording import counted, describe_markets, describe_source, markdown_table

_MOST_UNDATED_ROWS = 24
_INTRODUCTION = (
    "Markets with the same change share a row. "
    "A value is confirmed if its document's changeset is approved, two authors agree on it, or it is a ruling. "
    "`borsa-rules diff` spells out all that is only counted here."
)
_FIRST_SEEN = "Values first seen in the documents held. They need not be new."
_MOVES = "These values went from a rulebook to the Guide, and stayed in force."

Days = list[tuple[date, list[RuleChange]]]


def changelog(changes: Sequence[RuleChange], pack: Json, today: date) -> str:
    """Return CHANGELOG.md. The changes come in order of date."""
    listed = [change for change in changes if change.kind != "moved" and not is_first_seen(change)]
    coming = _by_day(change for change in listed if change.effective > today)
    past = _by_day(change for change in listed if change.effective <= today)
    pages = {document["id"] for document in paged_documents(pack)}
    lines = ["# Changelog", "", _INTRODUCTION, ""]
    lines += _changes_section("Coming changes", coming, pages)
    lines += _changes_section("Changes in force", past[::-1], pages)
    lines += _counts_section("First seen", _FIRST_SEEN, filter(is_first_seen, changes), today)
    lines += _counts_section("Moves", _MOVES, (change for change in changes if change.kind == "moved"))
    lines += _instruments_section(pack) + _corrections_section(pack)
    return "\n".join(lines)


def change_list(changes: Sequence[RuleChange], title: str) -> str:
    """Return a Markdown page that spells out each change."""
    lines = [f"# {title}", ""] if changes else [f"# {title}", "", "No change.", ""]
    for day, dated in _by_day(changes):
        lines += [f"### {day}", "", *_day_tables(shared_rows(dated))]
    return "\n".join(lines)


def describe_change(change: RuleChange) -> str:
    """Return a change as one line for a terminal."""
    old, new = old_and_new(change)
    subject = f"{describe_market(change.topic[1])}: {change.words['parameter']}; {change.words['scope']}"
    return f"{change.effective}  {subject}: {old} -> {new}  [{describe_source(change.cited[0])}]"


def _by_day(changes: Iterable[RuleChange]) -> Days:
    return list(grouped(changes, lambda change: change.effective).items())


def _changes_section(title: str, days: Days, pages: set[str]) -> list[str]:
    lines = [f"## {title}", ""] if days else [f"## {title}", "", "None.", ""]
    for day, dated in days:
        rows = shared_rows(dated)
        # After years of missing editions a whole table may differ, so only undated changes are summarised.
        known = [row for row in rows if not is_undated(row.changes[0])]
        undated = with_summary_rows([row for row in rows if is_undated(row.changes[0])], _MOST_UNDATED_ROWS)
        lines += [f"### {day}", "", *_links(dated, pages), *_day_tables(known + undated)]
    return lines


def _links(changes: list[RuleChange], pages: set[str]) -> list[str]:
    names = sorted(pages & {change.document or "" for change in changes})
    links = ", ".join(f"[{escape(name)}]({page_name(name)}.md)" for name in names)
    return [f"From {links}.", ""] if links else []


def _day_tables(rows: list[ChangelogRow]) -> list[str]:
    """Return the tables for one day: first the rows that several markets share, and then each market's own."""
    groups = grouped(sorted(rows, key=lambda row: is_first_seen(row.changes[0])), _only_market)
    has_undated = any(is_undated(change) for row in rows for change in row.changes)
    lines = [UNDATED, ""] if has_undated else []
    for market in ("", *catalog().markets):
        if market in groups:
            title = groups[market][0].markets if market else "Several markets"
            lines += [f"#### {escape(title)}", "", *_table(groups[market], with_markets=not market)]
    return lines


def _only_market(row: ChangelogRow) -> str:
    markets = {change.topic[1] for change in row.changes}
    return markets.pop() if len(markets) == 1 else ""


def _table(rows: list[ChangelogRow], *, with_markets: bool) -> list[str]:
    columns = {"Markets": "markets"} if with_markets else {}
    columns |= {"Parameter": "parameter", "For": "scope", "Old": "old", "New": "new", "Source": "source"}
    if any(row.status for row in rows):
        columns["Status"] = "status"
    return markdown_table(list(columns), ([getattr(row, field) for field in columns.values()] for row in rows))


def _counts_section(title: str, introduction: str, changes: Iterable[RuleChange], today: date = date.max) -> list[str]:
    """Return a section that only counts each day's changes, from the newest. It marks the days after `today`."""
    rows = []
    for day, dated in reversed(_by_day(changes)):
        markets = describe_markets((change.topic[1] for change in dated), day)
        documents = ", ".join(sorted({change.sources[0].document for change in dated}))
        rows.append([f"{day} (coming)" if day > today else str(day), markets, f"{len(dated):,}", documents])
    return _section(title, introduction, ["Effective", "Markets", "Values", "From"], rows)


def _instruments_section(pack: Json) -> list[str]:
    limits = [rule for rule in pack["rules"] if is_for_one_instrument(rule)]
    counts = Counter((rule["valid_from"][:7], rule["market"]) for rule in limits)
    rows = [
        [month, describe_market(market, date.fromisoformat(f"{month}-01")), f"{count:,}"]
        for (month, market), count in sorted(counts.items(), reverse=True)
    ]
    introduction = (
        f"{counted(len(limits), 'limit')}, each for one ISIN. They change no general rule; `rules.csv` lists them."
    )
    return _section("Single instruments", introduction, ["Starting in", "Market", "Limits"], rows)


def _corrections_section(pack: Json) -> list[str]:
    rows = []
    for entry in pack["rules"]:
        if corrected := [source for source in entry["sources"] if source.get("corrected")]:
            rule, day = PackRule.read(entry, {}), date.fromisoformat(entry["valid_from"])
            topic = [describe_market(rule.market, day), describe_parameter(rule.parameter, rule.adjusts)]
            content = [describe_scope(rule.scope), describe_outcome(rule.outcome)]
            rows.append([entry["valid_from"], *topic, *content, describe_source(corrected[0])])
    introduction = "Not changes by Borsa: values read through a correction of a damaged source."
    header = ["From", "Market", "Parameter", "For", "Value", "Source"]
    return _section("Corrections of the past", introduction, header, sorted(rows))


def _section(title: str, introduction: str, header: list[str], rows: list[list[str]]) -> list[str]:
    return [f"## {title}", "", introduction, "", *markdown_table(header, rows)] if rows else []
