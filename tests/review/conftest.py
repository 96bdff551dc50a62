from pathlib import Path

import pytest

from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.review.session import ReviewSession
from tests.writing import BASE


@pytest.fixture
def sit(tmp_path, monkeypatch):
    """A sitting on an invented Guide and the documents given, with no shipped history."""
    monkeypatch.chdir(tmp_path)
    Path("sources").mkdir()

    def sitting(*texts):
        for number, text in enumerate([BASE, *texts]):
            Path(f"sources/{number}.txt").write_text(text, "utf-8")
        return ReviewSession([], BuildOptions(fresh=True))

    return sitting
