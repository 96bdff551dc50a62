import os
import sys
from contextlib import nullcontext

import pytest

from borsa_rules.cli.app import main
from borsa_rules.pipeline import draft, input_paths, regulation
from borsa_rules.publish import outputs
from borsa_rules.validate import suite
from tests.pipeline.folder import drop, no_suite
from tests.writing import BASE

REAL_SUITE = suite.in_this_process
# The real table's 228 ticks would be nine tenths of each small pack.
FEW_TICKS = """
id = "regulation-eu-2017-588"
published = 2017-03-31
effective = 2018-01-03
section = "Annex"
page = 416
markets = ["mta"]
instruments = ["ftse_mib_share", "share"]
bands = ["a"]
rows = [["0", "0.0005"], ["0.1", "0.001"]]
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs commands in an empty folder, without the expectation suite or test vectors, and without waiting for the disk."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sources").mkdir()
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    monkeypatch.setattr(outputs, "vectors", lambda pack: {})
    monkeypatch.setattr(suite, "in_this_process", no_suite)
    monkeypatch.setattr(suite, "in_another_process", lambda: nullcontext(suite.in_this_process))

    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["borsa-rules", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        sys.stdout.flush()  # `check` turns buffering on, and only the end of a process would empty it.
        return stop.value.code, *capsys.readouterr()

    return command


@pytest.fixture
def real_suite(run, monkeypatch):
    """Makes builds run the expectation suite after all, in this process."""
    monkeypatch.setattr(suite, "in_this_process", REAL_SUITE)


@pytest.fixture
def desk(run, tmp_path, tmp_path_factory, monkeypatch):
    """Runs commands in a folder that holds an invented Guide, with no shipped history, which is slow to build."""
    monkeypatch.setattr(draft, "SHIPPED", tmp_path / "nothing-shipped")
    monkeypatch.setattr(input_paths, "shipped_corrections", lambda: tmp_path / "nothing-shipped")
    monkeypatch.setattr(regulation, "_TABLE", tmp_path_factory.getbasetemp() / "few-ticks.toml")
    regulation._TABLE.write_text(FEW_TICKS, "utf-8")
    drop("guide", BASE)
    return run
