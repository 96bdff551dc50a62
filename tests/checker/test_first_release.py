"""Downstream systems hold the first released checker, evaluator and pack. They come from this repository's history."""

import importlib.util
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import borsa_rules
from borsa_rules.model.catalog import catalog
from borsa_rules.publish.vectors import vectors
from tests.checker.shipped import SHIPPED
from tests.checker.small_pack import amount, limit, rule

ROOT = Path(__file__).parents[2]
DAY = "2021-04-26"
ORDER = {"date": DAY, "market": "mta", "instrument": "share", "static_price": 10, "ems": 500, "quantity": 10}
OFF_BOOK = {"date": DAY, "price": 100, "quantity": 700000, "ems": 10**6, "exchange_rate": None}
LATER_KEYS = ("confirmed", "last_known")
BOOKS = [{}, {"dynamic_price": 100}, {"reference_price": 99, "empty_book": True}, {"best_bid": 90, "dynamic_price": 99}]


@pytest.fixture(scope="module")
def old_checker(release):
    spec = importlib.util.spec_from_file_location("first_checker", release / "checker/__init__.py")
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="module")
def old_pack_in_both_checkers(release, old_checker):
    return [checker.load(release / "shipped/pack.json") for checker in (old_checker, borsa_rules)]


@pytest.fixture(scope="module")
def shipped_in_old_checker(old_checker):
    return old_checker.Pack(SHIPPED)


@pytest.fixture(scope="module")
def with_named_rules():
    named = [
        rule("price_limit.trade_static", "mta", limit("77"), {"isin": "IT000000ALF1"}),
        rule("price_limit.trade_static", "sedex", limit("78"), {"isin": ["IT000000BET2", "IT000000GAM3"]}),
        rule("order.max_quantity", "mta", amount("5", "pieces"), {"isin": "IT000000ALF1"}),
    ]
    return SHIPPED | {"facts": dict(catalog().facts), "rules": named + SHIPPED["rules"]}


def _unconfirmed(result):
    return result | {"checks": [check | {"confirmed": False} for check in result["checks"]]}


def _is_past_the_duty(vector):
    by_band = [rule for rule in SHIPPED["rules"] if "expiry_band" in rule["scope"]]
    on_rank = "expiry_rank" in vector["facts"] and "expiry_band" not in vector["facts"]
    return on_rank and any(rule["parameter"] == vector["parameter"] for rule in by_band)


@pytest.fixture(scope="module")
def general_vectors():
    """Without the two things that the first release cannot know: a band from a number, and the want of one.

    The keys that later releases added to an answer are left out too.
    """
    return [
        vector | {"expect": {key: item for key, item in vector["expect"].items() if key not in LATER_KEYS}}
        for vector in vectors(SHIPPED)["vectors"]
        if "daily_transactions" not in vector["facts"] and not _is_past_the_duty(vector)
        if vector["parameter"] != "tick.size" or "missing" not in vector["expect"]
    ]


def test_the_old_checker_gives_the_general_answers(old_checker, with_named_rules, general_vectors):
    pack = old_checker.Pack(with_named_rules)
    for vector in general_vectors:
        answer = pack.lookup(vector["parameter"], vector["on"], **vector["facts"])
        assert {key: answer[key] for key in vector["expect"]} == vector["expect"], vector


def test_the_old_evaluator_gives_the_general_answers(release, with_named_rules, general_vectors, tmp_path):
    node = shutil.which("node") or pytest.skip("node is not on PATH")
    (tmp_path / "general.json").write_text(json.dumps({"pack": with_named_rules, "vectors": general_vectors}))
    runner = release / "publish/evaluator/run-vectors.cjs"
    done = subprocess.run([node, runner, tmp_path / "general.json"], capture_output=True, text=True)
    assert (done.returncode, done.stderr[:1000]) == (0, "")


@pytest.mark.parametrize(
    ("change", "verdict"),
    [
        ({"price": "10.01"}, "accept"),
        ({"price": "10.01", "isin": "IT000000ALF1", "daily_transactions": 5}, "accept"),
        ({"price": "10.01", "liquidity_band": "b"}, "reject"),
        ({"price": "10.05", "liquidity_band": "b"}, "accept"),
    ],
)
def test_the_old_checker_still_accepts_share_orders_on_the_shipped_pack(shipped_in_old_checker, change, verdict):
    assert shipped_in_old_checker.check(ORDER | change)["verdict"] == verdict


@pytest.mark.parametrize(
    "facts",
    [
        {"kind": "negotiated", "market": "aim", "instrument": "share", "basis": "large_in_scale"},
        {"kind": "negotiated", "market": "mta", "instrument": "share", "basis": "illiquid"},
        {"kind": "negotiated", "market": "idem", "instrument": "stock_future", "basis": "package", "multiplier": 1},
        {"kind": "rfq", "market": "eurotlx", "sector": "dig", "price": 95},
        {"kind": "rfq", "market": "eurotlx", "quantity": "0.5"},
        {"kind": "rfq", "market": "mot", "instrument": "other_bond"},
        {"kind": "cpi", "market": "idem", "instrument": "index_option"},
    ],
)
def test_the_old_pack_keeps_its_answers(old_pack_in_both_checkers, facts):
    old, new = old_pack_in_both_checkers
    for book in BOOKS:
        row = OFF_BOOK | book | facts
        assert new.check(row) == _unconfirmed(old.check(row)) | {"pack": new.id}, row
