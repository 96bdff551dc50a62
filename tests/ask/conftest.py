"""Fixtures for the tests of `prompt` and `ask`."""

from tests.pipeline.conftest import desk, run

__all__ = ["desk", "run"]
