"""One build, from the paths given to the files published."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from borsa_rules.history.changes import Change
from borsa_rules.model.record import Record
from borsa_rules.pipeline.assembly import Assembly
from borsa_rules.pipeline.comparing import document_edits
from borsa_rules.pipeline.draft import draft
from borsa_rules.pipeline.library import RECORDS, load_records
from borsa_rules.pipeline.options import Options
from borsa_rules.pipeline.reading import Observer
from borsa_rules.pipeline.report import findings_report, revisions_report
from borsa_rules.pipeline.settings import Settings
from borsa_rules.publish.directory import locked, publish
from borsa_rules.publish.outputs import render
from borsa_rules.validate.expectations import check_expectations

__all__ = ["Built", "Options", "build"]

_SET_ASIDE = f"{RECORDS}/set-aside"


@dataclass
class Built:
    """`revisions` is what differs from the pack that this one replaces, or None if it replaces none."""

    assembly: Assembly
    published: bool
    revisions: list[Change] | None
    # What to tell the user.
    report: str = ""


def build(paths: Sequence[Path], options: Options, observer: Observer | None = None) -> Built:
    settings = Settings.load(paths, options.corrections)
    with locked(options.out):
        drafted = draft(paths, options, settings, observer)
        assembly, readings = drafted.assembly, drafted.readings
        assembly = assembly.with_findings(check_expectations(assembly.timeline), drafted.accepted)
        if options.strict and assembly.open_findings:
            report = [*revisions_report(drafted), "", *findings_report(assembly.open_findings)]
            return Built(
                assembly, False, drafted.revisions, "\n".join([*report, "", "Nothing was published (--strict)."])
            )
        edits = document_edits(assembly.records, readings.paths, options.out)
        files = render(assembly.pack, assembly.findings, assembly.records, readings.pdfs, date.today(), edits=edits)
        publish(options.out, files | _record_files(drafted.own, drafted.earlier, options.out))
    return Built(
        assembly, True, drafted.revisions, "\n".join([*revisions_report(drafted), "", *_state(assembly, options.out)])
    )


def _state(assembly: Assembly, out: Path) -> list[str]:
    lines = findings_report(assembly.open_findings)
    if assembly.open_findings:
        lines.append("See them with: borsa-rules review" + ("" if out == Options.out else f" --out {out}"))
    pack = assembly.pack
    counts = f"{len(pack['rules'])} rules from {len({document['id'] for document in pack['documents']})} documents"
    return [
        *lines,
        "",
        f"Published {counts}: {out / 'pack.json'}, {out / 'CHANGELOG.md'}, {out / 'site' / 'index.html'}",
    ]


def _record_files(own: Sequence[Record], earlier: Sequence[Record], out: Path) -> dict[str, bytes]:
    """A fresh build sets earlier records aside rather than drop them: their originals may be gone."""
    names = {record.identity.id for record in own} | {record.sha256 for record in own}
    dropped = [one for one in earlier if one.identity.id not in names and one.sha256 not in names]
    aside = [one for one in [*load_records(out / _SET_ASIDE), *dropped] if one.identity.id not in names]
    folders = [(RECORDS, own), (_SET_ASIDE, aside)]
    return {
        f"{folder}/{record.name}.json": record.dumps().encode() for folder, records in folders for record in records
    }
