"""Writes a page for each Notice and Guide: its open findings, what is withheld, and what it changes."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from itertools import groupby
from textwrap import shorten

from borsa_rules.history.change import RuleChange
from borsa_rules.history.pack_history import PackHistory
from borsa_rules.history.pack_rules import Json, PackRule, is_general
from borsa_rules.model.changeset import PARSER
from borsa_rules.model.describe import describe_parameter, describe_scope
from borsa_rules.model.markdown import escape
from borsa_rules.publish.change_tables import ChangeTable, change_tables, footnotes
from borsa_rules.publish.rows import ChangelogRow, is_first_seen
from borsa_rules.publish.wording import MODEL_LABELLED, UNOFFICIAL, counted, describe_markets, markdown_table

_MOST_LISTED = 12
_LONG_PAGE = 40
_LONGEST_MESSAGE = 300
_MOST_PARAMETERS_NAMED = 4
_ACTIONS = {"brings_forward": "brings forward"}


def paged_documents(pack: Json) -> list[Json]:
    """Return the documents that get a page: each general one, once, though its languages may be two files."""
    return list({document["id"]: document for document in pack["documents"] if is_general(document)}.values())


def page_name(document: str) -> str:
    """Return the path of a document's page in the output folder, without `.md` or `.html`."""
    return f"notices/{file_stem(document)}"


def file_stem(document: str) -> str:
    """Return a document's id in a form that is safe in a file name."""
    return re.sub(r"[^\w.-]", "_", document)


class NoticePages:
    """`sign_offs` has the path of each approved document's sign-off page, by the document's id."""

    def __init__(
        self,
        pack: Json,
        history: PackHistory,
        changes: list[RuleChange],
        findings: Sequence[Json],
        last_known: Mapping[PackRule, str],
        sign_offs: Mapping[str, str],
    ) -> None:
        self._history, self._changes, self._last_known, self._sign_offs = history, changes, last_known, sign_offs
        self._documents = paged_documents(pack)
        self._withheld = _unresolved_by_document(history)
        self._open_findings = _open_findings_by_document(findings)
        self._amendments = _amendments_by_document(pack)

    def markdown(self) -> dict[str, str]:
        """Return each document's page, by its id."""
        return {document["id"]: self._page(document) for document in self._documents}

    def _page(self, document: Json) -> str:
        name, amends = document["id"], document.get("amends", ())
        changes, withheld = self._history.made_by(name, self._changes), self._withheld.get(name, [])
        opening = [describe_dates(document)]
        opening += [f"It {_action(amendment)} {escape(amendment['document'])}." for amendment in amends]
        opening += self._amendments.get(name, [])
        lines = [f"# {escape(title_of(name))}", "", " ".join(opening).strip(), ""]
        lines += [self._approval(document) + ("" if withheld else " Nothing is withheld."), ""]
        lines += _findings_section(self._open_findings.get(name, []))
        lines += _withheld_section(withheld, self._last_known)
        if changes or not amends:
            lines += ["## What changes", "", *_what_changes(changes, name, withheld)]
        for amended in dict.fromkeys(amendment["document"] for amendment in amends):
            lines += [f"## What {escape(amended)} now changes", ""]
            lines += _what_changes(self._history.made_by(amended, self._changes), amended, withheld)
        return "\n".join([*lines, UNOFFICIAL, ""])

    def _approval(self, document: Json) -> str:
        approvers, authors = document.get("approved_by", []), document.get("authors", [PARSER])
        if not approvers:
            readers = " and ".join("the parser" if author == PARSER else escape(author) for author in authors)
            return f"Read by {readers or 'nobody'}. Nobody has approved it."
        names = ("language models, and no person" if name == MODEL_LABELLED else escape(name) for name in approvers)
        path = self._sign_offs.get(document["id"])
        extent = "Approved in part" if document.get("approved_in_part") else "Approved"
        return f"{extent} by {'; '.join(names)}" + (f": see its [sign-off page](../{path})." if path else ".")


