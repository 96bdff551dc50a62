import gc
import io
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
# As in the command itself: a build's objects are many and live long, so frequent collections only cost time.
gc.set_threshold(1_000_000)

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
RELEASES = ("29c2735", "b34b5ee")
# These files take longest. They start first, so that no process is left with one of them at the end.
SLOWEST = ("test_corpus.py", "test_upgrade.py", "test_upgrade_findings.py", "test_browser.py", "test_docs.py")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.path.name not in SLOWEST)


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "corpus").is_dir():
        pytest.skip("Borsa's documents are not in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    """The package as it was first released."""
    return _released(RELEASES[0], tmp_path_factory)


@pytest.fixture(scope="session", params=RELEASES)
def each_release(request, tmp_path_factory):
    return _released(request.param, tmp_path_factory)


@pytest.fixture(scope="session")
def second_release(tmp_path_factory):
    return _released(RELEASES[1], tmp_path_factory)


def _released(commit, tmp_path_factory):
    parts = ["borsa_rules", "sources"]
    done = shutil.which("git") and subprocess.run(["git", "archive", commit, *parts], cwd=ROOT, capture_output=True)
    if not done or done.returncode:
        pytest.skip(f"commit {commit} is not in a git history here")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / member.name).write_bytes(archive.extractfile(member).read())
    return folder / "borsa_rules"
