from pathlib import Path

import pytest
from hypothesis import settings

from borsa_rules.model.catalog import extend

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(autouse=True)
def _packaged_catalogue():
    """A user's catalogue holds for the whole process, and must not outlive its test."""
    yield
    extend({}, {})


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "corpus").is_dir():
        pytest.skip("Borsa's documents are not in ../shared")
    return SHARED
