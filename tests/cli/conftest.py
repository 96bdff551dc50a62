import pytest

import borsa_rules
from borsa_rules.checker.pack import default_path
from borsa_rules.cli import pack_option
from tests.checker.shipped import PACK

load = borsa_rules.load


@pytest.fixture(autouse=True)
def load_the_shipped_pack_once(monkeypatch):
    """Loading it takes far longer than a command on a few rows does. Any other pack is loaded as usual."""

    def load_or_reuse(path=None, *, max_age_days=None):
        if path in (None, default_path()) and max_age_days is None:
            return PACK
        return load(path, max_age_days=max_age_days)

    monkeypatch.setattr(borsa_rules, "load", load_or_reuse)
    monkeypatch.setattr(pack_option, "load", load_or_reuse)