def _unresolved_by_document(history: PackHistory) -> dict[str, list[PackRule]]:
    rules: dict[str, list[PackRule]] = {}
    for rule in history.rules():
        if rule.outcome.status == "unresolved":
            for name in set(rule.documents):
                rules.setdefault(name, []).append(rule)
    return rules


def _open_findings_by_document(findings: Sequence[Json]) -> dict[str, list[Json]]:
    by_document: dict[str, list[Json]] = {}
    for finding in findings:
        if finding["state"] == "open":
            for name in {source["document"] for source in finding["sources"]}:
                by_document.setdefault(name, []).append(finding)
    return by_document


def _amendments_by_document(pack: Json) -> dict[str, list[str]]:
    """Return, for each document that later ones amend, a sentence on each amendment."""
    sentences: dict[str, list[str]] = {}
    for name, document in {document["id"]: document for document in pack["documents"]}.items():
        for amendment in document.get("amends", ()):
            sentences.setdefault(amendment["document"], []).append(f"{escape(name)} {_action(amendment)} it.")
    return sentences


def title_of(document: str) -> str:
    if numbered := re.fullmatch(r"notice-(\d+)-(\d{4})", document):
        return f"Notice {numbered[1]} of {numbered[2]}"
    if numbered := re.fullmatch(r"regulation-eu-(\d+)-(\d+)", document):
        return f"Regulation (EU) {numbered[1]}/{numbered[2]}"
    return document.replace("-", " ").capitalize().replace("Eurotlx guide", "EuroTLX Guide")


def _action(amendment: Json) -> str:
    return _ACTIONS.get(amendment["action"]) or escape(amendment["action"])


def describe_dates(document: Json) -> str:
    sentences = [f"Published on {document['published']}."] if document["published"] else []
    if document["dates"]:
        sentences.append(f"In force from {document['dates'][0]}.")
    elif not document["effective"] and not document.get("amends"):
        sentences.append("It has no date on which it takes effect.")
    return " ".join(sentences)


def _what_changes(changes: list[RuleChange], name: str, withheld: list[PackRule]) -> list[str]:
    listed = [change for change in changes if change.kind != "moved" and not _is_withheld(change, withheld)]
    first_seen = sum(map(is_first_seen, changes))
    # A few values that the history lacked are what the reader of a short Notice came for. Many are only counted.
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
    """Return whether a change is withheld, or adjusts a value that is, and so changes no answer."""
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
    for (day, markets), group in groupby(tables, key=lambda table: (table.day, table.markets)):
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
    cases: dict[tuple[str, ...], list[PackRule]] = {}
    for rule in rules:
        what = f"{describe_parameter(rule.parameter, rule.adjusts)}; {describe_scope(rule.scope)}"
        before = {"various": "depends on the case", "": "not stated"}.get(last_known[rule], last_known[rule])
        cases.setdefault((what, describe_period(rule), before), []).append(rule)
    if len(cases) <= _MOST_LISTED:
        rows = ([f"{_markets(alike)}: {what}", *rest] for (what, *rest), alike in cases.items())
        return lines + markdown_table(["Withheld", "When", "Last known"], rows)
    markets: dict[tuple[str, str], dict[str, None]] = {}
    for rule in rules:
        markets.setdefault((_markets([rule]), describe_period(rule)), {})[rule.parameter] = None
    summary = ([f"{market}, {period}", _parameters(names)] for (market, period), names in markets.items())
    lines += markdown_table(["Market", "Withheld for some or all cases"], summary)
    return [*lines, "A look-up also gives the last known value.", ""]


def _parameters(names: Collection[str]) -> str:
    if len(names) <= _MOST_PARAMETERS_NAMED:
        return "; ".join(map(describe_parameter, names))
    return f"{len(names)} parameters, of {', '.join(sorted({name.partition('.')[0] for name in names}))}"


def describe_period(rule: PackRule) -> str:
    start, end = rule.entry["valid_from"], rule.entry["valid_to"]
    return f"{start} to {end}" if end else f"from {start}"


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
