import pytest

from borsa_rules import Pack
from tests.checker.rows import BOND, FUTURE, SHARE, gist, only
from tests.checker.small_pack import DAY, amount, pack_of, rule

BOOK = {"best_bid": 100, "best_ask": 102}
BLOCK = SHARE | BOOK | {"kind": "negotiated", "basis": "large_in_scale", "quantity": 1000}
CROSS = FUTURE | {"kind": "negotiated", "quantity": 20, "price": 103}
RFQ = BOND | BOOK | {"kind": "rfq", "price": 100, "quantity": 300000}
TLX_RFQ = {"kind": "rfq", "date": DAY, "market": "eurotlx", "price": 102, "best_bid": 90}
CPI = FUTURE | BOOK | {"kind": "cpi", "instrument": "index_option", "price": 75, "quantity": 30}


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (BLOCK | {"price": 92}, "accept"),
        (BLOCK | {"price": "110.16"}, "accept"),
        (BLOCK | {"price": "110.17"}, "reject negotiated.max_deviation"),
        (BLOCK | {"price": 100, "best_ask": None, "dynamic_price": 100}, "incomplete ?best_ask"),
        (BLOCK | {"price": 100, "basis": None}, "incomplete ?basis"),
        (BLOCK | {"price": 100, "basis": "illiquid"}, "incomplete ?dynamic_price"),
        (BLOCK | {"price": 100, "basis": "illiquid", "dynamic_price": 96}, "reject negotiated.max_deviation"),
        (BLOCK | {"price": 100, "price_age_days": 4}, "reject negotiated.max_price_age"),
        (BLOCK | {"price": 100, "best_bid": 103}, "invalid"),
        (BLOCK | {"price": 100, "empty_book": True}, "invalid"),
        (CROSS | BOOK, "reject negotiated.max_deviation"),
        (CROSS | {"dynamic_price": 100}, "accept"),
        (CROSS | {"dynamic_price": 100, "empty_book": False}, "incomplete ?best_ask ?best_bid"),
        (CROSS | {"reference_price": 100}, "incomplete ?best_ask ?best_bid"),
        (CROSS | {"reference_price": 100, "empty_book": True}, "accept"),
        (CROSS | {"dynamic_price": 100, "quantity": 14}, "reject negotiated.min_quantity"),
        (CROSS | {"dynamic_price": 100, "quantity": 901}, "reject negotiated.max_quantity"),
        (CROSS | {"market": "sedex", "multiplier": None, "quantity": 436}, "reject negotiated.min_value"),
        (RFQ | {"recipients": 6, "duration": 50}, "accept"),
        (RFQ | {"price": "98.495"}, "reject rfq.max_deviation rfq.min_value"),
        (RFQ | {"quantity": 900001}, "reject rfq.max_quantity rfq.max_value"),
        (
            RFQ | {"price": "100.001", "recipients": 7, "duration": 51},
            "reject rfq.tick rfq.max_recipients rfq.duration",
        ),
        (TLX_RFQ | {"dynamic_price": 100}, "accept"),
        (TLX_RFQ | {"reference_price": 99}, "reject rfq.max_deviation"),
        (CPI, "accept"),
        (CPI | {"price": 74, "quantity": 29}, "reject cpi.max_deviation cpi.min_quantity"),
        (CPI | {"quantity": 401}, "reject cpi.max_quantity"),
        (CPI | {"instrument": "stock_future"}, "reject cpi.min_quantity"),
    ],
)
def test_trades_away_from_the_book(pack, row, expected):
    assert gist(pack.check(row)) == expected


def quote(bid, ask, bid_quantity, ask_quantity=None, **more):
    sizes = {"bid_quantity": bid_quantity, "ask_quantity": bid_quantity if ask_quantity is None else ask_quantity}
    return SHARE | {"kind": "quote", "bid_price": bid, "ask_price": ask} | sizes | more


