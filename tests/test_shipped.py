"""The history that ships. Each expected value was read in Borsa's documents."""

import json
import os
import subprocess
import sys
from collections import Counter
from datetime import date
from decimal import Decimal

import pytest

import borsa_rules
from borsa_rules.history.changes import PackHistory
from borsa_rules.pipeline.assembly import assemble
from borsa_rules.pipeline.library import load_records
from borsa_rules.pipeline.places import SHIPPED
from borsa_rules.pipeline.settings import Settings
from tests.writing import Y, Z, shown

FUTURES = {"market": "idem", "instrument": "ftse_mib_future", "role": "primary_market_maker"}
PACK = borsa_rules.load()


@pytest.fixture(scope="module")
def assembly():
    corrections = Settings.load([]).corrections
    accepted = {one.finding: one for one in corrections.acceptance}
    return assemble(load_records(SHIPPED / "records"), accepted, rulings=corrections.ruling)


def test_it_builds_with_no_open_finding_and_only_the_share_of_bulk_quotes_left_over(assembly):
    assert assembly.open_findings == []
    # A market maker's bulk quotes are a share of its own instruments, which no parameter can hold.
    left = {(one.document, one.place.line) for record in assembly.records for one in record.coverage.leftovers}
    assert left <= {("notice-18956-2016", line) for line in (29, 401, 419, 807)}


def test_it_holds_the_five_documents_and_no_specimen(assembly):
    names = ["notice-14969-2010", "notice-18956-2016", "notice-6764-2021", "eurotlx-guide-2.9", "guide-59"]
    assert [document["id"] for document in assembly.pack["documents"]] == names


@pytest.mark.parametrize("market", ["aim", "bit_eq_mtf"])
def test_the_tick_table_is_that_of_the_eu_regulation(market):
    series = [Decimal(digit).scaleb(power) for power in range(-4, 6) for digit in (1, 2, 5)]
    lowest_prices = [Decimal("0.01"), *series[9:27]]
    for row, price in enumerate(lowest_prices):
        for band, name in enumerate("abcdef"):
            answer = PACK.lookup(
                "tick.size", on="2021-05-03", market=market, instrument="share", price=price, liquidity_band=name
            )
            assert Decimal(answer["value"]["amount"]) == series[max(0, row + 2 - band)]


@pytest.mark.parametrize(
    ("parameter", "facts", "value"),
    [
        ("error_trade.max_deviation", {"market": "aim", "instrument": "share"}, "5"),
        ("error_trade.max_deviation", {"market": "aim", "instrument": "warrant"}, "10"),
        ("error_trade.max_deviation", {"market": "aim", "instrument": "warrant", "phase": "pre_auction"}, "30"),
        ("error_trade.min_fee", {"market": "sedex", "multiple_orders": True}, "1000"),
        ("quoting.min_nominal", {"market": "eurotlx", "sector": "fscf", "role": "liquidity_provider"}, "50000"),
        ("quoting.min_value", {"market": "etfplus", "role": "advanced_liquidity_provider", "stressed": True}, "5000"),
        ("rfq.min_value", {"market": "eurotlx", "segment": "dce"}, "200000"),
        ("cpi.max_quantity", {"market": "idem", "instrument": "index_option"}, "5000"),
        ("negotiated.min_quantity", {"market": "idem", "instrument": "durum_wheat_future"}, "1"),
        ("order.max_validity", {"market": "sedex"}, "1"),
        ("stress.duration", {"market": "mot"}, "300"),
        (Z, {"market": "aim", "instrument": "share", "phase": "volatility_auction"}, "no_limit"),
        ("cpi.max_value", {"market": "idem", "instrument": "stock_future"}, "not_admitted"),
        ("rfq.tick", {"market": "eurotlx", "segment": "eeq"}, "not_admitted"),
        ("quoting.max_spread", {**FUTURES, "expiry_rank": 2}, "30"),
        ("quoting.max_spread", {**FUTURES, "expiry_rank": 3}, "no_limit"),
        ("quoting.max_spread", {**FUTURES, "role": "extended_market_maker", "expiry_rank": 3}, "no_limit"),
        ("quoting.max_spread", FUTURES, "30"),
        ("error_trade.time_window", {"market": "extramot"}, "60"),
        ("error_trade.time_window", {"market": "extramot", "multiple_orders": False}, "no_limit"),
        ("negotiated.max_deviation", {"market": "sedex", "empty_book": True}, "not_admitted"),
        ("stress.duration", {"market": "sedex", "underlying": "shares", "underlying_abroad": True}, "unknown"),
        (Y, {"market": "eurotlx", "instrument": "certificate", "reference_price": "0.01"}, "90"),
        (Y, {"market": "tah", "instrument": "share"}, "unknown"),
    ],
)
def test_values_that_are_easily_misread(parameter, facts, value):
    assert shown(PACK.lookup(parameter, on="2021-05-03", **facts)) == value


def test_sections_are_cited_as_the_documents_number_them(assembly):
    cited = {(found["document"], found.get("section")) for rule in assembly.pack["rules"] for found in rule["sources"]}
    assert {("eurotlx-guide-2.9", "11"), ("guide-59", "4.D, D.3 (ii)")} <= cited


def test_the_net_difference_over_one_day_is_that_days_changes():
    """On this day values both move to the Guide and change, and a change must not pass for a move."""
    history = PackHistory(json.loads((SHIPPED / "pack.json").read_bytes()))
    day = date(2021, 3, 22)
    net = history.between(date(2021, 3, 21), day)
    assert Counter(one.kind for one in net) == Counter(one.kind for one in history.changes() if one.effective == day)


def test_two_builds_give_the_same_bytes_whatever_the_hash_seed(tmp_path):
    builds = [
        subprocess.Popen(
            [sys.executable, "-m", "borsa_rules", "build", "--out", seed],
            cwd=tmp_path,
            env=os.environ | {"PYTHONHASHSEED": seed},
        )
        for seed in "12"
    ]
    assert [build.wait() for build in builds] == [0, 0]
    assert (tmp_path / "1/SHA256SUMS").read_text() == (tmp_path / "2/SHA256SUMS").read_text()
