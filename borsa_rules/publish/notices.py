"""One page for each Notice and Guide: what needs a person, what is withheld, and what changes, when and for whom."""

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
from borsa_rules.publish.rows import ChangelogRow, is_sighting
from borsa_rules.publish.wording import MODEL_LABELLED, UNOFFICIAL, counted, describe_markets, markdown_table

_MOST_LISTED = 12
_LONG_PAGE = 40
_LONGEST_MESSAGE = 300
_MOST_PARAMETERS = 4
_ACTIONS = {"brings_forward": "brings forward"}


def paged_documents(pack: Json) -> list[Json]:
    """Each general document once, though its languages may be two files."""
    return list({document["id"]: document for document in pack["documents"] if is_general(document)}.values())


def page_name(document: str) -> str:
    """Its path in the output folder, without `.md` or `.html`."""
    return "notices/" + re.sub(r"[^\w.-]", "_", document)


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
        self._withheld: dict[str, list[PackRule]] = {}
        for rule in history.rules():
            for name in set(rule.documents) if rule.outcome.status == "unresolved" else ():
                self._withheld.setdefault(name, []).append(rule)
        self._open: dict[str, list[Json]] = {}
        for finding in findings:
            for name in {source["document"] for source in finding["sources"]} if finding["state"] == "open" else ():
                self._open.setdefault(name, []).append(finding)
        self._amended_by: dict[str, list[str]] = {}
        for document in {document["id"]: document for document in pack["documents"]}.values():
            for amended in document.get("amends", ()):
                told = f"{escape(document['id'])} {_action(amended)} it."
                self._amended_by.setdefault(amended["document"], []).append(told)

    def markdown(self) -> dict[str, str]:
        """Each document's page, by its id."""
        return {document["id"]: self._page(document) for document in self._documents}

    def _page(self, document: Json) -> str:
        name, amends = document["id"], document.get("amends", ())
        changes, withheld = self._history.made_by(name, self._changes), self._withheld.get(name, [])
        opening = [describe_dates(document), *(f"It {_action(one)} {escape(one['document'])}." for one in amends)]
        lines = [f"# {escape(title_of(name))}", "", " ".join([*opening, *self._amended_by.get(name, ())]).strip(), ""]
        lines += [self._approval(document) + ("" if withheld else " Nothing is withheld."), ""]
        lines += _open(self._open.get(name, [])) + _withheld(withheld, self._last_known)
        if changes or not amends:
            lines += ["## What changes", "", *_what_changes(changes, name, withheld)]
        for amended in dict.fromkeys(entry["document"] for entry in amends):
            lines += [f"## What {escape(amended)} now changes", ""]
            lines += _what_changes(self._history.made_by(amended, self._changes), amended, withheld)
        return "\n".join([*lines, UNOFFICIAL, ""])

    def _approval(self, document: Json) -> str:
        approvers, authors = document.get("approved_by", []), document.get("authors", [PARSER])
        if not approvers:
            readers = " and ".join("the parser" if author == PARSER else escape(author) for author in authors)
            return f"Read by {readers or 'nobody'}. Nobody has approved it."
        names = ("language models, and no person" if one == MODEL_LABELLED else escape(one) for one in approvers)
        path = self._sign_offs.get(document["id"])
        extent = "Approved in part" if document.get("approved_in_part") else "Approved"
        return f"{extent} by {'; '.join(names)}" + (f": see its [sign-off page](../{path})." if path else ".")


def title_of(document: str) -> str:
    if numbered := re.fullmatch(r"notice-(\d+)-(\d{4})", document):
        return f"Notice {numbered[1]} of {numbered[2]}"
    if numbered := re.fullmatch(r"regulation-eu-(\d+)-(\d+)", document):
        return f"Regulation (EU) {numbered[1]}/{numbered[2]}"
    return document.replace("-", " ").capitalize().replace("Eurotlx guide", "EuroTLX Guide")


def _action(amended: Json) -> str:
    return _ACTIONS.get(amended["action"]) or escape(amended["action"])


