"""Writes a printable page for each approved document: who read and approved it, what changed, and the evidence."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from borsa_rules.history.change import RuleChange
from borsa_rules.history.pack_history import PackHistory
from borsa_rules.history.pack_rules import Json, PackRule, is_general
from borsa_rules.model.describe import describe_market, describe_outcome
from borsa_rules.publish.change_tables import change_tables, footnotes
from borsa_rules.publish.notices import file_stem, is_about, page_name
from borsa_rules.publish.rows import ChangelogRow, is_first_seen
from borsa_rules.publish.site.evidence import SourceEvidence, Transcript
from borsa_rules.publish.wording import (
    MODEL_LABELLED,
    UNOFFICIAL,
    counted,
    describe_cases,
    describe_dates,
    describe_period,
    title_of,
)


@dataclass(frozen=True)
class ApprovedReading:
    """The author, approver and notes of one changeset. With no `sections`, an approval is for the whole document."""

    author: str
    approved_by: str | None = None
    sections: Sequence[str] = ()
    text_only: bool = False
    notes: Sequence[str] = ()
    dismissed: Sequence[str] = ()
    citation: str | None = None
    shipped: bool = False


def sign_off_name(document_id: str) -> str:
    """Return the path of a document's sign-off page in the output folder, such as `sign-off/guide-59.html`."""
    return f"sign-off/{file_stem(document_id)}.html"


@dataclass
class SignOffPages:
    """Writes the pages in HTML. `readings` holds, for each approved document, the readings of all its authors."""

    pack: Json
    history: PackHistory
    changes: list[RuleChange]
    findings: Sequence[Json]
    readings: Mapping[str, Sequence[ApprovedReading]]
    evidence: SourceEvidence

    def page(self, name: str) -> str:
        files = [document for document in self.pack["documents"] if document["id"] == name]
        approvals = [reading for reading in self.readings[name] if reading.approved_by]
        replaced = [amendment["document"] for amendment in files[0].get("amends", ())]
        is_shipped = all(approval.shipped for approval in approvals)
        return str(
            _template().render(
                title=title_of(name),
                dates=describe_dates(files[0]),
                files=files,
                pack_id=self.pack.get("id"),
                page=f"../{page_name(name)}.html" if is_general(files[0]) else None,
                replaces=replaced,
                replaced_by=self._successors(name),
                readings=self.readings[name],
                approvals=approvals,
                by_models=all(approval.approved_by == MODEL_LABELLED for approval in approvals),
                is_shipped=is_shipped,
                counted=counted,
                unofficial=UNOFFICIAL,
                # A Notice that replaces another may quote its values from that one.
                **self._change_variables([name, *replaced], is_shipped=is_shipped),
                **self._finding_variables(name, approvals),
            )
        )

    def _change_variables(self, documents: list[str], *, is_shipped: bool) -> dict[str, Any]:
        """Return the template's variables for what some documents change, and for the evidence."""
        changes = [change for name in documents for change in self.history.made_by(name, self.changes)]
        published = [change for change in changes if not change.withheld]
        listed = published
        if is_shipped:
            # Every build writes the shipped documents' pages, so keep them short: thousands of values are first seen.
            listed = [change for change in published if not is_first_seen(change) and change.kind != "moved"]
        limits = [PackRule.read(rule, {}) for rule in instrument_limits_of(self.history, documents)]
        cited = [source for change in listed for source in _cited(change, documents)]
        cited += [source for rule in limits for source in rule.entry["sources"]]
        tables = change_tables(listed)
        return {
            "tables": tables,
            "footnotes": footnotes(tables),
            "limits": [(_limit_cells(rule), rule.entry["sources"]) for rule in limits],
            "withheld": len(changes) - len(published),
            "unlisted": len(published) - len(listed),
            "places": lambda row: _places(row, documents),
            "cited": bool(cited),
            "excerpts": self._excerpts(cited),
            "images": self._images(cited),
        }

    def _finding_variables(self, name: str, approvals: Sequence[ApprovedReading]) -> dict[str, Any]:
        """Return the template's variables for a document's open, dismissed and otherwise settled findings."""
        dismissed = list(dict.fromkeys(message for approval in approvals for message in approval.dismissed))
        open_findings, settled = [], []
        for finding in (finding for finding in self.findings if is_about(finding, name)):
            if finding["state"] == "open":
                open_findings.append(finding)
            elif finding["severity"] != "info" and finding["message"] not in dismissed:
                settled.append(finding)
        return {"open_findings": open_findings, "dismissed": dismissed, "settled": settled}

    def _successors(self, name: str) -> set[str]:
        """Return the ids of the documents that amend or replace this one."""
        return {
            document["id"]
            for document in self.pack["documents"]
            if any(amendment["document"] == name for amendment in document.get("amends", ()))
        }

    def _excerpts(self, sources: Iterable[Json]) -> list[tuple[str, Json]]:
        """Return each cited paragraph or table of the transcripts at hand once, with its document's id."""
        lines: dict[tuple[str, Transcript], set[int]] = {}
        for source in sources:
            if transcript := self.evidence.transcript(source):
                lines.setdefault((source["document"], transcript), set()).add(source["line"])
        return [
            (name, excerpt) for (name, transcript), cited in lines.items() for excerpt in transcript.excerpts(cited)
        ]

    def _images(self, sources: Iterable[Json]) -> list[Json]:
        """Return each cited page of the PDFs at hand once, with the boxes to outline on it."""
        pages: dict[str, Json] = {}
        for source in sources:
            if image := self.evidence.image(source):
                page = pages.setdefault(image["file"], image | source | {"boxes": {}})
                if "box" in source:
                    page["boxes"][tuple(source["box"])] = None
        return sorted(pages.values(), key=lambda page: (page["document"], page["page"]))


def instrument_limits_of(history: PackHistory, documents: Iterable[str]) -> list[Json]:
    """Return the rules for single instruments that any of these documents states."""
    names = set(documents)
    return [rule for rule in history.instrument_limits if rule["sources"][0]["document"] in names]


def _cited(change: RuleChange, documents: list[str]) -> list[Json]:
    """Return the sources of a change's new value, preferring those in `documents`. A removal has none."""
    if not change.difference.new:
        return []
    return [source for source in change.cited if source["document"] in documents] or change.cited


def _places(row: ChangelogRow, documents: list[str]) -> list[Json]:
    """Return one source for each page or line that a row cites."""
    sources = (source for change in row.changes for source in _cited(change, documents))
    return list({(source["document"], source.get("page"), source.get("line")): source for source in sources}.values())


def _limit_cells(rule: PackRule) -> list[str]:
    market = describe_market(rule.market, date.fromisoformat(rule.entry["valid_from"]))
    return [f"{market}: {describe_cases(rule)}", describe_period(rule), describe_outcome(rule.outcome)]


@cache
def _template() -> Any:
    from jinja2 import Template  # Imported here, so that a skipped build stays fast.

    source = Path(__file__).with_name("sign_off.html").read_text("utf-8")
    return Template(source, autoescape=True, trim_blocks=True, lstrip_blocks=True)
