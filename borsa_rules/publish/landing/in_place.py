"""Replaces the files one by one, for a folder that cannot be exchanged.

All is written, and the old files are backed up, before the first is touched. While the plan exists, the old set
is the true one, and `clear_up` puts it back.
"""

import json
import os
import shutil
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from borsa_rules.publish.landing.disk import parents, sync_folder, write_files, write_plan
from borsa_rules.publish.landing.manifest import digest, holds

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
        # The next build clears up what this one cannot.
        with suppress(OSError):
            clear_up(folder)


def clear_up(folder: Path) -> None:
    work = folder / _WORK
    if (work / _PLAN).exists():
        plan = json.loads((work / _PLAN).read_bytes())
        for name in plan["replaced"]:
            backup, file = work / _OLD / name, folder / name
            # A file that refused to be replaced would refuse its backup too.
            if backup.exists() and not holds(folder, name, digest(backup.read_bytes())):
                _move(backup, file)
        _remove(folder, [name for name, value in plan["added"].items() if holds(folder, name, value)])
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
    """With the folders that this leaves empty."""
    for name in names:
        (folder / name).unlink()
        with suppress(OSError):
            for parent in parents(name):
                (folder / parent).rmdir()
