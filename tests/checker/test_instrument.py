from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from borsa_rules import QueryError
from tests.checker.small_pack import DAY

SHARE = {"market": "mta", "instrument": "share", "static_price": "10", "ems": "500"}
# The small pack's valid prices on MTA, in thousandths.
LADDER = [*range(2, 1001, 2), *range(1010, 12000, 10), *range(12000, 14001, 50)]


def test_price_range(pack):
    assert pack.instrument(DAY, **SHARE).price_range() == (7, 14)
    assert pack.instrument(DAY, market="idem").price_range() == (0, None)


@pytest.mark.parametrize(
    ("change", "price", "at_auction", "largest"),
    [({}, 10, False, 150000), ({}, 14, False, 142857), ({}, 10, True, 50000), ({"lot_size": 100}, 14, False, 142800)],
)
def test_max_quantity_is_the_tightest_cap(pack, change, price, at_auction, largest):
    assert pack.instrument(DAY, **SHARE | change).max_quantity(price, at_auction=at_auction) == largest


@given(st.integers(20, 135000) | st.integers(9950, 10150) | st.integers(119800, 120600))
def test_ticks_up_and_down_cross_bands(pack, ten_thousandths):
    share, price = pack.instrument(DAY, **SHARE), Decimal(ten_thousandths) / 10000
    assert share.tick_up(price) * 1000 == min(step for step in LADDER if step * 10 >= ten_thousandths)
    assert share.tick_down(price) * 1000 == max(step for step in LADDER if step * 10 <= ten_thousandths)


@pytest.mark.parametrize(
    ("fields", "ask", "message"),
    [
        (SHARE | {"static_price": None}, lambda it: it.price_range(), "needs static_price"),
        (SHARE | {"ems": None}, lambda it: it.max_quantity(10), "needs ems"),
        ({"market": "aim"}, lambda it: it.max_quantity(10), "no such rule"),
        ({"market": "sedex"}, lambda it: it.max_quantity(10), "needs lot_size"),
        ({"market": "sedex"}, lambda it: it.tick_up("0.4001"), "no such rule"),
        (SHARE, lambda it: it.tick_down("0.001"), "no valid price"),
        (SHARE | {"emss": 1}, None, "did you mean 'ems'"),
        (SHARE | {"price": 1}, None, "not a field of an instrument"),
    ],
)
def test_helpers_refuse_to_guess(pack, fields, ask, message):
    with pytest.raises(QueryError, match=message):
        ask(pack.instrument(DAY, **fields))


def test_a_rejection_leaves_no_trace_on_the_next_order(pack):
    share = pack.instrument(DAY, **SHARE)
    first, second = share.check_order(11, 10**6), share.check_order(11, 1)
    assert (first["verdict"], first["checks"][1]["actual"]) == ("reject", "1000000")
    assert {check["outcome"] for check in second["checks"]} == {"pass"}
