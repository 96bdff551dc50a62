import json
from decimal import Decimal

import pytest

from borsa_rules import Pack
from tests.checker.rows import BOND, FUTURE, ORDER, SHARE, gist, only
from tests.checker.small_pack import DAY, pack_of, rule

X = "price_limit.order_static"
WARRANT = {"date": DAY, "market": "sedex", "leverage": 1, "reference_price": 1, "static_price": "0.3", "price": "0.3"}


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (ORDER | {"price": "14"}, "accept"),
        (ORDER | {"price": "6.99"}, f"reject {X}"),
        (ORDER | {"price": "14.01", "quantity": 150001}, f"reject {X} order.max_quantity order.max_value tick.size"),
        (ORDER | {"quantity": 50001, "at_auction": "yes"}, "reject order.max_auction_quantity"),
        (ORDER | {"quantity": 799, "peak_quantity": 299}, "reject iceberg.min_value iceberg.min_peak_value"),
        (ORDER | {"validity_days": 21}, "reject order.max_validity"),
        (ORDER | {"ems": None}, "incomplete ?ems"),
        (ORDER | {"price": ""}, "incomplete ?price"),
        (ORDER | {"ems": None, "price": 20}, f"reject {X} ?ems"),
        (ORDER | {"instrument": None}, "incomplete ?instrument"),
        (ORDER | {"market": None}, "incomplete ?market"),
        (ORDER | {"date": "2020-01-01"}, "incomplete"),
        (ORDER | {"instrument": "unexercised_right"}, "incomplete ?order.max_value"),
        (ORDER | {"currency": "USD"}, "incomplete ?exchange_rate"),
        (ORDER | {"currency": "GBP", "exchange_rate": "0.5", "quantity": 100000}, "accept"),
        (ORDER | {"currency": "GBP", "exchange_rate": "0.5", "quantity": 100001}, "reject order.max_value"),
        (BOND | {"price": 100, "quantity": 1000000}, "accept"),
        (BOND | {"price": 100, "quantity": "1000000.5"}, "reject order.max_value"),
        (FUTURE | {"price": 20000, "quantity": 300}, "accept"),
        (FUTURE | {"price": 20000, "quantity": 301}, "reject order.max_value"),
        (FUTURE | {"price": 20000, "quantity": 301, "multiplier": None}, "incomplete ?multiplier"),
        (FUTURE | {"price": 20000, "quantity": 9, "peak_quantity": 3}, "reject iceberg.min_peak_quantity"),
        (WARRANT | {"quantity": 5000}, "accept"),
        (WARRANT | {"quantity": 5001}, "incomplete ?lot_size"),
        (WARRANT | {"quantity": 50010, "lot_size": 10}, "reject order.max_lots"),
        (WARRANT | {"quantity": 1, "leverage": -7}, f"reject {X}"),
        (WARRANT | {"quantity": 1, "currency": "JPY"}, f"incomplete ?{X}"),
        (SHARE | {"kind": "trade", "price": 11.2, "dynamic_price": 11}, "accept"),
        (SHARE | {"kind": "trade", "price": 9.19, "dynamic_price": 9.2}, "halt price_limit.trade_static"),
        (SHARE | {"kind": "Trade", "price": 10.21, "dynamic_price": 10}, "halt price_limit.trade_dynamic"),
        (SHARE | {"kind": "trade", "price": 10}, "incomplete ?dynamic_price"),
    ],
)
def test_verdicts(pack, row, expected):
    assert gist(pack.check(row)) == expected


def test_a_failure_gives_the_limit_the_actual_value_and_the_source(pack):
    result = pack.check(ORDER | {"id": 7, "price": Decimal("14.50")})
    check = only(result, X)
    assert (result["id"], check["actual"], check["sources"][0]["page"]) == (7, "14.5", 7)
    assert check["limit"] == {"unit": "price", "min": "7", "max": "14"}
    assert json.loads(json.dumps(result)) == result


def test_a_formula_on_an_absent_rule_is_skipped_not_uncovered():
    formula = rule(X, "mta", {"factor": "2", "of": "price_limit.trade_static"})
    pack = Pack(
        pack_of(formula, rule("price_limit.trade_static", "mot", "no_limit"), rule("tick.size", "mta", "no_limit"))
    )
    assert gist(pack.check(ORDER)) == f"incomplete ?{X}"


