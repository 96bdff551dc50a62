import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import borsa_rules
from borsa_rules import Pack, PackError
from tests.checker.small_pack import DAY, limit, pack_of, rule, small_pack

SOUND = rule("price_limit.trade_static", "mta", limit("5"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "cannot read the pack"),
        (json.dumps(small_pack())[:5000], "not JSON"),
        ("[]", "not a rule pack"),
        ('{"format": 2}', "format '2'; this checker reads only 1"),
        ('{"format": 1}', "lacks 'newest'"),
    ],
    ids=["absent", "cut short", "other JSON", "newer", "hollow"],
)
def test_a_bad_file_is_refused_by_name(tmp_path, content, message):
    path = tmp_path / "rules.json"
    if content:
        path.write_text(content)
    with pytest.raises(PackError, match=f"rules.json: .*{message}"):
        borsa_rules.load(path)


@pytest.mark.parametrize(
    "damage",
    [
        {"status": "fine"},
        {"status": "no_limit"},
        {"market": "nyse"},
        {"value": limit(5)},
        {"value": limit("NaN")},
        {"value": {"unit": "percent", "up": "5"}},
        {"value": None, "formula": {"factor": "2", "of": "nothing"}},
        {"scope": {"colour": "red"}},
        {"scope": {"instrument": "stock"}},
        {"scope": {"price": "3"}},
        {"scope": {"price": {"from": "1", "above": "1"}}},
        {"valid_from": "soon"},
        {"sources": "guide"},
    ],
    ids=str,
)
def test_a_damaged_rule_is_refused_by_number(damage):
    with pytest.raises(PackError, match="damaged: rule 2"):
        Pack(pack_of(SOUND, SOUND | damage))


def test_unknown_keys_are_ignored():
    pack = Pack(pack_of(SOUND | {"note": 1}) | {"signature": "x"})
    assert pack.lookup("price_limit.trade_static", DAY, market="mta")["value"] == limit("5")


def run_bare(folder, script):
    """Without site-packages, only the standard library can be imported."""
    done = subprocess.run([sys.executable, "-SEB", "-c", script], cwd=folder, capture_output=True, text=True)
    assert done.stderr == ""
    return done.stdout.strip()


def test_the_published_copy_loads_the_pack_beside_it(tmp_path):
    shutil.copytree(Path(borsa_rules.__file__).parent / "checker", tmp_path / "borsa_checker")
    (tmp_path / "pack.json").write_text(json.dumps(small_pack()))
    row = {"kind": "trade", "date": DAY, "market": "mta", "instrument": "share", "price": 9, "static_price": 10}
    assert run_bare(tmp_path, f"import borsa_checker; print(borsa_checker.load().check({row})['verdict'])") == "halt"


def test_the_shipped_pack_needs_only_the_standard_library():
    script = "import borsa_rules; print(borsa_rules.load().lookup('tick.size')['missing'])"
    assert run_bare(Path(borsa_rules.__file__).parent.parent, script) == "['market']"


def test_threads_share_a_pack_and_an_instrument():
    pack = Pack(small_pack())
    fields = {"market": "mta", "instrument": "share", "static_price": 10, "ems": 500}
    share = pack.instrument(DAY, **fields)

    def verdicts(price):
        single = pack.check({"date": DAY, **fields, "price": price, "quantity": 1})
        return single["verdict"], share.check_order(price, 1)["verdict"]

    prices = list(range(1, 21)) * 20
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(verdicts, prices))
    assert found == [("accept",) * 2 if 7 <= price <= 14 else ("reject",) * 2 for price in prices]
