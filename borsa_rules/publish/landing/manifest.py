"""Tells the files that a build wrote from those that it must leave alone.

SHA256SUMS cannot serve: a user may add lines of their own to it, and their files would then pass for ours.
"""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path

from borsa_rules.model.errors import InputError
from borsa_rules.publish.landing.disk import is_folder, parents

SUMS = "SHA256SUMS"
MANIFEST = "published.json"
_WRITER = "borsa-rules"
_MOST_NAMED = 5


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def with_lists(files: Mapping[str, bytes]) -> dict[str, bytes]:
    digests = {name: digest(files[name]) for name in sorted(files)}
    manifest = (json.dumps({"written_by": _WRITER, "files": digests}, indent=1) + "\n").encode()
    sums = "".join(f"{value}  {name}\n" for name, value in sorted((digests | {MANIFEST: digest(manifest)}).items()))
    return {**files, MANIFEST: manifest, SUMS: sums.encode()}


def obsolete_files(folder: Path, files: Mapping[str, bytes]) -> list[str]:
    """What an earlier build wrote, nobody has edited, and this one drops. Refuses to overwrite anything foreign."""
    written = _written(folder)
    folders = {parent for name in files for parent in parents(name)}
    blocked = [name for name in folders if os.path.lexists(folder / name) and not is_folder(folder / name)]
    for name, data in files.items():
        if os.path.lexists(folder / name) and not (
            _is_plain_file(folder, name) and (name in written or (folder / name).read_bytes() == data)
        ):
            blocked.append(name)
    if blocked:
        more = f" and {len(blocked) - _MOST_NAMED} more" * (len(blocked) > _MOST_NAMED)
        raise InputError(
            f"{folder}: publishing would overwrite what {MANIFEST} does not list as written by a build: "
            f"{', '.join(sorted(blocked)[:_MOST_NAMED])}{more}; move that away, or choose another --out"
        )
    return [name for name, value in written.items() if name not in files and holds(folder, name, value)]


def is_whole(folder: Path) -> bool:
    """Whether every file of the last build is there, as SHA256SUMS and the manifest say that it was written."""
    real = Path(os.path.realpath(folder))
    try:
        written = _written(real)
        lines = set((real / SUMS).read_text("utf-8").splitlines())
        digests = {name: digest((real / name).read_bytes()) for name in written if name != SUMS}
    except (OSError, ValueError):
        return False
    # The manifest names the files, so a SHA256SUMS that lost lines cannot pass.
    return bool(digests) and all(f"{value}  {name}" in lines for name, value in digests.items())


def intact(folder: Path, name: str) -> bytes | None:
    """A file of the last build, if it is still as it was written."""
    try:
        data = (folder / name).read_bytes()
        return data if _written(folder).get(name) == digest(data) else None
    except OSError:
        return None


def holds(folder: Path, name: str, expected: str) -> bool:
    return _is_plain_file(folder, name) and digest((folder / name).read_bytes()) == expected


def _is_plain_file(folder: Path, name: str) -> bool:
    """Inside the folder, and reached through no link."""
    path = folder / name
    return path.is_file() and path.is_relative_to(folder) and Path(os.path.realpath(path)) == path


def _written(folder: Path) -> dict[str, str]:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        return {**manifest["files"], MANIFEST: "", SUMS: ""} if manifest["written_by"] == _WRITER else {}
    except (FileNotFoundError, IsADirectoryError, ValueError, LookupError, TypeError):
        return {}
