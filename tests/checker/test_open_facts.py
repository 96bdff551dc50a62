"""Facts that are left open, facts that are worked out, and the warning that a trade would halt."""

import pandas as pd
import pytest

from borsa_rules import QueryError
from tests.checker.shipped import PACK

DAY = "2021-04-26"
ANY_SHARE = {"market": "mta", "instrument": "ftse_mib_share|share", "static_price": 10, "ems": 1000}
FUTURE = {"date": DAY, "market": "idem", "instrument": "ftse_mib_future", "static_price": 25000}
CERTIFICATE = {"market": "sedex", "instrument": "certificate", "reference_price": 100, "static_price": 100}


def check_of(result, parameter):
    return next(check for check in result["checks"] if check["parameter"] == parameter)


def kinds(result):
    return [warning.partition(":")[0] for warning in result["warnings"]]


def trade(price, **fields):
    return PACK.check({"kind": "trade", "date": DAY, "price": price, "dynamic_price": price} | fields)


# The limit is 5% in the FTSE MIB, and 10% outside it.
@pytest.mark.parametrize(
    ("price", "verdict", "limit"), [("10.5", "accept", "10.5"), ("10.7", "incomplete", None), ("11.1", "halt", "11")]
)
def test_a_verdict_is_given_where_every_value_agrees(price, verdict, limit):
    result = trade(price, **ANY_SHARE)
    check = check_of(result, "price_limit.trade_static")
    assert (result["verdict"], check["limit"] and check["limit"]["max"]) == (verdict, limit)
    assert check.get("missing") == (["instrument"] if verdict == "incomplete" else None)


def test_an_explicit_share_is_outside_the_index():
    assert trade("10.7", **ANY_SHARE | {"instrument": "share"})["verdict"] == "accept"


def test_only_the_fact_that_decides_is_named():
    result = trade("10.7", **ANY_SHARE, segment="star|mb2")
    assert result["warnings"][0] == "open: the verdict depends on instrument"


def test_a_misspelt_value_among_several_is_an_error():
    assert "did you mean 'share'" in trade(10, **ANY_SHARE | {"instrument": "warrant|shre"})["error"]


def test_a_certificate_is_open_on_sedex_and_not_on_eurotlx():
    assert "instrument" in check_of(trade(101, **CERTIFICATE), "price_limit.trade_static")["missing"]
    answers = [
        PACK.lookup("price_limit.trade_static", DAY, instrument="certificate", reference_price=100, **facts)
        for facts in ({"market": "sedex"}, {"market": "eurotlx", "sector": "dlnp"})
    ]
    assert [answer["status"] for answer in answers] == ["missing_facts", "ok"]


def test_reference_data_gives_a_certificates_class():
    listed = {"IT000000CRT1": CERTIFICATE | {"instrument": "investment_a"}}
    row = {"date": DAY, "isin": "IT000000CRT1", "instrument": "certificate", "price": 100, "quantity": 1}
    assert PACK.check(row, instruments=listed)["verdict"] == "accept"


@pytest.mark.parametrize(
    "fields", [ANY_SHARE, ANY_SHARE | {"instrument": "share", "dynamic_price": "10.2"}, CERTIFICATE]
)
def test_the_single_prepared_and_batch_paths_agree(fields):
    prices = ["4", "8.99", "9", "9.5", "9.69", "10", "10.00005", "10.5", "10.71", "11", "11.01", "15.1", "100", "120"]
    rows = [{"date": DAY, "price": price, "quantity": size} | fields for price in prices for size in (1, 9_000_000)]
    prepared, expected = PACK.instrument(DAY, **fields), [PACK.check(row) for row in rows]
    assert [prepared.check_order(row["price"], row["quantity"]) for row in rows] == expected
    allowed = [prepared.allows(row["price"], row["quantity"]) for row in rows]
    assert allowed == [result["verdict"] == "accept" for result in expected]
    framed = PACK.check_frame(pd.DataFrame(rows))[["verdict", "warnings"]].values.tolist()
    assert framed == [[result["verdict"], " | ".join(result["warnings"])] for result in expected]


