"""The single, prepared and batch paths against the reference evaluator, on and beside every edge and limit."""

from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import product

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import borsa_rules
from tests.checker import reference
from tests.checker.shipped import PACK, SHIPPED
from tests.checker.small_pack import DAY, amount, pack_of, rule, small_pack

SMALL = small_pack()
SHARE = {"market": "mta", "instrument": "share", "static_price": "10", "ems": "500"}
WARRANT = {"market": "sedex", "instrument": "plain_vanilla_cw", "leverage": "1", "reference_price": "0.05"}
INSTRUMENTS = [
    SHARE,
    SHARE | {"static_price": "0.9", "at_auction": True},
    SHARE | {"currency": "USD", "exchange_rate": "1.2137"},
    SHARE | {"instrument": "unexercised_right"},
    {"market": "mta", "instrument": "convertible_bond", "static_price": "9.87654321"},
    {"market": "mot", "instrument": "other_bond", "residual_days": "400", "static_price": "99.37"},
    WARRANT | {"static_price": "0.07"},
    WARRANT | {"static_price": "0.004", "lot_size": "100", "leverage": "-7"},
    {"market": "idem", "instrument": "stock_future", "multiplier": "2.5", "static_price": "40000"},
    {"market": "idem", "instrument": "stock_future", "static_price": "40000"},
]
SHIPPED_INSTRUMENTS = [
    SHARE,
    SHARE | {"market": "aim", "liquidity_band": "c", "static_price": "2.5"},
    SHARE | {"market": "aim", "static_price": "0.7"},
    SHARE | {"daily_transactions": "600"},
    WARRANT | {"static_price": "0.3"},
    {"market": "eurotlx", "instrument": "certificate", "sector": "dlnp", "reference_price": "2", "static_price": "2"},
    {"market": "mot", "instrument": "other_bond", "residual_days": "730", "static_price": "101.5", "ems": "50000"},
    {"market": "idem", "instrument": "pir_future", "multiplier": "5", "static_price": "25000"},
]


def summary(result):
    failed, skipped = (
        sorted(check["parameter"] for check in result["checks"] if check["outcome"] == outcome)
        for outcome in ("fail", "skipped")
    )
    return result["verdict"], failed, skipped


def assert_all_paths_agree(pack, data, rows, frame_types):
    expected = [reference.check_order(data, row) for row in rows]
    prepared = {}
    for row, wanted in zip(rows, expected, strict=True):
        single = pack.check(row)
        assert summary(single) == wanted, row
        order = {key: row[key] for key in ("price", "quantity", "peak_quantity", "at_auction") if key in row}
        fields = {key: value for key, value in row.items() if key not in order and key != "date"}
        if (key := tuple(fields.items())) not in prepared:
            prepared[key] = pack.instrument(row["date"], **fields)
        assert prepared[key].check_order(**order) == single, row
        typed = order | {"price": Decimal(row["price"]), "quantity": int(row["quantity"])}
        assert prepared[key].check_order(**typed) == single, row
        if order.keys() == {"price", "quantity"}:
            decimals = {name: Decimal(number) for name, number in order.items()}
            assert prepared[key].check_order(**decimals) == single, row
            answers = [prepared[key].allows(**numbers) for numbers in (order, typed, decimals)]
            assert answers == [wanted[0] == "accept"] * 3, row
    for kind in frame_types:
        frame = pd.DataFrame([row | {name: kind(row[name]) for name in ("price", "quantity")} for row in rows])
        found = pack.check_frame(frame)
        assert [(r.verdict, r.failed.split(), r.skipped.split()) for r in found.itertuples()] == expected


