"""Detects that a build would publish what is there already, so that it can be skipped."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from borsa_rules.extract.formats import TRANSCRIPT_SUFFIXES
from borsa_rules.extract.source_file import SourceFile
from borsa_rules.extract.wrappers.members import wrapper_of
from borsa_rules.model.errors import InputError
from borsa_rules.pipeline.digests import cache_digest, package_digest
from borsa_rules.pipeline.input_paths import RECORDS, SettingsFiles, document_paths
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.publish.atomic_write.manifest import is_intact

STAMP = "last-build.json"
NO_DIFFERENCE = "No value differs from the pack that this one replaces."


@dataclass(frozen=True)
class Stamp:
    """What a build stores about itself: a digest of its inputs, and what it told the user.

    `until` is the next day on which a rule starts or ends. The stamp expires then, because the changelog lists that
    change as still to come, and a suite may ask which rules are in force.
    """

    inputs: str
    records: int
    until: str | None
    counts: str
    findings: list[str]
    is_open: bool
    skipped: Sequence[str] = ()

    def dumps(self) -> bytes:
        return (json.dumps({"format": 1, **vars(self)}, indent=1) + "\n").encode()

    def report(self, out: Path) -> list[str]:
        out_option = "" if out == BuildOptions.out else f" --out {out}"
        review = [f"See them with: borsa-rules review{out_option}"] if self.is_open else []
        files = f"{out / 'pack.json'}, {out / 'CHANGELOG.md'}, {out / 'site' / 'index.html'}"
        return [*self.findings, *review, "", f"Published {self.counts}: {files}"]


def inputs_digest(paths: Sequence[Path], options: BuildOptions) -> str:
    """Return a digest of the package, the settings and the documents. The documents' names and order do not count."""
    files = SettingsFiles.of(paths)
    settings = [cache_digest(*filter(Path.is_file, group)) for group in files.groups()]
    suite_names = [path.name for path in files.suites]  # Findings name them.
    hidden: list[str] = []
    listed = document_paths(paths, options.out, hidden.append)
    documents = sorted({_document_digest(path, named=named) for path, named in listed})
    flags = options.fresh, options.corrections, options.require_confirmed
    return cache_digest(package_digest(), flags, settings, suite_names, documents, hidden)


def _document_digest(path: Path, *, named: bool) -> str:
    """Return a hash of an input file. Except for a PDF or a transcript, it covers the path, which warnings show."""
    try:
        if path.suffix.lower() in TRANSCRIPT_SUFFIXES or wrapper_of(path):
            return SourceFile.open(path).sha256
        if not path.is_file():
            return cache_digest(str(path), named)
        return cache_digest(path) if path.suffix.lower() == ".pdf" else cache_digest(path, str(path), named)
    except (InputError, OSError) as error:
        return str(error)


def last_build(inputs: str, options: BuildOptions, today: date) -> Stamp | None:
    """Return the last build's stamp, if that build had these inputs and its files are still as it wrote them."""
    try:
        stored = json.loads((options.out / STAMP).read_bytes())
        stamp = Stamp(**{key: value for key, value in stored.items() if key != "format"})
    except (OSError, ValueError, TypeError, AttributeError):
        return None
    has_expired = stamp.until is not None and today.isoformat() >= stamp.until
    if stamp.inputs != inputs or has_expired or (options.strict and stamp.is_open):
        return None
    records = len(list((options.out / RECORDS).glob("*.json")))
    return stamp if records == stamp.records and is_intact(options.out) else None