SEDEX = {"market": "sedex", "instrument": "leverage_a"}
CERTIFICATE = {"market": "eurotlx", "instrument": "certificate", "reference_price": 30}
TLX_BOND = {"market": "eurotlx", "instrument": "other_bond"}


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (quote("9.8", "10.2", 100), "accept"),
        (quote("9.8", "10.2000000000001", 100), "breach quoting.max_spread"),
        (quote("9.8", "10.2", 100, 0), "breach quoting.min_quantity"),
        (quote("9.6", "10.4", 50, stressed=True), "accept"),
        (quote("9.6", "10.4", 49, stressed=True), "breach quoting.min_quantity"),
        (quote("9.9", "10.1", 50, stressed=True, limits={"quoting.max_spread": 1}), "accept"),
        (quote("9.9", "10.1", 100, limits={"quoting.max_spread": 1}), "breach quoting.max_spread"),
        (quote("9.8", "10.2", 100, presence=69), "breach quoting.min_presence"),
        (quote("9.8", None, 100), "incomplete ?ask_price"),
        (quote("9.8", None, 100, "", role="bid_specialist"), "accept"),
        (quote("10.2", "9.8", 100), "invalid"),
        (quote(200, 235, 1, **FUTURE, response_time=80, display_time=25), "accept"),
        (quote(200, 236, 1, **FUTURE, response_time=81), "breach quoting.max_spread quoting.response_time"),
        (quote(201, 202, 1, **FUTURE), "incomplete ?quoting.max_spread"),
        (quote(200, 235, 1, **FUTURE, limits={"quoting.max_spread": 1}), "invalid"),
        (quote(2, 4, 1000, 500, **SEDEX), "accept"),
        (quote(2, 4, 1000, 499, **SEDEX), "incomplete ?issued_quantity"),
        (quote(2, 4, 1000, 499, **SEDEX, issued_quantity=2500), "breach quoting.min_value"),
        (quote(2, 4, 1000, 499, **SEDEX, issued_quantity=2495), "accept"),
        (quote("0.01", "0.02", 80000, **SEDEX), "accept"),
        (quote("0.01", "0.02", 79999, **SEDEX, issued_quantity=10**7), "breach quoting.min_value"),
        (quote(1, 2, 134, **CERTIFICATE), "accept"),
        (quote(1, 2, 130, **CERTIFICATE), "incomplete ?lot_size"),
        (quote(1, 2, 130, **CERTIFICATE, lot_size=10), "accept"),
        (quote(1, 2, 130, **CERTIFICATE, lot_size=1), "breach quoting.min_value"),
        (quote(1, 2, 80, **CERTIFICATE), "breach quoting.min_value"),
        (quote(50, 51, 42000, **TLX_BOND), "accept"),
        (quote(50, 51, 40000, **TLX_BOND, lot_size=10000), "accept"),
        (quote(50, 51, 40000, **TLX_BOND, lot_size=1000), "breach quoting.min_nominal"),
    ],
)
def test_quotes(pack, row, expected):
    assert gist(pack.check(row)) == expected


def otr(orders, trades, order_volume, trade_volume, **more):
    counts = {"orders": orders, "trades": trades, "order_volume": order_volume, "trade_volume": trade_volume}
    return SHARE | {"kind": "otr"} | counts | more


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (otr(1000, 10, 5001, 1), "accept"),
        (otr(1001, 10, 5001, 1), "breach otr.max_ratio"),
        (otr(1000, 10, 5002, 1), "breach otr.max_ratio"),
        (otr(999, 1, 10**6, 1), "accept"),
        (otr(999, None, None, None), "accept"),
        (otr(1000, 10, None, 1), "incomplete ?order_volume"),
        (otr(None, 10, 10**6, 1), "incomplete ?orders"),
        (otr(1000, 0, 5001, 0), "breach otr.max_ratio"),
        (otr(1000, 0, 5001, 3), "invalid"),
        (otr(100, 0, 100000, 0, market="mot", instrument=None), "incomplete ?lot_size"),
        (otr(100, 0, 100000, None, market="mot", instrument=None, lot_size=1000), "accept"),
        (otr(100, 0, 100001, 0, market="mot", instrument=None, lot_size=1000), "breach otr.max_ratio"),
        (otr(1, 1, 1, 1, market="aim"), "incomplete"),
    ],
)
def test_order_to_trade_ratios(pack, row, expected):
    assert gist(pack.check(row)) == expected


