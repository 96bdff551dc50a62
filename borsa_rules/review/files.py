"""The user's files in `sources/`: what they would be with some entries added, saving that, and taking it back."""

import itertools
import json
import os
import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from borsa_rules.model.changeset_file import ChangesetFile
from borsa_rules.model.corrections import Corrections
from borsa_rules.model.errors import InputError
from borsa_rules.pipeline.places import CHANGESETS, CORRECTIONS, SOURCES, SettingsFiles
from borsa_rules.pipeline.settings import read_texts
from borsa_rules.review.entry import SettingsEntry, Signature, appended

_LONGEST_SLUG = 60


@dataclass(frozen=True)
class FileEdit:
    """A file's bytes before and after. None is no file."""

    path: Path
    before: bytes | None
    after: bytes | None

    @classmethod
    def to(cls, path: Path, text: str) -> "FileEdit":
        before = _bytes(path)
        ending = "\r\n" if before and b"\r" in before else "\n"
        return cls(path, before, text.replace("\n", ending).encode())

    @property
    def reverse(self) -> "FileEdit":
        return FileEdit(self.path, self.after, self.before)


def with_entries(entries: Sequence[SettingsEntry], signature: Signature) -> dict[Path, str]:
    """The text of each file that they go in."""
    texts: dict[Path, str] = {}
    for entry in entries:
        texts[entry.file] = entry.added_to(texts.get(entry.file) or _text(entry.file), signature)
    return texts


def append_corrections(additions: Sequence[str]) -> None:
    """The file is left as it was unless the result is sound."""
    text = appended(_text(CORRECTIONS), "\n\n".join(additions))
    Corrections.parse([(str(CORRECTIONS), text)])
    apply([FileEdit.to(CORRECTIONS, text)])


def changesets_of(document: str) -> list[ChangesetFile]:
    """Return a document's changesets in `sources/`, as they are on disk now."""
    texts = read_texts(SettingsFiles.of([]).changesets)
    files = [ChangesetFile.parse(text, name) for name, text in texts if json.dumps(document) in text]
    return [file for file in files if file.document == document]


def free_changeset_path(document: str, author: str) -> Path:
    """Return a name for an author's new changeset that no file has."""
    stem = f"{document}.{re.sub(r'[^a-z0-9]+', '-', author.lower()).strip('-')[:_LONGEST_SLUG] or 'author'}"
    names = (f"{stem}-{number}.json" if number > 1 else f"{stem}.json" for number in itertools.count(1))
    return next(path for name in names if not (path := CHANGESETS / name).exists())


def require_within_sources(path: Path) -> None:
    if not path.resolve().is_relative_to(SOURCES.resolve()):
        raise InputError(f"{path}: it is a link to {path.resolve()}, and a review writes only in {SOURCES}/")


def apply(edits: Sequence[FileEdit]) -> None:
    """All of them or none, and never over what somebody else has written since."""
    for edit in edits:
        if _bytes(edit.path) != edit.before:
            raise InputError(f"{edit.path}: it has been edited since, so it is left as it is; change it by hand")
    for count, edit in enumerate(edits):
        try:
            _write(edit.path, edit.after)
        except InputError:
            for done in edits[:count]:
                _write(done.path, done.before)
            raise


def _text(path: Path) -> str:
    return "".join(text for _, text in read_texts([path]))


def _bytes(path: Path) -> bytes | None:
    try:
        return path.read_bytes() if path.is_file() else None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _write(path: Path, data: bytes | None) -> None:
    real = path.resolve()
    draft = real.with_name(f".{real.name}.{os.getpid()}")
    try:
        if data is None:
            real.unlink()
            return
        real.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(data)
        if real.is_file():
            shutil.copymode(real, draft)
        draft.replace(real)
    except OSError as error:
        if draft.exists():
            draft.unlink()
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
