"""A page to print for each approved document: who read it, who approved it, what changed, and the evidence."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from borsa_rules.history.change import RuleChange
from borsa_rules.history.pack_history import PackHistory
from borsa_rules.history.pack_rules import Json, PackRule, is_general
from borsa_rules.model.describe import describe_market, describe_outcome, describe_parameter, describe_scope
from borsa_rules.publish.change_tables import change_tables, footnotes
from borsa_rules.publish.notices import describe_dates, describe_period, page_name, title_of
from borsa_rules.publish.rows import ChangelogRow, is_sighting
from borsa_rules.publish.site.evidence import SourceEvidence, Transcript
from borsa_rules.publish.wording import MODEL_LABELLED, UNOFFICIAL, counted


@dataclass(frozen=True)
class ApprovedReading:
    """What one author's changeset says about itself. With no `sections`, an approval is for the whole document."""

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
    return f"sign-off/{page_name(document_id).partition('/')[2]}.html"


def with_partial_approvals(pack: Json, readings: Mapping[str, Sequence[ApprovedReading]]) -> Json:
    """Return a copy of the pack for display, in which each document says whether it is `approved_in_part` only."""
    partial = {name for name, read in readings.items() if all(one.sections for one in read if one.approved_by)}
    return pack | {"documents": [one | {"approved_in_part": one["id"] in partial} for one in pack["documents"]]}


@dataclass
class SignOffPages:
    """`readings` holds, for each approved document, the readings of all its authors."""

    pack: Json
    history: PackHistory
    changes: list[RuleChange]
    findings: Sequence[Json]
    readings: Mapping[str, Sequence[ApprovedReading]]
    evidence: SourceEvidence

    def files(self) -> dict[str, bytes]:
        return {sign_off_name(name): self._page(name).encode() for name in self.readings}

    def _page(self, name: str) -> str:
        files = [document for document in self.pack["documents"] if document["id"] == name]
        readings = self.readings[name]
        approvals = [reading for reading in readings if reading.approved_by]
        replaced = [amended["document"] for amended in files[0].get("amends", ())]
        # A Notice that replaces another may quote its values from that one.
        own = {name, *replaced}
        made = [change for one in (name, *replaced) for change in self.history.made_by(one, self.changes)]
        limits = [PackRule.read(rule, {}) for rule in instrument_limits_of(self.history, own)]
        # The shipped pages are in every build, and thousands of their values are only stated for the first time.
        is_shipped = all(approval.shipped for approval in approvals)
        listed = [c for c in made if not c.withheld and not (is_shipped and (is_sighting(c) or c.kind == "moved"))]
        tables, withheld = change_tables(listed), sum(change.withheld for change in made)
        cited = [source for change in listed for source in _cited(change, own)]
        cited += [source for rule in limits for source in rule.entry["sources"]]
        findings = [one for one in self.findings if any(source["document"] == name for source in one["sources"])]
        dismissed = list(dict.fromkeys(message for approval in approvals for message in approval.dismissed))
        settled = [one for one in findings if one["state"] != "open" and one["severity"] != "info"]
        return str(
            _template().render(
                title=title_of(name),
                dates=describe_dates(files[0]),
                files=files,
                pack_id=self.pack.get("id"),
                page=f"../{page_name(name)}.html" if is_general(files[0]) else None,
                replaces=replaced,
                replaced_by=self._successors(name),
                readings=readings,
                approvals=approvals,
                by_models=all(approval.approved_by == MODEL_LABELLED for approval in approvals),
                is_shipped=is_shipped,
                tables=tables,
                footnotes=footnotes(tables),
                limits=[(_limit_cells(rule), rule.entry["sources"]) for rule in limits],
                withheld=withheld,
                unlisted=len(made) - len(listed) - withheld,
                open_findings=[one for one in findings if one["state"] == "open"],
                dismissed=dismissed,
                settled=[one for one in settled if one["message"] not in dismissed],
                places=lambda row: _places(row, own),
                cited=bool(cited),
                excerpts=self._excerpts(cited),
                images=self._images(cited),
                counted=counted,
                unofficial=UNOFFICIAL,
            )
        )

    def _successors(self, name: str) -> set[str]:
        amending = ((one["id"], amended) for one in self.pack["documents"] for amended in one.get("amends", ()))
        return {later for later, amended in amending if amended["document"] == name}

    def _excerpts(self, sources: Iterable[Json]) -> list[tuple[str, Json]]:
        """Return each cited paragraph or table of the transcripts at hand once, with its document's id."""
        lines: dict[tuple[str, Transcript], set[int]] = {}
        for source in sources:
            if transcript := self.evidence.transcript(source):
                lines.setdefault((source["document"], transcript), set()).add(source["line"])
        return [(name, one) for (name, transcript), cited in lines.items() for one in transcript.excerpts(cited)]

    def _images(self, sources: Iterable[Json]) -> list[Json]:
        """Return each cited page of the PDFs at hand once, with the boxes to outline on it."""
        pages: dict[str, Json] = {}
        for source in sources:
            if image := self.evidence.image(source):
                page = pages.setdefault(image["file"], image | source | {"boxes": {}})
                page["boxes"] |= {tuple(source["box"]): None} if "box" in source else {}
        return sorted(pages.values(), key=lambda page: (page["document"], page["page"]))


def instrument_limits_of(history: PackHistory, documents: Iterable[str]) -> list[Json]:
    """Return the rules for single instruments that any of these documents states."""
    names = set(documents)
    return [rule for rule in history.instrument_limits if rule["sources"][0]["document"] in names]


def _cited(change: RuleChange, documents: set[str]) -> list[Json]:
    """A removal also cites the old rule, which is no evidence of what this document says."""
    if not change.difference.new:
        return []
    return [source for source in change.cited if source["document"] in documents] or change.cited


def _places(row: ChangelogRow, documents: set[str]) -> list[Json]:
    sources = (source for change in row.changes for source in _cited(change, documents))
    return list({(one["document"], one.get("page"), one.get("line")): one for one in sources}.values())


def _limit_cells(rule: PackRule) -> list[str]:
    market = describe_market(rule.market, date.fromisoformat(rule.entry["valid_from"]))
    what = f"{market}: {describe_parameter(rule.parameter, rule.adjusts)}; {describe_scope(rule.scope)}"
    return [what, describe_period(rule), describe_outcome(rule.outcome)]


@cache
def _template() -> Any:
    from jinja2 import Template  # A build that is skipped does not pay for this import.

    source = Path(__file__).with_name("sign_off.html").read_text("utf-8")
    return Template(source, autoescape=True, trim_blocks=True, lstrip_blocks=True)
