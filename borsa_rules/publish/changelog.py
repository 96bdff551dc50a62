"""The changelog in Markdown: coming changes, the past from the newest, and then all that is only counted."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import groupby

from borsa_rules.history.change import RuleChange
from borsa_rules.history.pack_rules import Json, PackRule, is_for_one_instrument
from borsa_rules.model.catalog import catalog
from borsa_rules.model.describe import describe_market, describe_outcome, describe_parameter, describe_scope
from borsa_rules.model.markdown import escape
from borsa_rules.publish.notices import page_name, paged_documents
from borsa_rules.publish.rows import UNDATED, ChangelogRow, folded, is_sighting, is_undated, old_and_new, shared_rows
from borsa_rules.publish.wording import counted, describe_markets, describe_source, markdown_table

_MOST_UNDATED_ROWS = 24
_READING = (
    "Markets with the same change share a row. "
    "A value is confirmed if its document's changeset is approved, two authors agree on it, or it is a ruling. "
    "`borsa-rules diff` spells out all that is only counted here."
)


def changelog(changes: Sequence[RuleChange], pack: Json, today: date) -> str:
    real = [change for change in changes if change.kind != "moved" and not is_sighting(change)]
    coming = [change for change in real if change.effective > today]
    past = _newest_first(change for change in real if change.effective <= today)
    pages = {document["id"] for document in paged_documents(pack)}
    lines = ["# Changelog", "", _READING, ""]
    for title, listed in (("Coming changes", coming), ("Changes in force", past)):
        lines += [f"## {title}", ""] if listed else [f"## {title}", "", "None.", ""]
        for day, dated in _by_day(listed):
            lines += [f"### {day}", "", *_links(dated, pages), *_tables(dated, in_full=False)]
    lines += _sightings([change for change in changes if is_sighting(change)], today)
    lines += _moves([change for change in changes if change.kind == "moved"])
    lines += _instruments(pack) + _corrections(pack)
    return "\n".join(lines)


def change_list(changes: Sequence[RuleChange], title: str) -> str:
    """The changes between two dates, each spelled out."""
    lines = [f"# {title}", ""] if changes else [f"# {title}", "", "No change.", ""]
    for day, dated in _by_day(changes):
        lines += [f"### {day}", "", *_tables(dated, in_full=True)]
    return "\n".join(lines)


def describe_change(change: RuleChange) -> str:
    """One line for a terminal."""
    old, new = old_and_new(change)
    subject = f"{describe_market(change.topic[1])}: {change.words['parameter']}; {change.words['scope']}"
    return f"{change.effective}  {subject}: {old} -> {new}  [{describe_source(change.cited[0])}]"


def _newest_first(changes: Iterable[RuleChange]) -> list[RuleChange]:
    return sorted(changes, key=lambda change: change.effective, reverse=True)


def _by_day(changes: Sequence[RuleChange]) -> list[tuple[date, list[RuleChange]]]:
    return [(day, list(dated)) for day, dated in groupby(changes, key=lambda change: change.effective)]


def _links(changes: list[RuleChange], pages: set[str]) -> list[str]:
    names = sorted(pages & {change.document or "" for change in changes})
    return ["From " + ", ".join(f"[{escape(name)}]({page_name(name)}.md)" for name in names) + ".", ""] if names else []


def _tables(changes: list[RuleChange], in_full: bool) -> list[str]:
    """One day's changes: those that markets share, then each market's own."""
    rows = shared_rows(changes)
    if not in_full:
        # Years of missing editions can rewrite a whole matrix. A change on a known day is always spelled out.
        undated = folded([row for row in rows if is_undated(row.changes[0])], _MOST_UNDATED_ROWS)
        rows = [row for row in rows if not is_undated(row.changes[0])] + undated
    groups: dict[str, list[ChangelogRow]] = {}
    for row in sorted(rows, key=lambda row: is_sighting(row.changes[0])):
        markets = {change.topic[1] for change in row.changes}
        groups.setdefault(markets.pop() if len(markets) == 1 else "", []).append(row)
    lines = [UNDATED, ""] if any(map(is_undated, changes)) else []
    for market in ("", *catalog().markets):
        if market in groups:
            title = groups[market][0].markets if market else "Several markets"
            lines += [f"#### {escape(title)}", "", *_table(groups[market], not market)]
    return lines


def _table(rows: list[ChangelogRow], shared: bool) -> list[str]:
    columns = {"Markets": "markets"} if shared else {}
    columns |= {"Parameter": "parameter", "For": "scope", "Old": "old", "New": "new", "Source": "source"}
    if any(row.status for row in rows):
        columns["Status"] = "status"
    return markdown_table(list(columns), ([getattr(row, cell) for cell in columns.values()] for row in rows))


def _counts(changes: list[RuleChange]) -> list[str]:
    documents = ", ".join(sorted({change.sources[0].document for change in changes}))
    markets = describe_markets((change.topic[1] for change in changes), changes[0].effective)
    return [markets, f"{len(changes):,}", documents]


def _sightings(sightings: list[RuleChange], today: date) -> list[str]:
    rows = [
        [f"{day} (coming)" if day > today else str(day), *_counts(dated)]
        for day, dated in _by_day(_newest_first(sightings))
    ]
    about = "Values first seen in the documents held. They need not be new."
    return _section("First seen", about, ["Effective", "Markets", "Values", "From"], rows)


def _moves(moves: list[RuleChange]) -> list[str]:
    rows = [[str(day), *_counts(dated)] for day, dated in _by_day(_newest_first(moves))]
    about = "These values went from a rulebook to the Guide, and stayed in force."
    return _section("Moves", about, ["Effective", "Markets", "Values", "From"], rows)


def _instruments(pack: Json) -> list[str]:
    limits = [rule for rule in pack["rules"] if is_for_one_instrument(rule)]
    counts = Counter((rule["valid_from"][:7], rule["market"]) for rule in limits)
    rows = [[month, describe_market(market), f"{count:,}"] for (month, market), count in sorted(counts.items())[::-1]]
    about = f"{counted(len(limits), 'limit')}, each for one ISIN. They change no general rule; `rules.csv` lists them."
    return _section("Single instruments", about, ["Starting in", "Market", "Limits"], rows)


def _corrections(pack: Json) -> list[str]:
    rows = []
    for entry in pack["rules"]:
        if corrected := [source for source in entry["sources"] if source.get("corrected")]:
            rule = PackRule.read(entry, {})
            cells = [
                entry["valid_from"],
                describe_market(rule.market),
                describe_parameter(rule.parameter, rule.adjusts),
            ]
            rows.append(
                [*cells, describe_scope(rule.scope), describe_outcome(rule.outcome), describe_source(corrected[0])]
            )
    about = "Not changes by Borsa: values read through a correction of a damaged source."
    header = ["From", "Market", "Parameter", "For", "Value", "Source"]
    return _section("Corrections of the past", about, header, sorted(rows))


def _section(title: str, about: str, header: list[str], rows: list[list[str]]) -> list[str]:
    return [f"## {title}", "", about, "", *markdown_table(header, rows)] if rows else []
