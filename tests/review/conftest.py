"""Fixtures for the tests of a review."""

import pytest

from tests.review.desk import session_on


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Return a function that starts a session on some documents, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sources").mkdir(exist_ok=True)
    return session_on
