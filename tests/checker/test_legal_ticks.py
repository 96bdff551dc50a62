"""The ticks of Regulation (EU) 2017/588 in the shipped pack."""

from decimal import Decimal

import pytest

from borsa_rules.pipeline.assembly import assemble
from borsa_rules.pipeline.regulation import tick_regulation
from tests.checker.rows import gist, only
from tests.checker.shipped import PACK

DAY = "2021-04-26"
ORDER = {"date": DAY, "market": "mta", "instrument": "share", "static_price": "2.5", "ems": 1000, "quantity": 100}


def tick(on=DAY, **facts):
    answer = PACK.lookup("tick.size", on, **{"market": "mta", "instrument": "share", "price": "2.5"} | facts)
    return answer["value"]["amount"] if answer["value"] else answer["status"]


@pytest.mark.parametrize("market", ["mta", "miv"])
def test_it_agrees_with_the_table_that_notice_6764_prints_for_aim(market):
    edges = [Decimal(digit).scaleb(power) for power in range(-2, 6) for digit in (1, 2, 5)]
    for price in [edge - nudge for edge in edges for nudge in (0, Decimal("1e-9"))]:
        for band in "abcdef":
            facts = {"instrument": "share", "liquidity_band": band, "price": price}
            ours, printed = (PACK.lookup("tick.size", DAY, market=name, **facts) for name in (market, "aim"))
            assert ours["value"] == printed["value"]
            cited = ours["sources"][0]["document"], printed["sources"][0]["document"]
            assert cited == ("regulation-eu-2017-588", "notice-6764-2021")


def test_it_holds_for_shares_from_its_date_and_outlasts_a_whole_guide():
    days = ["2018-01-02", "2018-01-03", "2021-04-26", "2030-01-01"]
    assert [tick(day, liquidity_band="b") for day in days] == ["unknown", "0.01", "0.01", "0.01"]
    assert tick(liquidity_band="b", instrument="warrant") == "unknown"
    assert tick() == "missing_facts"


def test_it_opens_no_finding():
    assert assemble([tick_regulation()], {}).findings == []


@pytest.mark.parametrize(
    ("transactions", "size"),
    [(0, "0.02"), ("9.99", "0.02"), (10, "0.01"), (79, "0.01"), (80, "0.005"), (600, "0.002"), (1999, "0.002"), (2000, "0.001"), (8999, "0.001"), (9000, "0.0005")],
)  # fmt: skip
def test_daily_transactions_give_the_band(transactions, size):
    assert tick(daily_transactions=transactions) == tick(daily_transactions=transactions, market="aim") == size


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"price": "2.5005"}, "accept"),
        ({"price": "2.5001"}, "reject tick.size"),
        ({"price": "2.5005", "market": "aim"}, "incomplete ?liquidity_band"),
        ({"price": "2.5001", "market": "aim"}, "reject tick.size"),
        # Off the finest grid here, which is 0.002, and on that of 0.005.
        ({"price": "10.005", "static_price": 10}, "accept"),
        ({"price": "10.003", "static_price": 10}, "reject tick.size"),
    ],
)
def test_with_no_band_only_a_price_on_no_grid_fails(change, expected):
    assert gist(PACK.check(ORDER | change)) == expected


def test_an_accept_with_no_band_says_so():
    result = PACK.check(ORDER | {"price": "2.5005"})
    assert only(result, "tick.size")["outcome"] == "not_covered"
    assert result["warnings"] == [
        "no_tick: the tick depends on liquidity_band or daily_transactions, and neither is given"
    ]
