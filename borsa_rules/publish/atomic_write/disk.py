"""Writes files so that they survive a power cut, and walks folders without following links."""

import os
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

_WRITERS = 8


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    paths = [folder / name for name in files]
    folders = {path.parent for path in paths}
    for parent in folders:
        parent.mkdir(parents=True, exist_ok=True)
    # fsync is slow, and several at once take little longer than one.
    with ThreadPoolExecutor(_WRITERS) as pool:
        list(pool.map(_write_file, paths, files.values()))
        list(pool.map(sync_folder, folders))


def _write_file(path: Path, data: bytes) -> None:
    try:
        with path.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        # The error from writing to a full disk has no file name, so add it.
        raise OSError(error.errno, error.strerror, str(path)) from None


def write_plan(path: Path, text: str) -> None:
    """Write a file atomically, by writing a temporary file and renaming it."""
    draft = path.with_suffix(".draft")
    _write_file(draft, text.encode())
    draft.replace(path)
    sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    # Windows and some network disks cannot sync a folder.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def is_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


def walk(folder: Path, prefix: str = "") -> Iterator[str]:
    """Yield the relative name of everything in a folder, each folder before its content."""
    for path in sorted(folder.iterdir()):
        yield prefix + path.name
        if is_folder(path):
            yield from walk(path, f"{prefix}{path.name}/")


def parents(name: str) -> list[str]:
    """Return the parent folders of a relative path, the innermost first: "a/b/c" gives ["a/b", "a"]."""
    parts = name.split("/")
    return ["/".join(parts[:depth]) for depth in range(len(parts) - 1, 0, -1)]