def test_a_rule_whose_value_is_unknown_is_skipped():
    pack = Pack(pack_of(rule(X, "mta", "unknown"), rule("tick.size", "mta", "no_limit")))
    assert gist(pack.check(ORDER)) == f"incomplete ?{X}"


def test_an_accept_without_a_price_limit_carries_a_warning():
    result = Pack(pack_of(rule("tick.size", "mta", "no_limit"))).check(ORDER)
    assert (result["verdict"], result["warnings"]) == ("accept", [f"uncovered: the price is not checked against {X}"])


def test_disputed_carried_and_stale_rules_show(pack):
    order = BOND | {"price": 100, "quantity": 1000, "tick.size": "0.01"}
    assert pack.check(order)["warnings"] == []
    result = pack.check(order | {"residual_days": 30, "date": "2023-01-02"})
    assert [warning.split(":")[0] for warning in result["warnings"]] == ["disputed", "carried", "stale"]
    assert (only(result, X)["disputed"], only(result, "order.max_value")["certainty"]) == (True, "carried")


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"instrument": "unexercised_right", "order.max_value": 10000}, "accept"),
        ({"instrument": "unexercised_right", "limits": {"order.max_value": "9999.99"}}, "reject order.max_value"),
        ({"order.max_quantity": "2 * EMS"}, "accept"),
        ({"order.max_quantity": "1.99 EMS"}, "reject order.max_quantity"),
        ({"price": 15, X: "50%"}, "accept"),
        ({"price": 9, "limits": {X: {"up": 50, "down": 5}}}, f"reject {X}"),
        ({"tick.size": 3}, "reject tick.size"),
        ({"currency": "USD", "order.max_value": 10000}, "accept"),
        ({"currency": "USD", "order.max_value": "9000 EUR", "exchange_rate": "1.1"}, "reject order.max_value"),
        ({"order.max_value": "9000 USD"}, "incomplete ?order.max_value"),
    ],
)
def test_an_instruments_own_limit_replaces_the_packs(pack, change, expected):
    assert gist(pack.check(ORDER | change)) == expected


@pytest.mark.parametrize("price", [-1, 0, "0.0", "nan", float("nan"), float("inf"), Decimal("sNaN"), Decimal("-Inf")])
@pytest.mark.parametrize("field", ["price", "quantity"])
def test_unreal_numbers_are_invalid_on_every_path(pack, field, price):
    order = {"price": 10, "quantity": 10, field: price}
    result = pack.check(SHARE | order)
    assert (result["verdict"], result["error"].split(":")[0]) == ("invalid", field)
    assert pack.instrument(DAY, market="mta", instrument="share").check_order(**order) == result


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"price": "1e999"}, "out of range"),
        ({"price": Decimal("1e-999")}, "out of range"),
        ({"price": "1e99999999999999999999"}, "not a finite number"),
        ({"price": "1_0"}, "not a finite number"),
        ({"price": True}, "not a number"),
        ({"quantity": 10**5000}, "out of range"),
        ({"quantity": "10.5"}, "not a whole number"),
        ({"peak_quantity": 1001}, "peak_quantity 1001 is more than quantity 1000"),
        ({"peak_quantiy": 10}, "did you mean 'peak_quantity'"),
        ({"kind": "ordre"}, "did you mean 'order'"),
        ({"Price": 11}, "price is given twice"),
        ({"exchange_rate": "1.2"}, "the currency is EUR"),
        ({"order.max_valeu": 1}, "did you mean 'order.max_value'"),
        ({"order.max_value": "5%"}, "its unit, which is currency"),
        ({"tick.size": 0}, "more than zero"),
        ({"limits": {X: {"up": 5}}}, "both up and down"),
        ({"limits": "none"}, "give a mapping"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_row_is_invalid_with_its_cause(pack, change, message):
    result = pack.check(ORDER | {"id": "a1"} | change)
    assert (result["id"], result["verdict"]) == ("a1", "invalid")
    assert message in result["error"]


def test_unrelated_keys_are_ignored_and_listed(pack):
    result = pack.check(ORDER | {"isin": "IT0000000000", "trader": "RB", "last_price": 3})
    assert (result["verdict"], result["ignored"]) == ("accept", ["trader", "last_price"])
