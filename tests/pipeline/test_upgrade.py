"""What a user stored with either earlier release opens whole."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import borsa_rules
from tests.writing import X, Y, Z, notice

NOTICE = notice(
    """
    1 - MTA MARKET

    A - Price variation limits

    Instrument | X | Y | Z
    lunar notes | ~~±90%~~ ±85% | ±3025% | ±5%

    B - Quantity limits

    1. The maximum quantity of an order for solar notes is 123*EMS.
    """,
    version=60,
)
LEXICON = 'format = 1\n\n[[term]]\nen = "lunar note|notes; moon notes"\nfacts = { instrument = "warrant" }\n'
SIGNED = 'reason = "Looked at."\nlabelled_by = "test"\n'


@pytest.fixture(scope="module")
def stored(each_release, tmp_path_factory):
    """An output folder, a lexicon, a correction and an acceptance, all made by an earlier release on its shipped history."""
    folder = tmp_path_factory.mktemp("stored")
    (folder / "sources").mkdir()
    (folder / "sources/notice.txt").write_text(NOTICE, "utf-8")
    (folder / "sources/lexicon.toml").write_text(LEXICON, "utf-8")

    def build(*flags):
        command = [sys.executable, Path(__file__).with_name("earlier_builds.py"), folder, *flags]
        subprocess.run(command, env=os.environ | {"PYTHONPATH": str(each_release.parent)}, check=True)
        return json.loads((folder / "outputs/findings.json").read_bytes())

    # A quick build without the history gives the finding's id and the file's hash.
    findings = build()
    (unknown,) = [finding["id"] for finding in findings if finding["code"] == "unknown_label"]
    file = json.loads((folder / "outputs/records/notice-101-2030.en.json").read_bytes())["sha256"]
    (folder / "sources/corrections.toml").write_text(
        f'format = 1\n\n[[correction]]\nfile = "{file}"\nline = 15\nprinted = "±3025%"\nreading = "~~±30%~~ ±25%"\n{SIGNED}\n'
        f'[[acceptance]]\nfinding = "{unknown}"\n{SIGNED}',
        "utf-8",
    )
    shutil.rmtree(folder / "outputs")
    assert [finding for finding in build("--shipped") if finding["state"] == "open"] == []
    return folder


def limits(path):
    pack = borsa_rules.load(path)
    answers = [pack.lookup(name, on="2030-03-04", market="mta", instrument="warrant") for name in (X, Y, Z)]
    return [answer["value"]["up"] for answer in answers]


def test_the_answers_stand_when_the_file_is_read_again(stored, run):
    shutil.copytree(stored, Path(), dirs_exist_ok=True)
    code, out, err = run("preview", "--save-pack", "previewed.json")
    assert (code, "No finding is open." in out, "read sources" in err) == (0, True, True), out
    assert limits("previewed.json") == ["85", "25", "5"]


def test_the_answers_stand_without_the_file(stored, run):
    shutil.copytree(stored, Path(), dirs_exist_ok=True)
    Path("sources/notice.txt").unlink()
    code, out, _ = run("build")
    assert (code, "No finding is open." in out) == (0, True), out
    assert limits("outputs/pack.json") == ["85", "25", "5"]
    # The record that the upgrade wrote must serve the next build too.
    code, out, _ = run("preview")
    assert (code, "No value differs" in out) == (0, True), out