def orders_at_the_edges(data, day, fields, nudges):
    row = {"date": day, **fields}
    facts = {name: value for name, value in fields.items() if name in data["facts"]}

    def figures(parameter):
        status, value = reference.evaluate(data, parameter, day, facts)
        return (
            {k: Decimal(v.numerator) / v.denominator for k, v in value.items() if isinstance(v, Fraction)}
            if status == "ok"
            else {}
        )

    static, band = Decimal(fields["static_price"]), figures("price_limit.order_static")
    edges = {static, static * (1 + band.get("up", 0) / Decimal(100)), static * (1 - band.get("down", 0) / Decimal(100))}
    for entry in data["rules"]:
        if (entry["parameter"], entry["market"]) == ("tick.size", fields["market"]):
            edges.update(map(Decimal, entry["scope"].get("price", {}).values()))
    for price in sorted({edge + Decimal(nudge) for edge, nudge in product(edges, nudges)}):
        if price > 0:
            yield row | {"price": f"{price:f}", "quantity": "400"}
    unit_value = static * Decimal(fields.get("multiplier", "0.01" if "bond" in fields["instrument"] else 1))
    for parameter in ("order.max_quantity", "order.max_auction_quantity", "order.max_lots", "order.max_value"):
        cap = figures(parameter).get("amount", 2)
        scales = [
            1,
            fields.get("ems", 1),
            fields.get("lot_size", 1),
            Decimal(fields.get("exchange_rate", 1)) / unit_value,
        ]
        for quantity in sorted({int(cap * Decimal(scale)) + nudge for scale in scales for nudge in (-1, 0, 1)}):
            if quantity > 0:
                yield row | {"price": str(static), "quantity": str(quantity)}
    for parameter, nudge in product(("iceberg.min_value", "iceberg.min_peak_value"), (-1, 0, 1)):
        size = str(max(1, int(figures(parameter).get("amount", 4 * unit_value) / unit_value) + nudge))
        yield row | {"price": str(static), "quantity": size, "peak_quantity": size}


def test_every_edge_and_limit_of_the_small_pack(pack):
    nudges = ["0", "1e-4", "-1e-4", "1e-8", "-1e-8", "1e-10", "-1e-10", "0.01", "-0.01"]
    rows = [row for fields in INSTRUMENTS for row in orders_at_the_edges(SMALL, DAY, fields, nudges)]
    assert {reference.check_order(SMALL, row)[0] for row in rows} == {"accept", "reject", "incomplete"}
    assert_all_paths_agree(pack, SMALL, rows, frame_types=(str, Decimal, float))


@pytest.mark.parametrize("fields", SHIPPED_INSTRUMENTS, ids=lambda fields: fields["market"])
def test_every_edge_and_limit_of_shipped_instruments(fields):
    day = "2021-04-26"
    on_market = [entry for entry in SHIPPED["rules"] if entry["market"] == fields["market"]]
    # The reference evaluator reads every rule for every question, so it gets only those of the day.
    in_force = [entry for entry in on_market if entry["valid_from"] <= day <= (entry["valid_to"] or day)]
    rows = list(
        orders_at_the_edges(SHIPPED | {"rules": on_market}, day, fields, ["0", "1e-4", "-1e-4", "1e-9", "-1e-9"])
    )
    assert_all_paths_agree(PACK, SHIPPED | {"rules": in_force}, rows, frame_types=(str, float))


@given(
    st.sampled_from(INSTRUMENTS),
    st.lists(st.tuples(st.integers(1, 10**7), st.integers(0, 10), st.integers(1, 10**6)), min_size=3, max_size=8),
)
def test_random_orders(pack, fields, orders):
    rows = [
        {"date": DAY, **fields, "price": f"{Decimal(digits).scaleb(-places):f}", "quantity": str(quantity)}
        for digits, places, quantity in orders
    ]
    assert_all_paths_agree(pack, SMALL, rows, frame_types=(float,))


