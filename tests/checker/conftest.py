import pytest

from borsa_rules import Pack
from tests.checker.small_pack import small_pack


@pytest.fixture(scope="session")
def pack():
    return Pack(small_pack())
