"""Puts the published files in the output folder, all of them or none. docs/outputs.md states the guarantee."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from borsa_rules.model.errors import InputError
from borsa_rules.publish.atomic_write import in_place, whole_folder
from borsa_rules.publish.atomic_write.manifest import obsolete_files, with_checksums


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the lock on an output folder. Wait for any other build of it, and clean up after one that was killed."""
    with _as_input_error(folder):
        real = _writable_real_path(folder)
        works_beside = _can_work_beside(real)
        path = real.with_name(f".{real.name}.borsa-rules.lock") if works_beside else real / ".borsa-rules.lock"
        created_folders = [parent for parent in path.parents if not parent.exists()]
    try:
        with _as_input_error(folder):
            lock = _acquire(path)
        try:
            with _as_input_error(folder):
                if works_beside:
                    whole_folder.clean_up(real)
                in_place.clean_up(real)
            yield
        finally:
            # Deleting the lock file before releasing it is safe: filelock retries if it locks a deleted file.
            with suppress(OSError):
                path.unlink()
            lock.release()
    finally:
        for parent in created_folders:
            with suppress(OSError):
                parent.rmdir()


def publish(folder: Path, files: Mapping[str, bytes]) -> None:
    """Replace what an earlier call published by `files` and their checksums. Call it inside `locked`."""
    with _as_input_error(folder):
        real = _writable_real_path(folder)
        files = with_checksums(files)
        obsolete = obsolete_files(real, files)
        # Exchanging the working directory would leave the user's shell in a folder that is gone.
        exchangeable = _can_work_beside(real) and not Path.cwd().is_relative_to(real)
        if not (exchangeable and whole_folder.replace(real, files, obsolete)):
            in_place.replace(real, files, obsolete)


def _writable_real_path(folder: Path) -> Path:
    real = Path(os.path.realpath(folder))
    nearest = next(path for path in (real, *real.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{folder}: cannot publish there: {nearest} is not a folder")
    if nearest == real and not os.access(real, os.W_OK):
        raise InputError(f"{folder}: cannot publish there: the folder is read-only")
    return real


def _can_work_beside(folder: Path) -> bool:
    """Return whether the lock and the new folder can go next to the output folder, on the same disk."""
    return not folder.exists() or (not os.path.ismount(folder) and os.access(folder.parent, os.W_OK))


def _acquire(path: Path) -> FileLock:
    while True:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(path)
        # If the build that had the lock fails, it deletes the empty folders that it created, so make them again.
        with suppress(FileNotFoundError):
            lock.acquire()
            return lock


@contextmanager
def _as_input_error(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        file = f" ({error.filename})" if error.filename else ""
        raise InputError(f"{folder}: cannot publish there: {error.strerror or error}{file}") from None
