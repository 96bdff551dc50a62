"""From the paths that a user gives to a record for each document."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from borsa_rules.extract.pdf import second_reading
from borsa_rules.extract.source_file import Progress, SourceFile
from borsa_rules.model.errors import InputError
from borsa_rules.model.record import Record
from borsa_rules.normalize import NotBorsaDocument, normalize
from borsa_rules.pipeline.settings import SOURCES, Settings

_SUFFIXES = (".pdf", ".txt", ".md")


@dataclass(frozen=True)
class Observer:
    """How a build tells its user what it is doing."""

    say: Callable[[str], None] = lambda message: None
    progress: Callable[[str], AbstractContextManager[Progress | None]] = lambda name: nullcontext()


@dataclass
class Readings:
    """`pdfs` maps the hash of each PDF at hand to its path."""

    records: list[Record] = field(default_factory=list)
    pdfs: dict[str, Path] = field(default_factory=dict)


def document_paths(paths: Sequence[Path], out: Path | None = None) -> Iterator[tuple[Path, bool]]:
    """Each file, and whether it was named itself rather than found in a folder."""
    for path in paths or [SOURCES] * SOURCES.is_dir():
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
        if not path.is_dir():
            yield path, True
            continue
        for found in sorted(path.rglob("*")):
            hidden = any(part.startswith((".", "~$")) for part in found.relative_to(path).parts)
            published = (
                out is not None and found.resolve().is_relative_to(out.resolve()) and out.resolve() != path.resolve()
            )
            if found.suffix.lower() in _SUFFIXES and found.is_file() and not hidden and not published:
                yield found, False


def read_documents(
    paths: Sequence[Path], out: Path, settings: Settings, known: Sequence[Record], observer: Observer
) -> Readings:
    """A file is read again only if it, or anything that shapes its reading, has changed since `known`."""
    readings = Readings()
    cached = {record.sha256: record for record in known}
    for path, named in document_paths(paths, out):
        file = SourceFile.open(path)
        record = cached.get(file.sha256)
        if record is None or record.read_with != settings.read_with(file.sha256):
            try:
                record = cached[file.sha256] = read_file(file, settings, observer)
            except NotBorsaDocument as error:
                if named:
                    raise
                observer.say(f"warning: skipped {error}")
                continue
            observer.say(f"read {path}: {_summary(record)}")
        readings.records.append(record)
        readings.pdfs |= {file.sha256: path} if file.is_pdf else {}
    return readings


def read_file(file: SourceFile, settings: Settings, observer: Observer | None = None) -> Record:
    with (observer or Observer()).progress(file.path.name) as progress:
        document = file.read(progress)
    again = partial(second_reading, file.data) if file.is_pdf else None
    record = normalize(
        document, str(file.path), file.sha256, settings.lexicon, settings.corrections.of_file(file.sha256), again
    )
    return replace(record, read_with=settings.read_with(file.sha256))


def _summary(record: Record) -> str:
    identity = record.identity
    if not record.statements:
        return f"{identity.id}, which states no trading parameter"
    extent = "whole" if identity.whole else "excerpt"
    dated = f"in force from {identity.effective}" if identity.effective else "undated"
    return f"{identity.id} ({extent}; {', '.join(record.languages)}; {dated})"
