"""One build, from the paths given to the files published."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from borsa_rules.history.changes import Change, PackHistory
from borsa_rules.model.corrections import Acceptance, Corrections
from borsa_rules.model.record import Record
from borsa_rules.pipeline.assembly import Assembly, assemble
from borsa_rules.pipeline.library import RECORDS, distinct, load_records, replacing, stale
from borsa_rules.pipeline.reading import Observer, read_documents
from borsa_rules.pipeline.regulation import tick_regulation
from borsa_rules.pipeline.settings import SHIPPED, Settings, read_texts, shipped_corrections
from borsa_rules.publish.directory import locked, publish
from borsa_rules.publish.outputs import render

_SET_ASIDE = f"{RECORDS}/set-aside"


@dataclass(frozen=True)
class Options:
    out: Path = Path("outputs")
    fresh: bool = False
    corrections: bool = True
    strict: bool = False


@dataclass
class Built:
    """`revisions` is what differs from the pack that this one replaces, or None if it replaces none."""

    assembly: Assembly
    published: bool
    revisions: list[Change] | None


def build(paths: Sequence[Path], options: Options, observer: Observer | None = None) -> Built:
    observer = observer or Observer()
    settings = Settings.load(paths, options.corrections)
    with locked(options.out):
        shipped = [] if options.fresh else load_records(SHIPPED / RECORDS)
        earlier = load_records(options.out / RECORDS)
        readings = read_documents(paths, options.out, settings, earlier, observer)
        given, remarks = distinct(readings.records)
        own = replacing([] if options.fresh else earlier, given)
        records = replacing(shipped, own)
        kept = [one for one in records if not any(one is other for other in own)]
        if options.corrections:
            remarks += stale(kept, settings, ["corrections"])
            remarks += stale(
                [one for one in own if not any(one is other for other in given)], settings, ["corrections", "lexicon"]
            )
        if not options.fresh:
            records.append(tick_regulation())
        assembly = assemble(records, _acceptances(settings, options, kept), remarks)
        previous = _previous_pack(options)
        revisions = PackHistory(assembly.pack).revisions(previous) if previous else None
        if options.strict and assembly.open_findings:
            return Built(assembly, published=False, revisions=revisions)
        files = render(assembly.pack, assembly.findings, assembly.records, readings.pdfs, date.today())
        publish(options.out, files | _record_files(own, earlier, options.out))
    return Built(assembly, published=True, revisions=revisions)


def _acceptances(settings: Settings, options: Options, shipped: Sequence[Record]) -> dict[str, Acceptance]:
    """Without corrections, a shipped history that is kept whole still keeps its own reviews."""
    corrections = settings.corrections
    if not options.corrections and shipped and len(shipped) == len(list((SHIPPED / RECORDS).glob("*.json"))):
        corrections = Corrections.parse(read_texts([shipped_corrections()]))
    return {one.finding: one for one in corrections.acceptance}


def _previous_pack(options: Options) -> PackHistory | None:
    for path in [options.out / "pack.json", *[SHIPPED / "pack.json"] * (not options.fresh)]:
        try:
            pack: dict[str, Any] = json.loads(path.read_bytes())
            return PackHistory(pack)
        except (OSError, ValueError, LookupError, TypeError):
            continue  # A damaged pack is about to be replaced, and need not be compared.
    return None


def _record_files(own: Sequence[Record], earlier: Sequence[Record], out: Path) -> dict[str, bytes]:
    """A fresh build sets earlier records aside rather than drop them: their originals may be gone."""
    names = {record.identity.id for record in own} | {record.sha256 for record in own}
    dropped = [one for one in earlier if one.identity.id not in names and one.sha256 not in names]
    aside = [one for one in [*load_records(out / _SET_ASIDE), *dropped] if one.identity.id not in names]
    folders = [(RECORDS, own), (_SET_ASIDE, aside)]
    return {
        f"{folder}/{record.name}.json": record.dumps().encode() for folder, records in folders for record in records
    }
