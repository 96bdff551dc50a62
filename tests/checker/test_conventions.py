"""What the pack says of how its rules apply. Each expected verdict was read in Borsa's documents."""

import pytest

from borsa_rules import Pack, PackError
from tests.checker.rows import gist, only
from tests.checker.shipped import PACK
from tests.checker.small_pack import DAY, amount, pack_of, rule

DEVIATION = "negotiated.max_deviation"
TRADE = {"date": "2021-04-26", "kind": "negotiated", "basis": "large_in_scale", "price": 100, "quantity": 5000}


@pytest.mark.parametrize(
    ("facts", "outcome"),
    [
        ({"market": "aim", "instrument": "share"}, "fail"),
        ({"market": "bit_eq_mtf", "segment": "gem"}, "fail"),
        ({"market": "extramot", "instrument": "other_bond"}, "fail"),
        ({"market": "sedex", "basis": None}, "fail"),
        ({"market": "mot", "instrument": "other_bond"}, "skipped"),
        ({"market": "aim", "instrument": "share", "basis": "illiquid"}, "pass"),
        ({"market": "idem", "instrument": "stock_future"}, "pass"),
    ],
)
@pytest.mark.parametrize("book", [{"dynamic_price": 100}, {"dynamic_price": 100, "empty_book": True}])
def test_a_negotiated_trade_on_an_empty_book(facts, book, outcome):
    assert only(PACK.check(TRADE | book | facts), DEVIATION)["outcome"] == outcome


@pytest.mark.parametrize(
    ("sector", "price", "quantity", "outcome"),
    [
        ("dig", 95, 700000, "pass"),
        ("dig", 120, 600000, "fail"),
        ("dlnp", 100, 2000, "pass"),
        ("dlnp", 99, 2000, "fail"),
    ],
)
def test_eurotlxs_least_rfq_is_nominal_for_bonds_only(sector, price, quantity, outcome):
    row = TRADE | {"kind": "rfq", "market": "eurotlx", "sector": sector, "price": price, "quantity": quantity}
    assert only(PACK.check(row), "rfq.min_value")["outcome"] == outcome


@pytest.mark.parametrize(("currency", "outcome"), [("USD", "pass"), ("CHF", "fail")])
def test_eurotlx_does_not_convert_quoted_sizes_in_dollars(currency, outcome):
    quote = {"date": "2021-04-26", "kind": "quote", "role": "liquidity_provider", "market": "eurotlx", "sector": "fscf"}
    sizes = {"bid_quantity": 50000, "ask_quantity": 50000, "lot_size": 1000, "exchange_rate": "1.2"}
    assert only(PACK.check(quote | sizes | {"currency": currency}), "quoting.min_nominal")["outcome"] == outcome


@pytest.mark.parametrize(
    ("price", "expected"), [("reference_price", "accept"), ("static_price", f"reject {DEVIATION}")]
)
def test_the_checker_follows_the_pack(price, expected):
    conventions = [{"parameters": [DEVIATION], "when": {"market": ["mta"]}, "measured_from": [price]}]
    pack = Pack(pack_of(rule(DEVIATION, "mta", amount("5", "percent"))) | {"conventions": conventions})
    row = TRADE | {"date": DAY, "market": "mta", "instrument": "share", "reference_price": 98, "static_price": 90}
    assert gist(pack.check(row)) == expected


@pytest.mark.parametrize("conventions", [[{"measured_from": []}], [{"when": ["mta"]}], [5], 5])
def test_damaged_conventions_are_refused(conventions):
    with pytest.raises(PackError, match="damaged"):
        Pack(pack_of() | {"conventions": conventions})
