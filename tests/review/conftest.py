"""Fixtures for the tests of a review."""

import os
from functools import partial

import pytest

from borsa_rules.pipeline.build import build
from borsa_rules.review import session
from tests.pipeline.folder import no_suite
from tests.review.desk import session_on


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Return a function that starts a session on some documents, in an empty folder. Its builds run no suite."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sources").mkdir(exist_ok=True)
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    monkeypatch.setattr(session, "build", partial(build, suite=no_suite))
    return session_on
