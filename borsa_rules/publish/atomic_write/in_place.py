"""Replaces the files one by one, for a folder that cannot be exchanged.

All the new files are written, and the old ones backed up, before the first is replaced. A plan lists the steps. If
the plan is still there when `clean_up` runs, the build did not finish, and the old files are put back.
"""

import json
import os
import shutil
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from borsa_rules.publish.atomic_write.disk import parents, sync_folder, write_files, write_plan
from borsa_rules.publish.atomic_write.manifest import digest, has_digest

_WORK, _NEW, _OLD, _PLAN = ".borsa-rules.work", "new", "old", "plan.json"


def replace(folder: Path, files: Mapping[str, bytes], obsolete: Collection[str]) -> None:
    work = folder / _WORK
    try:
        write_files(work / _NEW, files)
        replaced = [name for name in [*files, *obsolete] if (folder / name).exists()]
        for name in replaced:
            _back_up(folder / name, work / _OLD / name)
        added = {name: digest(files[name]) for name in files.keys() - replaced}
        write_plan(work / _PLAN, json.dumps({"replaced": replaced, "added": added}))
        for name in files:
            _move(work / _NEW / name, folder / name)
        _remove(folder, obsolete)
        for parent in {(folder / name).parent for name in files}:
            sync_folder(parent)
        (work / _PLAN).unlink()
    finally:
        # The next build cleans up what this one cannot.
        with suppress(OSError):
            clean_up(folder)


def clean_up(folder: Path) -> None:
    """Undo a build that did not finish, and remove the working files."""
    work = folder / _WORK
    if (work / _PLAN).exists():
        plan = json.loads((work / _PLAN).read_bytes())
        for name in plan["replaced"]:
            backup, file = work / _OLD / name, folder / name
            # Skip a file that was never replaced: if it is locked, restoring it would fail too.
            if backup.exists() and not has_digest(folder, name, digest(backup.read_bytes())):
                _move(backup, file)
        _remove(folder, [name for name, expected in plan["added"].items() if has_digest(folder, name, expected)])
        (work / _PLAN).unlink()
    if work.exists():
        shutil.rmtree(work)


def _back_up(file: Path, backup: Path) -> None:
    backup.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(file, backup)
    except OSError:
        shutil.copy2(file, backup)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _remove(folder: Path, names: Iterable[str]) -> None:
    """Remove files, and the folders that this leaves empty."""
    for name in names:
        (folder / name).unlink()
        with suppress(OSError):
            for parent in parents(name):
                (folder / parent).rmdir()
