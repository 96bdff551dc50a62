"""One build, from the paths given to the files published."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path

from borsa_rules.history.pack_history import RuleChange
from borsa_rules.history.pack_rules import turning_days
from borsa_rules.model.catalog import using
from borsa_rules.model.record import Record
from borsa_rules.pipeline.approved import approved_readings
from borsa_rules.pipeline.assembly import Assembly
from borsa_rules.pipeline.comparing import document_edits
from borsa_rules.pipeline.draft import draft
from borsa_rules.pipeline.entries import draft_file
from borsa_rules.pipeline.held_back import DRAFTS, held_back
from borsa_rules.pipeline.library import load_records
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.pipeline.places import RECORDS
from borsa_rules.pipeline.reading import Observer
from borsa_rules.pipeline.report import review_report, revisions_report
from borsa_rules.pipeline.settings import Settings
from borsa_rules.pipeline.unchanged import STAMP, Stamp, inputs_digest
from borsa_rules.publish.directory import locked, publish
from borsa_rules.publish.outputs import render
from borsa_rules.validate.expectations import start_expectations
from borsa_rules.validate.suite import Runner, in_this_process

__all__ = ["BuildOptions", "Built", "build"]

_SET_ASIDE = f"{RECORDS}/set-aside"


@dataclass
class Built:
    """`revisions` is what differs from the pack that this one replaces, or None if it replaces none."""

    assembly: Assembly
    published: bool
    revisions: list[RuleChange] | None
    # What to tell the user.
    report: str = ""


def build(
    paths: Sequence[Path], options: BuildOptions, observer: Observer | None = None, suite: Runner = in_this_process
) -> Built:
    inputs, today = inputs_digest(paths, options), date.today()
    settings = Settings.load(paths, corrected=options.corrections)
    with locked(options.out), using(settings.catalog):
        drafted = draft(paths, options, settings, observer)
        assembly, readings = drafted.assembly, drafted.readings
        expectations = start_expectations(assembly.timeline, suite)
        rendered = partial(
            render,
            edits=document_edits(assembly.records, readings.paths, options.out),
            transcripts={sha256: path for sha256, path in readings.paths.items() if sha256 not in readings.pdfs},
            readings=approved_readings(assembly, settings.changesets),
        )
        # The suite seldom finds anything, so the files are made while it runs, and again if it does.
        files = rendered(assembly.pack, assembly.findings, assembly.records, readings.pdfs, today)
        if failed := expectations():
            assembly = assembly.with_findings(failed, drafted.accepted)
            files = rendered(assembly.pack, assembly.findings, assembly.records, readings.pdfs, today)
        stamp = replace(_stamp(inputs, assembly, len(drafted.own), today, options), skipped=readings.skipped)
        published = not (options.strict and assembly.open_findings)
        if published:
            files |= {
                f"{DRAFTS}/{one.identity.id}.json": draft_file(one, assembly.records) for one in held_back(assembly)
            }
            files |= _record_files(drafted.own, drafted.earlier, options.out)
            publish(options.out, files | {STAMP: stamp.dumps()})
    state = stamp.report(options.out) if published else [*stamp.findings, "", "Nothing was published (--strict)."]
    return Built(assembly, published, drafted.revisions, "\n".join([*revisions_report(drafted), "", *state]))


def _stamp(inputs: str, assembly: Assembly, records: int, today: date, options: BuildOptions) -> Stamp:
    pack = assembly.pack
    coming = min((day for day in turning_days(pack["rules"]) if day > today), default=None)
    counts = f"{len(pack['rules'])} rules from {len({document['id'] for document in pack['documents']})} documents"
    report, is_open = review_report(assembly, options), bool(assembly.open_findings)
    return Stamp(inputs, records, coming.isoformat() if coming else None, counts, report, is_open)


def _record_files(own: Sequence[Record], earlier: Sequence[Record], out: Path) -> dict[str, bytes]:
    """A fresh build sets earlier records aside rather than drop them: their originals may be gone."""
    names = {record.identity.id for record in own} | {record.sha256 for record in own}
    dropped = [one for one in earlier if one.identity.id not in names and one.sha256 not in names]
    aside = [one for one in [*load_records(out / _SET_ASIDE), *dropped] if one.identity.id not in names]
    folders = [(RECORDS, own), (_SET_ASIDE, aside)]
    return {
        f"{folder}/{record.name}.json": record.dumps().encode() for folder, records in folders for record in records
    }
