"""Writes a page for each Notice and Guide: its open findings, what is withheld, and what it changes."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from textwrap import shorten

from borsa_rules.history.change import RuleChange
from borsa_rules.history.pack_history import PackHistory
from borsa_rules.history.pack_rules import Json, PackRule, is_general
from borsa_rules.model.changeset import PARSER
from borsa_rules.model.describe import describe_parameter
from borsa_rules.model.grouping import grouped
from borsa_rules.model.markdown import escape
from borsa_rules.publish.change_tables import ChangeTable, change_tables, footnotes
from borsa_rules.publish.rows import ChangelogRow, is_first_seen
from borsa_rules.publish.wording import (
    MODEL_LABELLED,
    UNOFFICIAL,
    counted,
    describe_cases,
    describe_dates,
    describe_markets,
    describe_period,
    markdown_table,
    title_of,
)

_MOST_LISTED = 12
_LONG_PAGE = 40
_LONGEST_MESSAGE = 300
_MOST_PARAMETERS_NAMED = 4
_ACTIONS = {"brings_forward": "brings forward"}
_LAST_KNOWN = {"various": "depends on the case", "": "not stated"}


def paged_documents(pack: Json) -> list[Json]:
    """Return the documents that get a page: each general one, once, even if it has a file for each language."""
    return list({document["id"]: document for document in pack["documents"] if is_general(document)}.values())


def page_name(document: str) -> str:
    """Return the path of a document's page in the output folder, without `.md` or `.html`."""
    return f"notices/{file_stem(document)}"


def file_stem(document: str) -> str:
    """Return a document's id in a form that is safe in a file name."""
    return re.sub(r"[^\w.-]", "_", document)


def is_about(finding: Json, document: str) -> bool:
    return any(source["document"] == document for source in finding["sources"])


@dataclass
class NoticePages:
    """Writes the pages in Markdown.

    `last_known` describes each unresolved rule's last known value. `sign_offs` has each document's sign-off path.
    """

    pack: Json
    history: PackHistory
    changes: list[RuleChange]
    open_findings: Sequence[Json]
    last_known: Mapping[PackRule, str]
    sign_offs: Mapping[str, str]

    def page(self, document: Json) -> str:
        name, amends = document["id"], document.get("amends", ())
        changes = self.history.made_by(name, self.changes)
        withheld = [rule for rule in self.last_known if name in rule.documents]
        opening = [describe_dates(document)]
        opening += [f"It {_action(amendment)} {escape(amendment['document'])}." for amendment in amends]
        opening += self._amendments.get(name, [])
        lines = [f"# {escape(title_of(name))}", "", " ".join(opening).strip(), ""]
        lines += [self._approval(document) + ("" if withheld else " Nothing is withheld."), ""]
        lines += _findings_section([finding for finding in self.open_findings if is_about(finding, name)])
        lines += _withheld_section(withheld, self.last_known)
        if changes or not amends:
            lines += ["## What changes", "", *_what_changes(changes, name, withheld)]
        for amended in dict.fromkeys(amendment["document"] for amendment in amends):
            lines += [f"## What {escape(amended)} now changes", ""]
            lines += _what_changes(self.history.made_by(amended, self.changes), amended, withheld)
        return "\n".join([*lines, UNOFFICIAL, ""])

    def _approval(self, document: Json) -> str:
        approvers, authors = document.get("approved_by", []), document.get("authors", [PARSER])
        if not approvers:
            readers = " and ".join("the parser" if author == PARSER else escape(author) for author in authors)
            return f"Read by {readers or 'nobody'}. Nobody has approved it."
        names = ("language models, and no person" if name == MODEL_LABELLED else escape(name) for name in approvers)
        path = self.sign_offs.get(document["id"])
        extent = "Approved in part" if document.get("approved_in_part") else "Approved"
        return f"{extent} by {'; '.join(names)}" + (f": see its [sign-off page](../{path})." if path else ".")

    @cached_property
    def _amendments(self) -> dict[str, list[str]]:
        """For each document that later ones amend, a sentence on each amendment."""
        sentences: dict[str, list[str]] = {}
        for name, document in {document["id"]: document for document in self.pack["documents"]}.items():
            for amendment in document.get("amends", ()):
                sentences.setdefault(amendment["document"], []).append(f"{escape(name)} {_action(amendment)} it.")
        return sentences


def _action(amendment: Json) -> str:
    return _ACTIONS.get(amendment["action"]) or escape(amendment["action"])