def test_a_day_without_trades_counts_as_one_trade_of_one(pack):
    checks = pack.check(otr(2000, 0, 7000, 0))["checks"]
    assert [(check["measure"], check["actual"]) for check in checks] == [("number", "1999"), ("volume", "6999")]


def test_an_unresolved_floor_leaves_a_high_ratio_undecided():
    pack = Pack(pack_of(rule("otr.max_ratio", "mta", amount("9", "ratio")), rule("otr.floor", "mta", "unresolved")))
    assert gist(pack.check(otr(100, 1, 1, 1))) == "incomplete ?otr.max_ratio"


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, "met"),
        ({"average_price": "12.4"}, "not_met"),
        ({"average_price": "8.39"}, "met"),
        ({"traded_value": 4000}, "not_met"),
        ({"traded_value": 199}, "not_met"),
        ({"traded_value": 199, "instrument": "ftse_mib_share"}, "met"),
        ({"average_traded_value": None}, "incomplete"),
        ({"average_traded_value": None, "average_price": 10}, "not_met"),
        ({"market": "sedex", "average_price": 16, "traded_value": 15000}, "not_met"),
        ({"market": "sedex", "average_price": 16, "traded_value": 15001}, "met"),
        ({"market": "mot"}, "incomplete"),
        (FUTURE | {"session": "evening", "traded_value": None}, "met"),
        (FUTURE | {"instrument": "power_future_yearly", "static_price": 12}, "not_met"),
        (FUTURE | {"instrument": "pir_future", "underlying_move": "-4.1"}, "met"),
        (FUTURE | {"instrument": "pir_future", "underlying_move": 4}, "incomplete"),
        (FUTURE | {"instrument": "pir_future", "underlying_move": 4, "average_price": 10}, "not_met"),
    ],
)
def test_stress_needs_a_price_move_and_a_volume_condition(pack, change, expected):
    row = {"kind": "stress", "reference_price": 10, "average_price": "12.41", "traded_value": 4001}
    assert pack.check(SHARE | row | {"average_traded_value": 1000} | change)["verdict"] == expected


ERROR = SHARE | {
    "kind": "error_trade",
    "theoretical_price": "11.4",
    "price": "12.25",
    "loss": 9001,
    "multiple_orders": False,
}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, "met"),
        ({"price": "12.2"}, "not_met"),
        ({"price": "10.59"}, "met"),
        ({"loss": 9000}, "not_met"),
        ({"loss": None}, "incomplete"),
        ({"multiple_orders": True}, "incomplete"),
        ({"multiple_orders": True, "elapsed_time": 45}, "met"),
        ({"multiple_orders": True, "elapsed_time": 46}, "not_met"),
    ],
)
def test_error_handling_thresholds(pack, change, expected):
    assert pack.check(ERROR | change)["verdict"] == expected


def test_the_error_range_is_rounded_to_each_ends_own_tick(pack):
    # 7% of 11.4 gives 10.602 and 12.198, where the ticks are 0.01 and 0.05.
    assert pack.check(ERROR)["price_range"] == {"min": "10.6", "max": "12.2", "rounded_to_tick": True}


@pytest.mark.parametrize(("ticks", "outcome"), [([], "met"), ([rule("tick.size", "mta", "unresolved")], "skipped")])
def test_the_error_range_says_when_it_is_not_rounded(ticks, outcome):
    result = Pack(pack_of(rule("error_trade.max_deviation", "mta", amount("7", "percent")), *ticks)).check(ERROR)
    assert result["price_range"] == {"min": "10.602", "max": "12.198", "rounded_to_tick": False}
    assert (only(result, "error_trade.max_deviation")["outcome"], result["fee"]["amount"]) == (outcome, None)


@pytest.mark.parametrize(
    ("counterparties", "contracts", "multiple", "fee"),
    [
        (1, 1, False, "100"),
        (1, 1, True, "700"),
        (3, 30, False, "120"),
        (3, 32, False, "130"),
        (9, 900, False, "1500"),
        (3, None, False, None),
        (3, 3, None, None),
    ],
)
def test_the_error_fee(pack, counterparties, contracts, multiple, fee):
    row = ERROR | {"counterparties": counterparties, "contracts": contracts, "multiple_orders": multiple}
    assert pack.check(row)["fee"]["amount"] == fee
