"""From files to their edits: for `compare`, and for the site's list of each document's edits."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from borsa_rules.compare.edit import Edit, SetAside
from borsa_rules.compare.marking import Stated, excerpt, marked
from borsa_rules.compare.redline import compare_redline
from borsa_rules.compare.report import Comparison
from borsa_rules.extract.source_file import Progress, SourceFile
from borsa_rules.history.pack_rules import is_general
from borsa_rules.model.document import Document
from borsa_rules.model.errors import InputError
from borsa_rules.model.record import Record
from borsa_rules.model.versions import version_key

Watcher = Callable[[str], AbstractContextManager[Progress | None]]

_PUBLISHED = Path("site", "document-edits.js")
_UNSTRUCK = "nothing in it is struck out, so it may be no redline; to compare two editions, give both"


def compare_files(old: Path, new: Path | None, watcher: Watcher = lambda name: nullcontext()) -> Comparison:
    """Two editions; or, without `new`, one redline."""
    remarks: list[str] = []
    files = [SourceFile.open(path, remarks.append) for path in (old, new) if path]
    documents = []
    for file in files:
        with watcher(file.path.name) as progress:
            documents.append(file.read(progress))
    warnings = [remark.removeprefix("warning: ") for remark in remarks]
    warnings += [
        f"{file.path}, {flaw.place}: {flaw.message}"
        for file, document in zip(files, documents, strict=True)
        for flaw in document.flaws
    ]
    if new is None and not _has_strikes(documents[0]):
        warnings.append(f"{old}: {_UNSTRUCK}")
    edits, set_aside = _editions(*documents) if new else (_redline(files[0], documents[0]), SetAside())
    try:
        judged = _judged(edits, files, documents) if edits else None
    except Exception as error:  # The edits stand without their marks, whatever kept the values from being read.
        judged = None
        cause = error if isinstance(error, InputError) else f"borsa-rules failed: {type(error).__name__}: {error}"
        warnings.append(f"no edit is marked as a parameter change, because the values could not be read ({cause})")
    return Comparison(old, new or old, judged or edits, judged is not None, warnings, new is None, set_aside)


def _editions(old: Document, new: Document) -> tuple[list[Edit], SetAside]:
    from borsa_rules.compare.editions import compare_editions  # deepdiff is slow to import.

    return compare_editions(old, new)


def _redline(file: SourceFile, document: Document) -> list[Edit]:
    from borsa_rules.extract.underlines import underlined

    return compare_redline(document, underlined(file, document))


def _has_strikes(document: Document) -> bool:
    return any(run.struck and run.text.strip() for text in document.texts() for run in text.runs)


@dataclass(frozen=True)
class _AlreadyRead(SourceFile):
    """Stands in for a file, so that it is not read again, by the reader or by its second witness."""

    document: Document

    def read(self, progress: Progress | None = None) -> Document:
        return self.document


def _judged(edits: list[Edit], files: list[SourceFile], documents: list[Document]) -> list[Edit] | None:
    """Each marked as a parameter change or not. None if a document is not Borsa's."""
    from borsa_rules.model.catalog import using
    from borsa_rules.pipeline.reading import read_file
    from borsa_rules.pipeline.settings import Settings

    # Without corrections: the edits are those that the page shows.
    settings = Settings.load([], corrected=False)
    sides = [side for edit in edits for side in (edit.old, edit.new) if side]
    stated = []
    for file, document in zip(files, documents, strict=True):
        edited = _AlreadyRead(file.path, b"" if file.is_pdf else file.data, False, excerpt(document, sides))
        try:
            with using(settings.catalog):
                record = read_file(edited, settings)
        except InputError:
            return None
        stated.append(Stated(document, record.statements))
    return marked(edits, stated[0] if len(stated) > 1 else None, stated[-1])


def document_edits(
    records: Sequence[Record], paths: Mapping[str, Path], out: Path | None = None
) -> dict[str, dict[str, Any]]:
    """What `render` takes as `edits`: by hash, those of each Guide or Notice whose file is in `paths`.

    A whole edition is compared with the one before it, if that is at hand too; a redline with itself. What the last
    build published in `out` is used again while its records stay the same, so that no file is read twice for it.
    """
    at_hand = [record for record in records if record.sha256 in paths and is_general(record.identity.to_json())]
    earlier = _published(out) if out else {}
    found = {}
    for record in at_hand:
        previous = _previous(record, at_hand)
        basis = _basis(record, previous)
        listed = earlier.get(record.sha256, {})
        if listed.get("basis") != basis:
            edits = _edits_of(record, previous, paths)
            names = (previous or record).identity.id, record.identity.id
            against = previous.identity.id if previous else None
            listed = {"basis": basis, "against": against, "edits": [edit.to_json(names) for edit in edits]}
        found[record.sha256] = listed
    return found


def _previous(record: Record, others: Sequence[Record]) -> Record | None:
    """The last whole edition before it, of its kind and in its languages."""

    def place(edition: Record) -> tuple[int, ...] | None:
        identity = edition.identity
        alike = (identity.series, identity.kind, edition.languages) == (own.series, own.kind, record.languages)
        return version_key(identity.version) if alike and identity.whole and identity.version else None

    own = record.identity
    latest = place(record)
    earlier = {key: other for other in others if latest and (key := place(other)) and key < latest}
    return earlier[max(earlier)] if earlier else None


def _edits_of(record: Record, previous: Record | None, paths: Mapping[str, Path]) -> list[Edit]:
    file = SourceFile.open(paths[record.sha256])
    document = file.read()
    stated = Stated(document, record.statements)
    if previous:
        before = SourceFile.open(paths[previous.sha256]).read()
        return marked(_editions(before, document)[0], Stated(before, previous.statements), stated)
    # A Guide underlines for emphasis too; a Notice that only adds text has nothing to strike.
    is_redline = _has_strikes(document) or record.identity.kind != "guide"
    return marked(_redline(file, document), None, stated) if is_redline else []


def _basis(record: Record, previous: Record | None) -> str:
    texts = [_code_digest(), record.dumps(), previous.dumps() if previous else ""]
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:16]


@cache
def _code_digest() -> str:
    sources = sorted((Path(__file__).parents[1] / "compare").glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def _published(out: Path) -> dict[str, dict[str, Any]]:
    from borsa_rules.publish.landing.manifest import intact

    script = intact(out, _PUBLISHED.as_posix())
    return dict(json.loads(script[script.index(b"{") : script.rindex(b"}") + 1])) if script else {}