def _what_changes(changes: list[RuleChange], name: str, withheld: list[PackRule]) -> list[str]:
    listed = [change for change in changes if change.kind != "moved" and not _is_withheld(change, withheld)]
    first_seen = sum(map(is_first_seen, changes))
    # Values seen for the first time may be the point of a short Notice, so a few are listed. Many are only counted.
    unlisted = first_seen if first_seen > _MOST_LISTED else 0
    if unlisted:
        listed = [change for change in listed if not is_first_seen(change)]
    tables = change_tables(listed)
    notes = list(map(escape, footnotes(tables)))
    if any(change.kind == "changed" and change.difference.either.outcome.digest for change in listed):
        notes.append("A duty in prose has changed: `borsa-rules compare` shows its words.")
    notes += _unlisted_notes(name, unlisted, moves=sum(change.kind == "moved" for change in changes))
    if not listed and not notes:
        notes.append("No new value is published from it." if changes else "No general rule changes.")
    return _tables(tables) + [line for note in notes for line in (note, "")]


def _unlisted_notes(name: str, first_seen: int, moves: int) -> list[str]:
    notes = []
    if first_seen:
        values = counted(first_seen, "value")
        notes.append(f"It states {values} that no earlier document held does; they need not be new.")
    if moves:
        notes.append(f"It moves {counted(moves, 'value')} from a rulebook to the Guide.")
    if notes:
        notes.append(f"For all of them: `borsa-rules diff --document {file_stem(name)}`")
    return notes


def _is_withheld(change: RuleChange, withheld: list[PackRule]) -> bool:
    """Return whether a change is withheld, or is an adjustment (as for stress) to a value that is withheld."""
    parameter, market, adjusts = change.topic
    bases = (rule.scope for rule in withheld if rule.topic == (parameter, market, ""))
    return change.withheld or (bool(adjusts) and any(map(change.difference.scope.within, bases)))


def _tables(tables: list[ChangeTable]) -> list[str]:
    """Return the tables in Markdown. The status is given once, and not in a column, so that they fit on a phone."""
    rows = [row for table in tables for row in table.rows]
    statuses = Counter(row.status for row in rows if row.status)
    usual = max(statuses, key=lambda status: statuses[status], default="")
    unless = ", unless a row says otherwise" if len(statuses) > 1 else ""
    lines = [f"Status of the new values: {usual}{unless}.", ""] if usual else []
    if len(rows) > _LONG_PAGE:
        counts = Counter(row.markets for row in rows)
        lines += markdown_table(["Markets", "Rows below"], ([name, f"{count:,}"] for name, count in counts.items()))
    for (day, markets), group in grouped(tables, lambda table: (table.day, table.markets)).items():
        lines += [f"### {escape(markets)}, from {day}", ""]
        for table in group:
            cells = ([row.scope, row.old, _new_value_cell(row, usual)] for row in table.rows)
            lines += markdown_table([escape(table.title), "Old", "New"], cells)
    return lines


def _new_value_cell(row: ChangelogRow, usual: str) -> str:
    return row.new if row.status in ("", usual) else f"{row.new} ({row.status})"


def _withheld_section(rules: list[PackRule], last_known: Mapping[PackRule, str]) -> list[str]:
    if not rules:
        return []
    introduction = "These could not be read with confidence, so a look-up answers `unresolved`."
    lines = ["## What is withheld", "", introduction, ""]
    cases = grouped(rules, lambda rule: (describe_cases(rule), describe_period(rule), last_known[rule]))
    if len(cases) <= _MOST_LISTED:
        rows = [
            [f"{_markets(alike)}: {what}", period, _LAST_KNOWN.get(before, before)]
            for (what, period, before), alike in cases.items()
        ]
        return lines + markdown_table(["Withheld", "When", "Last known"], rows)
    markets = grouped(rules, lambda rule: f"{_markets([rule])}, {describe_period(rule)}")
    summary = ([market, _parameters(alike)] for market, alike in markets.items())
    lines += markdown_table(["Market", "Withheld for some or all cases"], summary)
    return [*lines, "A look-up also gives the last known value.", ""]


def _parameters(rules: list[PackRule]) -> str:
    names = dict.fromkeys(rule.parameter for rule in rules)
    if len(names) <= _MOST_PARAMETERS_NAMED:
        return "; ".join(map(describe_parameter, names))
    return f"{len(names)} parameters, of {', '.join(sorted({name.partition('.')[0] for name in names}))}"


def _markets(rules: Sequence[PackRule]) -> str:
    return describe_markets((rule.market for rule in rules), date.fromisoformat(rules[0].entry["valid_from"]))


def _findings_section(findings: list[Json]) -> list[str]:
    if not findings:
        return []
    count = counted(len(findings), "open finding")
    lines = ["## What needs a person", "", f"It has {count}: see `borsa-rules review --web`.", ""]
    messages = [shorten(finding["message"], _LONGEST_MESSAGE, placeholder=" …") for finding in findings[:_MOST_LISTED]]
    if len(findings) > _MOST_LISTED:
        messages.append(f"And {len(findings) - _MOST_LISTED:,} more.")
    lines += [*(f"- {escape(message)}" for message in messages), ""]
    if words := list(dict.fromkeys(word for finding in findings for word in finding.get("words", ()))):
        lines += [f"Words not understood: {escape(', '.join(words[:_MOST_LISTED]))}.", ""]
    return lines
