"""One short page for each Notice and Guide: what changes, when, for whom, its status, and what is withheld."""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby

from borsa_rules.history.change import Change
from borsa_rules.history.changes import PackHistory
from borsa_rules.history.pack_rules import Json, PackRule, is_general
from borsa_rules.model.describe import describe_parameter, describe_scope
from borsa_rules.model.markdown import escape
from borsa_rules.publish.rows import UNDATED, Row, folded, is_sighting, is_undated, shared_rows
from borsa_rules.publish.wording import counted, describe_markets, markdown_table

_MOST_ROWS = 40
_MOST_LISTED = 12
_ACTIONS = {"brings_forward": "brings forward"}
_UNOFFICIAL = "Unofficial: read by borsa-rules from Borsa Italiana's documents, which prevail."


def paged_documents(pack: Json) -> list[Json]:
    """Each general document once, though its languages may be two files."""
    return list({document["id"]: document for document in pack["documents"] if is_general(document)}.values())


def page_name(document: str) -> str:
    """Its path in the output folder, without `.md` or `.html`."""
    return "notices/" + re.sub(r"[^\w.-]", "_", document)


class NoticePages:
    def __init__(
        self,
        pack: Json,
        history: PackHistory,
        changes: list[Change],
        findings: Sequence[Json],
        last_known: Mapping[PackRule, str],
    ) -> None:
        self._history, self._changes, self._last_known = history, changes, last_known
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
        changes = self._history.made_by(name, self._changes)
        opening = [_dates(document), *(f"It {_action(entry)} {escape(entry['document'])}." for entry in amends)]
        lines = [f"# {escape(title_of(name))}", "", " ".join([*opening, *self._amended_by.get(name, ())]).strip(), ""]
        if changes or not amends:
            lines += ["## What changes", "", *_what_changes(changes, name)]
        for amended in dict.fromkeys(entry["document"] for entry in amends):
            lines += [f"## What {escape(amended)} now changes", ""]
            lines += _what_changes(self._history.made_by(amended, self._changes), amended)
        lines += ["## What is withheld", "", *_withheld(self._withheld.get(name, []), self._last_known)]
        lines += _open(self._open.get(name, []))
        return "\n".join([*lines, _UNOFFICIAL, ""])


def title_of(document: str) -> str:
    if numbered := re.fullmatch(r"notice-(\d+)-(\d{4})", document):
        return f"Notice {numbered[1]} of {numbered[2]}"
    return document.replace("-", " ").capitalize().replace("Eurotlx guide", "EuroTLX Guide")


def _action(amended: Json) -> str:
    return _ACTIONS.get(amended["action"]) or escape(amended["action"])


def _dates(document: Json) -> str:
    told = [f"Published on {document['published']}."] if document["published"] else []
    if document["dates"]:
        told.append(f"In force from {document['dates'][0]}.")
    elif not document["effective"] and not document.get("amends"):
        told.append("It has no date on which it takes effect.")
    return " ".join(told)


def _what_changes(changes: list[Change], name: str) -> list[str]:
    sightings, moves = sum(map(is_sighting, changes)), sum(change.kind == "moved" for change in changes)
    # In a short Notice, a value that the history lacked is what the reader came for.
    few = sightings <= _MOST_LISTED
    told = [c for c in changes if c.kind != "moved" and not c.withheld and (few or not is_sighting(c))]
    lines = []
    shortened = False
    for day, group in groupby(told, key=lambda change: change.effective):
        rows = shared_rows(group)
        short = _shortened(rows)
        shortened = shortened or len(short) < len(rows)
        cells = ([row.markets, row.parameter, row.scope, row.old, row.new, row.status] for row in short[:_MOST_ROWS])
        header = ["Markets", "Parameter", "For", "Old", "New", "Status"]
        lines += [f"### From {day}", "", *markdown_table(header, cells)]
        if len(short) > _MOST_ROWS:
            lines += [f"And {counted(sum(len(row.changes) for row in short[_MOST_ROWS:]), 'more change')}.", ""]
    notes = [UNDATED] if any(map(is_undated, told)) else []
    notes += dict.fromkeys(_rulings(told))
    if any(change.kind == "changed" and change.difference.either.outcome.digest for change in told):
        notes.append("A duty in prose has changed: `borsa-rules compare` shows its words.")
    if not few:
        notes.append(
            f"It states {counted(sightings, 'value')} that no earlier document held does; they need not be new."
        )
    if moves:
        notes.append(f"It moves {counted(moves, 'value')} from a rulebook to the Guide.")
    if shortened or moves or not few:
        notes.append(f"For all of them: `borsa-rules diff --document {page_name(name).partition('/')[2]}`")
    if not lines and not notes:
        notes.append("No new value is published from it." if changes else "No general rule changes.")
    return lines + [line for note in notes for line in (note, "")]


def _shortened(rows: list[Row]) -> list[Row]:
    """Folds the largest tables first, and no more of them than it must."""
    for most in (_MOST_ROWS, 12, 4, 1):
        if len(short := folded(rows, most)) <= _MOST_ROWS:
            break
    return short


def _rulings(changes: list[Change]) -> list[str]:
    rulings = [source["ruling"] for change in changes for source in change.cited if source.get("ruling")]
    return [f"Ruling ({escape(ruling['labelled_by'])}): {escape(ruling['reason'])}" for ruling in rulings]


def _withheld(rules: list[PackRule], last_known: Mapping[PackRule, str]) -> list[str]:
    markets: dict[tuple[str, ...], list[str]] = {}
    for rule in rules:
        start, end = rule.entry["valid_from"], rule.entry["valid_to"]
        cells = describe_parameter(rule.parameter, rule.adjusts), describe_scope(rule.scope)
        when = f"{start} to {end}" if end else f"from {start}"
        markets.setdefault((*cells, when, last_known[rule] or "none"), []).append(rule.market)
    if not markets:
        return ["Nothing.", ""]
    rows = [[describe_markets(named), *cells] for cells, named in markets.items()]
    lines = ["These could not be read with confidence, so a look-up answers `unresolved`.", ""]
    lines += markdown_table(["Markets", "Parameter", "For", "When", "Last known"], rows[:_MOST_LISTED])
    if rest := rows[_MOST_LISTED:]:
        lines += [f"And {len(rest):,} more, on {escape(describe_markets(rule.market for rule in rules))}.", ""]
    return lines


def _open(findings: list[Json]) -> list[str]:
    if not findings:
        return []
    words = list(dict.fromkeys(word for finding in findings for word in finding.get("words", ())))
    unknown = f" Words not understood: {escape(', '.join(words[:_MOST_LISTED]))}." if words else ""
    return [f"It has {counted(len(findings), 'open finding')}: see `borsa-rules review`.{unknown}", ""]
