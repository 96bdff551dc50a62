"""Builds the new folder beside the old one, and exchanges the two in one step.

The user's own files are hard-linked into the new folder first, so they never disappear from the output folder.
"""

import ctypes
import json
import os
import shutil
import sys
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

from borsa_rules.publish.atomic_write.disk import is_folder, parents, sync_folder, walk, write_files, write_plan

_STAGE, _PLAN = "stage", "plan.json"
_AT_FDCWD, _EXCHANGE = -100, 2


def replace(folder: Path, files: Mapping[str, bytes], obsolete: Collection[str]) -> bool:
    """Replace the folder. Return False, changing nothing, if linking the user's files or the swap is not possible."""
    work = _work_folder(folder)
    stage = work / _STAGE
    try:
        stage.mkdir(parents=True)
        if not folder.exists():
            write_files(stage, files)
            stage.rename(folder)
        elif not _stage_and_exchange(folder, stage, files, obsolete):
            return False
        sync_folder(folder.parent)
        return True
    finally:
        # A failed clean-up must not change the result, and the next build tries it again.
        with suppress(OSError):
            clean_up(folder)


def clean_up(folder: Path) -> None:
    """Remove the staging folder, which has the old files after an exchange, and the unfinished new ones before it."""
    work = _work_folder(folder)
    if (work / _PLAN).exists():
        plan = json.loads((work / _PLAN).read_bytes())
        _move_late_files(work / _STAGE, folder, set(plan["ours"]), plan["linked"])
        (work / _PLAN).unlink()
    if work.exists():
        shutil.rmtree(work)


def _work_folder(folder: Path) -> Path:
    return folder.with_name(f".{folder.name}.borsa-rules.work")


def _stage_and_exchange(folder: Path, stage: Path, files: Mapping[str, bytes], obsolete: Collection[str]) -> bool:
    ours = {*files, *obsolete}
    ours |= {parent for name in ours for parent in parents(name)}
    try:
        existing = list(walk(folder))
        linked = {name: (folder / name).lstat().st_ino for name in existing if name not in ours}
        kept = {*linked, *(parent for name in [*linked, *files] for parent in parents(name))}
        _copy_permissions(folder, stage)
        for name in existing:
            if name in kept and is_folder(folder / name):
                (stage / name).mkdir()
                _copy_permissions(folder / name, stage / name)
            elif name in linked:
                os.link(folder / name, stage / name, follow_symlinks=False)
    except (OSError, NotImplementedError):
        return False
    write_files(stage, files)
    write_plan(stage.parent / _PLAN, json.dumps({"ours": sorted(ours), "linked": linked}))
    return exchange(stage, folder)


def _copy_permissions(source: Path, target: Path) -> None:
    status = source.stat()
    if os.name != "posix" or os.path.ismount(source) or not os.access(source, os.W_OK):
        raise PermissionError(source)
    os.chown(target, status.st_uid, status.st_gid)
    shutil.copystat(source, target)


def exchange(new: Path, old: Path) -> bool:
    """Swap two folders atomically, and return whether that worked. The standard library has no call for this."""
    system, first, second = ctypes.CDLL(None), os.fsencode(new), os.fsencode(old)
    if sys.platform == "linux" and hasattr(system, "renameat2"):
        return not system.renameat2(_AT_FDCWD, first, _AT_FDCWD, second, _EXCHANGE)
    return hasattr(system, "renamex_np") and not system.renamex_np(first, second, _EXCHANGE)


def _move_late_files(retired: Path, folder: Path, ours: Collection[str], linked: Mapping[str, int]) -> None:
    """Move to the new folder any file that a user saved in the old one between the hard-linking and the exchange."""
    for name in list(walk(retired)):
        source, target = retired / name, folder / name
        if is_folder(source):
            if name not in ours and name not in linked:
                target.mkdir(parents=True, exist_ok=True)
        elif name not in ours and source.lstat().st_ino != linked.get(name):
            while os.path.lexists(target) and target.lstat().st_ino != linked.get(name):
                target = target.with_name(f"{target.name}.kept")
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