def test_a_prepared_instrument_gives_only_what_every_value_allows():
    assert PACK.instrument(DAY, **ANY_SHARE).price_range() == (5, 15)
    with pytest.raises(QueryError, match="needs instrument"):
        PACK.instrument(DAY, **ANY_SHARE | {"instrument": "share|warrant"}).price_range()


@pytest.mark.parametrize(("price", "warned"), [("11", False), ("11.02", True), ("8.98", True), ("16", False)])
def test_an_order_at_a_price_that_would_halt_is_warned_of(price, warned):
    result = PACK.check({"date": DAY, "price": price, "quantity": 1} | ANY_SHARE | {"instrument": "share"})
    assert ("halts" in kinds(result), result["verdict"]) == (warned, "reject" if price == "16" else "accept")


def test_a_halt_for_only_one_value_says_which():
    result = PACK.check({"date": DAY, "price": "10.7", "quantity": 1} | ANY_SHARE)
    assert result["warnings"][-1].endswith("allows 9.5 to 10.5 (if instrument is ftse_mib_share)")


@pytest.mark.parametrize(("day", "verdict"), [("2021-04-26", "accept"), ("2030-01-02", "reject")])
def test_residual_life_is_counted_from_the_orders_date(day, verdict):
    bond = {"market": "extramot", "instrument": "other_bond", "static_price": 100, "ems": 100000}
    assert (
        PACK.check({"date": day, "maturity": "2030-03-01", "price": 108, "quantity": 1000} | bond)["verdict"] == verdict
    )


def test_an_instrument_that_has_ended_is_not_accepted():
    result = PACK.check({"price": 25000, "quantity": 1, "maturity": "2021-03-19"} | FUTURE)
    assert (result["verdict"], kinds(result)[0]) == ("incomplete", "ended")
    assert PACK.check({"maturity": "soon"} | FUTURE)["error"].startswith("maturity: 'soon' is not a date")


@pytest.mark.parametrize(
    ("instrument", "value", "tick"),
    [
        ("ftse_mib_future", "250010", "fail"),
        ("ftse_mib_mini_future", "50002", "fail"),
        ("ftse_mib_micro_future", "10000.4", "not_covered"),
        ("index_option", "125005", "not_covered"),
    ],
)
def test_the_contract_specifications_fill_in_and_say_so(instrument, value, tick):
    result = PACK.check(FUTURE | {"instrument": instrument, "price": 25001, "quantity": 2})
    assert (check_of(result, "order.max_value")["actual"], check_of(result, "tick.size")["outcome"]) == (value, tick)
    assert any("contract specifications, and from no document held" in warning for warning in result["warnings"])


def test_a_multiplier_that_is_given_wins_with_a_warning():
    result = PACK.check(FUTURE | {"instrument": "index_option", "multiplier": 1, "price": 100, "quantity": 2})
    assert check_of(result, "order.max_value")["actual"] == "200"
    assert any("the contract's is 2.5" in warning for warning in result["warnings"])


@pytest.mark.parametrize(
    ("fields", "verdict"),
    [
        ({"time_in_force": "day", "expire_date": "2021-12-31"}, "accept"),
        ({"time_in_force": "gtd", "expire_date": DAY}, "accept"),
        ({"expire_date": "2021-04-27"}, "reject"),
        ({"time_in_force": "gtc"}, "reject"),
        ({"time_in_force": "gtd"}, "incomplete"),
        ({"expire_date": "2021-04-25"}, "invalid"),
    ],
)
def test_an_order_on_sedex_lasts_one_day(fields, verdict):
    order = CERTIFICATE | {"instrument": "investment_a", "date": DAY, "price": 100, "quantity": 1}
    assert PACK.check(order | fields)["verdict"] == verdict
