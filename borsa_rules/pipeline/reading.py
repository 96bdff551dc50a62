"""From the paths that a user gives to a record for each document."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from borsa_rules.extract.pdf import second_reading
from borsa_rules.extract.source_file import Progress, SourceFile
from borsa_rules.extract.underlines import underlined
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.record import Nature, Record
from borsa_rules.model.source import Source
from borsa_rules.normalize import (
    Explanation,
    MisplacedCorrection,
    NotBorsaDocument,
    explain,
    interpret,
    normalize,
    require_borsas,
)
from borsa_rules.pipeline.places import document_paths
from borsa_rules.pipeline.settings import Settings

# In bytes. To look at the first pages of a shorter one would only double the work.
_SHORT_PDF = 40_000
_PASSED_OVER = {Nature.UNRELATED: "unrelated", Nature.INSTRUMENTS: "on single instruments"}


@dataclass(frozen=True)
class Observer:
    """How a build tells its user what it is doing."""

    say: Callable[[str], None] = lambda message: None
    progress: Callable[[str], AbstractContextManager[Progress | None]] = lambda name: nullcontext()


@dataclass
class Readings:
    """`paths` maps the hash of each file at hand to its path, and `pdfs` that of each PDF."""

    records: list[Record] = field(default_factory=list)
    pdfs: dict[str, Path] = field(default_factory=dict)
    paths: dict[str, Path] = field(default_factory=dict)
    failures: list[Finding] = field(default_factory=list)


def read_documents(
    paths: Sequence[Path], out: Path, settings: Settings, known: Sequence[Record], observer: Observer
) -> Readings:
    """A file is read again only if it, or anything that shapes its reading, has changed since `known`."""
    readings = Readings()
    cached = {record.sha256: record for record in known}
    passed_over = Counter[Nature]()
    for path, named in document_paths(paths, out):
        try:
            file = SourceFile.open(path)
            record = cached.get(file.sha256)
            if record is None or record.read_with != settings.read_with(file.sha256):
                quotes = record.quotes if record else {}
                record = cached[file.sha256] = replace(read_file(file, settings, observer), quotes=quotes)
                matters = record.statements or record.doubts or record.references
                if record.identity.nature in _PASSED_OVER and not matters:
                    passed_over[record.identity.nature] += 1
                else:
                    observer.say(f"read {path}: {_summary(record)}")
        except InputError as error:
            if named or isinstance(error, MisplacedCorrection):
                raise
            observer.say(f"warning: skipped {error}")
            if not isinstance(error, NotBorsaDocument):
                message = f"It cannot be read: {str(error).removeprefix(f'{path}: ').removeprefix(f'{path}, ')}."
                readings.failures.append(Finding(Code.UNREADABLE_FILE, message, (Source(path.name),)))
            continue
        readings.records.append(record)
        readings.paths[file.sha256] = path
        if file.is_pdf:
            readings.pdfs[file.sha256] = path
    if passed_over:
        counts = (f"{count} {_PASSED_OVER[nature]}" for nature, count in sorted(passed_over.items()))
        observer.say(f"Notices that set no trading parameter: {', '.join(counts)}")
    return readings


def read_file(file: SourceFile, settings: Settings, observer: Observer | None = None) -> Record:
    if file.is_pdf and len(file.data) > _SHORT_PDF:
        require_borsas(file.opening(), str(file.path))
    with (observer or Observer()).progress(file.path.name) as progress:
        document = file.read(progress)
    again = partial(second_reading, file.data) if file.is_pdf else None
    corrections, inserted = settings.corrections.of_file(file.sha256), partial(underlined, file, document)
    record = normalize(document, str(file.path), file.sha256, settings.lexicon, corrections, again, inserted)
    return replace(record, read_with=settings.read_with(file.sha256))


def explain_file(file: SourceFile, settings: Settings, progress: Progress | None = None) -> list[Explanation]:
    corrections = settings.corrections.of_file(file.sha256)
    return explain(interpret(file.read(progress), str(file.path), file.sha256, settings.lexicon, corrections))


def _summary(record: Record) -> str:
    identity = record.identity
    if record.references and not record.statements:
        return f"{identity.id}, which is about an earlier Notice"
    if not record.statements and not record.doubts:
        return f"{identity.id}, which states no trading parameter"
    extent = "named instruments" if identity.nature == Nature.INSTRUMENTS else "whole" if identity.whole else "excerpt"
    dated = f"in force from {identity.effective}" if identity.effective else "undated"
    return f"{identity.id} ({extent}; {', '.join(record.languages)}; {dated})"
