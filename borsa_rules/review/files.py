"""Edits the user's files in `sources/`, all or nothing, in a way that can be undone."""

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
from borsa_rules.pipeline.input_paths import CHANGESETS, CORRECTIONS, SOURCES, SettingsFiles
from borsa_rules.pipeline.settings import read_texts
from borsa_rules.review.settings_entry import SettingsEntry, Signature, appended

_MAX_SLUG_LENGTH = 60


@dataclass(frozen=True)
class FileEdit:
    """A file's bytes before and after. None means that the file does not exist."""

    path: Path
    before: bytes | None
    after: bytes | None

    @classmethod
    def to(cls, path: Path, text: str) -> "FileEdit":
        """Return the edit that gives a file this text, with the line endings that it has now."""
        before = _read_bytes(path)
        ending = "\r\n" if before and b"\r" in before else "\n"
        return cls(path, before, text.replace("\n", ending).encode())

    @property
    def reverse(self) -> "FileEdit":
        return FileEdit(self.path, self.after, self.before)


def texts_with_entries(entries: Sequence[SettingsEntry], signature: Signature) -> dict[Path, str]:
    """Return the text that each file would have with the entries added."""
    texts: dict[Path, str] = {}
    for entry in entries:
        texts[entry.file] = entry.added_to(texts.get(entry.file) or _read_text(entry.file), signature)
    return texts


def append_corrections(additions: Sequence[str]) -> None:
    """Add to corrections.toml, unless the result would be invalid."""
    text = appended(_read_text(CORRECTIONS), "\n\n".join(additions))
    Corrections.parse([(str(CORRECTIONS), text)])
    apply([FileEdit.to(CORRECTIONS, text)])


def changesets_of(document: str) -> list[ChangesetFile]:
    """Return a document's changesets in `sources/`, as they are on disk now."""
    texts = read_texts(SettingsFiles.of([]).changesets)
    files = [ChangesetFile.parse(text, name) for name, text in texts if json.dumps(document) in text]
    return [file for file in files if file.document == document]


def free_changeset_path(document: str, author: str) -> Path:
    """Return an unused path for an author's new changeset."""
    slug = re.sub(r"[^a-z0-9]+", "-", author.lower()).strip("-")[:_MAX_SLUG_LENGTH]
    stem = f"{document}.{slug or 'author'}"
    path, number = CHANGESETS / f"{stem}.json", 1
    while path.exists():
        number += 1
        path = CHANGESETS / f"{stem}-{number}.json"
    return path


def save_in_sources(path: Path, text: str) -> None:
    require_within_sources(path)
    apply([FileEdit.to(path, text)])


def require_within_sources(path: Path) -> None:
    if not path.resolve().is_relative_to(SOURCES.resolve()):
        raise InputError(f"{path}: it is a link to {path.resolve()}, and a review writes only in {SOURCES}/")


def apply(edits: Sequence[FileEdit]) -> None:
    """Make all the edits or none. Refuse if a file has changed since its edit was prepared."""
    for edit in edits:
        if _read_bytes(edit.path) != edit.before:
            raise InputError(f"{edit.path}: it has been edited since, so it is left as it is; change it by hand")
    for count, edit in enumerate(edits):
        try:
            _write(edit.path, edit.after)
        except InputError:
            for done in edits[:count]:
                _write(done.path, done.before)
            raise


def _read_text(path: Path) -> str:
    return "".join(text for _, text in read_texts([path]))


def _read_bytes(path: Path) -> bytes | None:
    try:
        return path.read_bytes() if path.is_file() else None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _write(path: Path, data: bytes | None) -> None:
    """Replace a file in one step, keeping its permissions, or delete it if `data` is None."""
    target = path.resolve()
    temporary = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        if data is None:
            target.unlink()
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary.write_bytes(data)
        if target.is_file():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        if temporary.exists():
            temporary.unlink()
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
