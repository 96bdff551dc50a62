"""Publishing is all or nothing, and leaves the user's own files alone."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest

from borsa_rules.model.errors import InputError
from borsa_rules.publish.atomic_write import whole_folder
from borsa_rules.publish.directory import locked, publish
from tests.publish.interrupting import FAILED, NEW, NOT_INTERRUPTED, RECOVERED, build, exit_code, fill_disk, in_child

pytestmark = [
    pytest.mark.skipif(os.name != "posix", reason="these tests fork, and send signals"),
    pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning"),
]

OLD = {"pack.json": b"old pack", "records/a.json": b"old a", "records/gone.json": b"gone", "site/pages/1.png": b"1"}
FOREIGN = {"notes.txt": b"mine", "records/mine.json": b"mine too", "desk/deep/plan.txt": b"and this"}
LISTS = ("SHA256SUMS", "published.json")


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    """A killed process loses nothing that it wrote, synced or not."""
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)


def put(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def content(folder, *, hidden=True):
    found = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {name: path.read_bytes() for name, path in found.items() if name not in LISTS and (hidden or name[0] != ".")}


def sums_pass(folder):
    lines = [line.split("  ") for line in (folder / "SHA256SUMS").read_text().splitlines()]
    return all(
        (folder / name).exists() and hashlib.sha256((folder / name).read_bytes()).hexdigest() == value
        for value, name in lines
    )


def used_folder(parent):
    build(parent / "out", OLD)
    put(parent / "out", FOREIGN)
    return parent / "out"


@pytest.fixture(scope="module")
def interrupted_build():
    """Return a function that builds NEW, interrupts it at a step, and returns its exit code."""
    command, root = [sys.executable, "-m", "tests.publish.interrupting"], Path(__file__).parents[2]
    with subprocess.Popen(command, cwd=root, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as script:

        def run(folder, step, interruption, *, inside=False):
            request = [str(folder), str(folder if inside else folder.parent), step, interruption]
            print(json.dumps(request), file=script.stdin, flush=True)
            return int(script.stdout.readline())

        yield run


@pytest.fixture(params=["exchange", "working directory", "no exchange", "mount point", "no hard links"])
def folder(request, tmp_path, monkeypatch):
    folder = used_folder(tmp_path)
    if request.param == "working directory":
        monkeypatch.chdir(folder)
    elif request.param == "no exchange":
        monkeypatch.setattr(whole_folder, "exchange", lambda one, other: False)
    elif request.param == "mount point":
        monkeypatch.setattr(os.path, "ismount", lambda path: Path(path) == folder)
    elif request.param == "no hard links":
        monkeypatch.setattr(os, "link", lambda *paths, **options: fill_disk())
    return folder


def test_old_files_go_and_foreign_ones_stay(folder):
    (folder / "empty").mkdir(mode=0o700)
    (folder / "link").symlink_to("nowhere")
    folder.chmod(0o750)
    build(folder, NEW)
    assert content(folder) == NEW | FOREIGN
    assert sums_pass(folder)
    assert not (folder / "site/pages").exists()
    assert (folder / "link").readlink() == Path("nowhere")
    assert [path.stat().st_mode & 0o777 for path in (folder, folder / "empty")] == [0o750, 0o700]
    assert list(folder.parent.iterdir()) == [folder]


def test_the_working_directory_stays_usable(tmp_path, monkeypatch):
    monkeypatch.chdir(used_folder(tmp_path))
    build(Path(), NEW)
    assert Path("pack.json").read_bytes() == b"new pack"


def test_a_linked_folder_stays_a_link(tmp_path):
    real = used_folder(tmp_path / "disk")
    (tmp_path / "link").symlink_to(real)
    build(tmp_path / "link", NEW)
    assert (tmp_path / "link").is_symlink()
    assert content(real) == NEW | FOREIGN


def test_an_unwritable_parent_is_not_written_to(tmp_path, monkeypatch):
    folder = used_folder(tmp_path)
    # Root may write anywhere, so the refusal is a mock, and the parent's time shows that nothing was tried.
    monkeypatch.setattr(os, "access", lambda path, mode: Path(path) != tmp_path)
    os.utime(tmp_path, ns=(1, 1))
    build(folder, NEW)
    assert content(folder) == NEW | FOREIGN
    assert tmp_path.stat().st_mtime_ns == 1


@pytest.mark.skipif(sys.platform != "linux", reason="the exchange of folders is tested on Linux")
@pytest.mark.parametrize("first", [True, False])
def test_a_kill_at_any_step_leaves_a_whole_set(tmp_path, interrupted_build, first):
    before, after = ({}, NEW) if first else (OLD | FOREIGN, NEW | FOREIGN)
    left = []
    for step in count():
        (parent := tmp_path / str(step)).mkdir()
        folder = parent / "out" if first else used_folder(parent)
        if interrupted_build(folder, step, "kill") == NOT_INTERRUPTED:
            break
        left.append(content(folder))
        assert left[-1] in (before, after)
        assert sums_pass(folder) if left[-1] else not folder.exists()
        build(folder, NEW)
        assert content(folder) == after
        assert list(parent.iterdir()) == [folder]
    assert before in left
    assert after in left


def test_in_place_a_kill_shows_in_the_sums_and_the_next_build_undoes_it(tmp_path, interrupted_build):
    mixed = 0
    for step in count():
        folder = used_folder(tmp_path / str(step))
        if interrupted_build(folder, step, "kill", inside=True) == NOT_INTERRUPTED:
            break
        left = content(folder, hidden=False)
        assert FOREIGN.items() <= left.items()
        if not (OLD.items() <= left.items() or NEW.items() <= left.items()):
            mixed += 1
            assert not sums_pass(folder)
        with locked(folder):
            assert content(folder) in (OLD | FOREIGN, NEW | FOREIGN)
            assert sums_pass(folder)
    assert mixed


@pytest.mark.parametrize("inside", [False, True])
def test_a_disk_error_at_any_step_leaves_the_old_set_or_succeeds(tmp_path, interrupted_build, inside):
    codes = set()
    for step in count():
        folder = used_folder(tmp_path / str(step))
        if (code := interrupted_build(folder, step, "fill_disk", inside=inside)) == NOT_INTERRUPTED:
            break
        codes.add(code)
        assert content(folder, hidden=False) == (OLD if code == FAILED else NEW) | FOREIGN
        assert sums_pass(folder)
    assert codes == {FAILED, RECOVERED}


def test_a_write_that_the_system_refuses_is_named_and_leaves_nothing(folder):
    import resource

    def action():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))
        with pytest.raises(InputError, match=r"out: cannot publish there: File too large .*rules\.csv"):
            build(folder, NEW | {"rules.csv": bytes(100_000)})

    assert exit_code(in_child(action)) == 0
    assert content(folder) == OLD | FOREIGN
    assert list(folder.parent.iterdir()) == [folder]


def test_builds_at_once_take_turns(tmp_path):
    folder = tmp_path / "new/parent/out"

    def action():
        for _ in range(8):
            with locked(folder):
                done = int((folder / "count").read_text()) if folder.exists() else 0
                publish(folder, {"count": b"%d" % (done + 1), f"records/{done + 1}": b""})

    assert [exit_code(child) for child in [in_child(action) for _ in range(4)]] == [0] * 4
    assert content(tmp_path / "new/parent/out") == {"count": b"32", "records/32": b""}
    assert list(folder.parent.iterdir()) == [folder]


def test_files_saved_just_before_the_exchange_are_kept(tmp_path, monkeypatch):
    folder, exchange = used_folder(tmp_path), whole_folder.exchange

    def late(one, other):
        put(folder, {"late/letter.txt": b"late", "draft": b"edited"})
        (folder / "draft").replace(folder / "notes.txt")
        return exchange(one, other)

    monkeypatch.setattr(whole_folder, "exchange", late)
    build(folder, NEW)
    assert content(folder) == NEW | FOREIGN | {"late/letter.txt": b"late", "notes.txt": b"edited"}


def test_a_failed_build_leaves_nothing(tmp_path):
    with pytest.raises(OSError, match="of the build's own"), locked(tmp_path / "new/parent/out"):
        raise OSError("an error of the build's own")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["pack.json", "SHA256SUMS", "published.json", "site", "pack.json/inner"])
def test_a_foreign_file_in_the_way_is_not_overwritten(tmp_path, name):
    put(tmp_path / "out", {name: b"mine"})
    with pytest.raises(InputError, match=f"would overwrite .*: {name.split('/')[0]}; move"):
        build(tmp_path / "out", NEW)
    assert [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()] == [b"mine"]


def test_an_edited_file_and_one_added_to_the_sums_are_not_removed(folder):
    put(folder, {"records/gone.json": b"my edit", "empty": b""})
    with (folder / "SHA256SUMS").open("a") as sums:
        sums.write("e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855  empty\n")
    build(folder, NEW)
    assert content(folder) == NEW | FOREIGN | {"records/gone.json": b"my edit", "empty": b""}


@pytest.mark.parametrize("out", ["file", "file/out"])
def test_a_file_is_no_output_folder(tmp_path, out):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="file is not a folder"):
        build(tmp_path / out, NEW)


@pytest.mark.skipif(not shutil.which("sha256sum"), reason="sha256sum is not on PATH")
def test_sha256sum_checks_every_published_file(tmp_path):
    checked = subprocess.run(
        ["sha256sum", "-c", "SHA256SUMS"], cwd=used_folder(tmp_path), capture_output=True, text=True
    )
    assert checked.stdout.splitlines() == [f"{name}: OK" for name in sorted([*OLD, "published.json"])]
    assert (checked.returncode, checked.stderr) == (0, "")