def describe_dates(document: Json) -> str:
    told = [f"Published on {document['published']}."] if document["published"] else []
    if document["dates"]:
        told.append(f"In force from {document['dates'][0]}.")
    elif not document["effective"] and not document.get("amends"):
        told.append("It has no date on which it takes effect.")
    return " ".join(told)


def _what_changes(changes: list[RuleChange], name: str, withheld: list[PackRule]) -> list[str]:
    sightings, moves = sum(map(is_sighting, changes)), sum(change.kind == "moved" for change in changes)
    # In a short Notice, a value that the history lacked is what the reader came for.
    few = sightings <= _MOST_LISTED
    listed = (change for change in changes if change.kind != "moved" and (few or not is_sighting(change)))
    told = [change for change in listed if not _is_withheld(change, withheld)]
    tables = change_tables(told)
    notes = list(map(escape, footnotes(tables)))
    if any(change.kind == "changed" and change.difference.either.outcome.digest for change in told):
        notes.append("A duty in prose has changed: `borsa-rules compare` shows its words.")
    if not few:
        notes.append(
            f"It states {counted(sightings, 'value')} that no earlier document held does; they need not be new."
        )
    if moves:
        notes.append(f"It moves {counted(moves, 'value')} from a rulebook to the Guide.")
    if moves or not few:
        notes.append(f"For all of them: `borsa-rules diff --document {page_name(name).partition('/')[2]}`")
    if not told and not notes:
        notes.append("No new value is published from it." if changes else "No general rule changes.")
    return _tables(tables) + [line for note in notes for line in (note, "")]


def _is_withheld(change: RuleChange, withheld: list[PackRule]) -> bool:
    """An adjustment changes no answer while the value that it adjusts is unresolved."""
    parameter, market, adjusts = change.topic
    bases = (rule.scope for rule in withheld if rule.topic == (parameter, market, ""))
    return change.withheld or (bool(adjusts) and any(map(change.difference.scope.within, bases)))


def _tables(tables: list[ChangeTable]) -> list[str]:
    """The status is said once, and not in a column, so that the new value fits on a phone."""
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
            cells = ([row.scope, row.old, _new(row, usual)] for row in table.rows)
            lines += markdown_table([escape(table.title), "Old", "New"], cells)
    return lines


def _new(row: ChangelogRow, usual: str) -> str:
    return row.new if row.status in ("", usual) else f"{row.new} ({row.status})"


def _withheld(rules: list[PackRule], last_known: Mapping[PackRule, str]) -> list[str]:
    if not rules:
        return []
    lines = [
        "## What is withheld",
        "",
        "These could not be read with confidence, so a look-up answers `unresolved`.",
        "",
    ]
    cases: dict[tuple[str, ...], list[PackRule]] = {}
    for rule in rules:
        what = f"{describe_parameter(rule.parameter, rule.adjusts)}; {describe_scope(rule.scope)}"
        before = "depends on the case" if last_known[rule] == "various" else last_known[rule] or "not stated"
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
    if len(names) <= _MOST_PARAMETERS:
        return "; ".join(map(describe_parameter, names))
    return f"{len(names)} parameters, of {', '.join(sorted({name.partition('.')[0] for name in names}))}"


def describe_period(rule: PackRule) -> str:
    start, end = rule.entry["valid_from"], rule.entry["valid_to"]
    return f"{start} to {end}" if end else f"from {start}"


def _markets(rules: Sequence[PackRule]) -> str:
    return describe_markets((rule.market for rule in rules), date.fromisoformat(rules[0].entry["valid_from"]))


def _open(findings: list[Json]) -> list[str]:
    if not findings:
        return []
    count = counted(len(findings), "open finding")
    lines = ["## What needs a person", "", f"It has {count}: see `borsa-rules review --web`.", ""]
    messages = [shorten(finding["message"], _LONGEST_MESSAGE, placeholder=" …") for finding in findings[:_MOST_LISTED]]
    more = [f"And {len(findings) - len(messages):,} more."] if len(findings) > len(messages) else []
    lines += [*(f"- {escape(item)}" for item in messages + more), ""]
    words = list(dict.fromkeys(word for finding in findings for word in finding.get("words", ())))
    return lines + ([f"Words not understood: {escape(', '.join(words[:_MOST_LISTED]))}.", ""] if words else [])
