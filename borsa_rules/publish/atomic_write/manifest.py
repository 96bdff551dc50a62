"""Keeps track of which files a build wrote, so that it never overwrites or deletes a user's own files.

The manifest, published.json, lists the build's files. SHA256SUMS cannot, because users may add their own files to it.
"""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path

from borsa_rules.model.errors import InputError
from borsa_rules.publish.atomic_write.disk import is_folder, parents

SUMS = "SHA256SUMS"
MANIFEST = "published.json"
_WRITER = "borsa-rules"
_MOST_NAMED = 5


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def with_checksums(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """Return the files, with the manifest and SHA256SUMS added."""
    digests = {name: digest(files[name]) for name in sorted(files)}
    manifest = (json.dumps({"written_by": _WRITER, "files": digests}, indent=1) + "\n").encode()
    sums = "".join(f"{sha256}  {name}\n" for name, sha256 in sorted((digests | {MANIFEST: digest(manifest)}).items()))
    return {**files, MANIFEST: manifest, SUMS: sums.encode()}


def obsolete_files(folder: Path, files: Mapping[str, bytes]) -> list[str]:
    """Return the files of an earlier build that this one drops, unless somebody has edited them.

    Raise InputError if publishing `files` would overwrite anything that no build wrote.
    """
    written = _read_manifest(folder)
    _refuse_to_overwrite(folder, files, written)
    return [name for name, sha256 in written.items() if name not in files and has_digest(folder, name, sha256)]


def _refuse_to_overwrite(folder: Path, files: Mapping[str, bytes], written: Mapping[str, str]) -> None:
    folders = {parent for name in files for parent in parents(name)}
    blocked = [name for name in folders if os.path.lexists(folder / name) and not is_folder(folder / name)]
    for name, data in files.items():
        is_ours = _is_plain_file(folder, name) and (name in written or (folder / name).read_bytes() == data)
        if os.path.lexists(folder / name) and not is_ours:
            blocked.append(name)
    if blocked:
        more = f" and {len(blocked) - _MOST_NAMED} more" if len(blocked) > _MOST_NAMED else ""
        raise InputError(
            f"{folder}: publishing would overwrite what {MANIFEST} does not list as written by a build: "
            f"{', '.join(sorted(blocked)[:_MOST_NAMED])}{more}; move that away, or choose another --out"
        )


def is_intact(folder: Path) -> bool:
    """Return whether every file in the last build's manifest exists and matches its checksum in SHA256SUMS."""
    real = Path(os.path.realpath(folder))
    try:
        written = _read_manifest(real)
        lines = set((real / SUMS).read_text("utf-8").splitlines())
        digests = {name: digest((real / name).read_bytes()) for name in written if name != SUMS}
    except (OSError, ValueError):
        return False
    # The list of files comes from the manifest, so that a truncated SHA256SUMS fails the check.
    return bool(digests) and all(f"{sha256}  {name}" in lines for name, sha256 in digests.items())


def read_if_intact(folder: Path, name: str) -> bytes | None:
    """Return the content of a file of the last build, if it is still as it was written."""
    try:
        data = (folder / name).read_bytes()
        return data if _read_manifest(folder).get(name) == digest(data) else None
    except OSError:
        return None


def has_digest(folder: Path, name: str, expected: str) -> bool:
    return _is_plain_file(folder, name) and digest((folder / name).read_bytes()) == expected


def _is_plain_file(folder: Path, name: str) -> bool:
    """Return whether `name` is a regular file inside the folder, with no symlink in its path."""
    path = folder / name
    return path.is_file() and path.is_relative_to(folder) and Path(os.path.realpath(path)) == path


def _read_manifest(folder: Path) -> dict[str, str]:
    """Return the digest of each file that the last build wrote, by its name."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        return {**manifest["files"], MANIFEST: "", SUMS: ""} if manifest["written_by"] == _WRITER else {}
    except (FileNotFoundError, IsADirectoryError, ValueError, LookupError, TypeError):
        return {}