ODD = st.one_of(
    st.decimals(),
    st.builds(lambda digits, power: Decimal(digits).scaleb(power), st.integers(-5, 1400), st.integers(-45, 20)),
    st.sampled_from([10, "10", Decimal("10." + "0" * 50), Decimal("1E+1"), 10.0, 0, -1, 10**18]),
    st.sampled_from([None, True, "", "ten", (), float("nan"), "١٠"]),
)
PLAIN = [fields for fields in INSTRUMENTS if "at_auction" not in fields]


@settings(max_examples=400)
@given(st.sampled_from(PLAIN + [SHARE] * 5), ODD | st.just(Decimal(10)), ODD | st.just(400), st.booleans())
def test_odd_numbers_take_every_path_alike(pack, fields, price, quantity, lax):
    prepared = pack.instrument(DAY, **fields)
    single = pack.check({"date": DAY, **fields, "price": price, "quantity": quantity})
    prepared.allows(10, 400)
    with localcontext(prec=2, capitals=0, traps=[]) if lax else localcontext():
        assert prepared.check_order(price, quantity) | {"error": ""} == single | {"error": ""}
        assert prepared.allows(price, quantity) == (single["verdict"] == "accept")


def test_the_callers_decimal_context_changes_nothing(pack):
    row = {"date": DAY, **SHARE, "price": "13.35", "quantity": "149813"}  # 3.55 over the cap
    with localcontext(prec=2):
        results = [pack.check(row), pack.instrument(DAY, **SHARE).check_order(Decimal("13.35"), 149813)]
        frame = pack.check_frame(pd.DataFrame([row] * 3))
    assert [summary(result) for result in results] == [("reject", ["order.max_value"], [])] * 2
    assert set(frame["failed"]) == {"order.max_value"}


EDGES = st.sampled_from(["1", "2", "3"])
RANGES = st.builds(
    lambda *ends: {end: edge for end, edge in ends if end},
    st.tuples(st.sampled_from(["from", "above", None]), EDGES),
    st.tuples(st.sampled_from(["to", "below", None]), EDGES),
)
NAMES = {
    "segment": ["star", "mb2"],
    "instrument": ["bond_etf", "equity_etf", "etc_etn"],
    "etf_class": ["indexed_1", "etc_1"],
    "stressed": [True, False],
}
SCOPES = st.fixed_dictionaries(
    {},
    optional={name: st.lists(st.sampled_from(values), min_size=1, unique=True) for name, values in NAMES.items()}
    | {"price": RANGES | st.lists(RANGES, min_size=1, max_size=2), "currency": st.just({"not": ["USD"]})},
)
SAYINGS = st.sampled_from([amount("1", "count"), amount("2.5", "count"), "no_limit", "unresolved"])
FORMULAS = st.sampled_from([{"factor": "3", "of": "b"}, {"factor": "2", "of": "a", "with": {"segment": "mb2"}}])
RULES = st.one_of(
    st.builds(rule, st.sampled_from("aab"), st.just("mta"), SAYINGS | FORMULAS, SCOPES),
    st.builds(
        rule, st.just("a"), st.just("mta"), SAYINGS | st.just({"factor": "2"}), SCOPES, adjusts=st.sampled_from("xy")
    ),
)


@given(st.lists(RULES, min_size=2, max_size=6))
def test_lookups_in_random_packs(rules):
    data = pack_of(*rules, rule("a", "mot", "unknown"), rule("b", "mot", "unknown"))
    pack = borsa_rules.Pack(data)
    choices = {
        "segment": [None, "star"],
        "etf_class": [None, "indexed_1", "etc_1"],
        "stressed": [None, True],
        "currency": [None, "USD"],
        "price": [None, "0.9", "1", "2", "2.1", "3"],
    }
    for values in product(*choices.values()):
        facts = {"market": "mta"} | {name: value for name, value in zip(choices, values, strict=True) if value}
        answer = pack.lookup("a", on=DAY, **facts)
        found = reference.exact(answer["value"]) if answer["value"] else answer.get("missing")
        assert (answer["status"], found) == reference.evaluate(data, "a", DAY, facts), facts
