"""Tells that a build would publish what is there already, without doing it."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from borsa_rules.extract.source_file import SourceFile
from borsa_rules.extract.wrappers.members import wrapper_of
from borsa_rules.model.errors import InputError
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.pipeline.places import PACKAGE, RECORDS, SettingsFiles, document_paths
from borsa_rules.publish.landing.manifest import is_whole

STAMP = "last-build.json"
NO_DIFFERENCE = "No value differs from the pack that this one replaces."


@dataclass(frozen=True)
class Stamp:
    """`until` is the next day on which a change takes effect: the changelog lists it as still to come."""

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
        where = "" if out == BuildOptions.out else f" --out {out}"
        review = [f"See them with: borsa-rules review{where}"] if self.is_open else []
        files = f"{out / 'pack.json'}, {out / 'CHANGELOG.md'}, {out / 'site' / 'index.html'}"
        return [*self.findings, *review, "", f"Published {self.counts}: {files}"]


def inputs_digest(paths: Sequence[Path], options: BuildOptions) -> str:
    """Of the package, the settings and the documents given, whatever their names and order."""
    files = SettingsFiles.of(paths)
    package = sorted(path for path in PACKAGE.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    groups = [package, files.catalogs, files.lexicons, files.corrections, files.changesets]
    settings = [[_digest(path) for path in group if path.is_file()] for group in groups]
    hidden: list[str] = []
    documents = sorted({_document_digest(*found) for found in document_paths(paths, options.out, hidden.append)})
    flags = options.fresh, options.corrections, options.require_confirmed
    return hashlib.sha256(repr((flags, settings, documents, hidden)).encode()).hexdigest()


def _document_digest(path: Path, named: bool) -> str:
    """Return the hash of a PDF or a transcript. Any other file counts with its name, since a build may name it."""
    try:
        if path.suffix.lower() in (".txt", ".md") or wrapper_of(path):
            return SourceFile.open(path).sha256
        content = _digest(path) if path.is_file() else ""
        return content if content and path.suffix.lower() == ".pdf" else repr((content, path, named))
    except (InputError, OSError) as error:
        return str(error)


def _digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        return str(error)


def last_build(inputs: str, options: BuildOptions, today: date) -> Stamp | None:
    """If it had these inputs, and all that it wrote is still there as written."""
    try:
        written = json.loads((options.out / STAMP).read_bytes())
        stamp = Stamp(**{key: item for key, item in written.items() if key != "format"})
    except (OSError, ValueError, TypeError, AttributeError):
        return None
    if stamp.inputs != inputs or today.isoformat() >= (stamp.until or "9") or (options.strict and stamp.is_open):
        return None
    records = sum(1 for _ in (options.out / RECORDS).glob("*.json"))
    return stamp if records == stamp.records and is_whole(options.out) else None
