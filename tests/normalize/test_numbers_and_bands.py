"""Numbers in either style of separator, and the edges of bands."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from borsa_rules.normalize.words.numbers import parse_number
from tests.writing import History, X, Y, guide, read


@pytest.mark.parametrize(
    ("digits", "unit", "mark", "number"),
    [
        ("10.000", "currency", ".", "10000"),
        ("7.000", "ems", None, "7000"),
        ("0,0002", "price", ".", "0.0002"),
        ("0.020", "price", None, "0.02"),
        ("1.234,5", "price", None, "1234.5"),
        ("1,234.5", "price", None, "1234.5"),
        ("2.000.000", "percent", None, "2000000"),
        ("1.250", "price", ".", "1.25"),
        ("1.250", "price", ",", "1250"),
        ("1.250", "price", None, None),
        ("12.7.5", "percent", ".", None),
        ("1,23,456", "currency", None, None),
    ],
)
def test_a_separator_means_what_its_unit_and_neighbours_say(digits, unit, mark, number):
    assert parse_number(digits, unit, mark) == (number and Decimal(number))


@given(st.integers(1, 10**10), st.sampled_from(",."))
def test_an_amount_reads_the_same_in_either_style(amount, separator):
    assert parse_number(f"{amount:,}".replace(",", separator), "currency") == amount


def limits(*rows, axis="Reference price"):
    table = "\n".join(f"{band} | ±{10 + index}%" for index, band in enumerate(rows))
    return guide(f"1 - SEDEX MARKET\n\nA - Price variation limits\n\n{axis} | Y\n{table}")


@pytest.mark.parametrize(
    ("rows", "edges"),
    [
        (["Up to 0,5", "0,5001 - 4", "Oltre 4"], [{"to": "0.5"}, {"above": "0.5", "to": "4"}, {"above": "4"}]),
        (["0 ≤ price < 2", "2 ≤ price"], [{"below": "2"}, {"from": "2"}]),
        (
            ["Up to 500", "500.0001 - 4,000", "More than 4.000"],
            [{"to": "500"}, {"above": "500", "to": "4000"}, {"above": "4000"}],
        ),
        (
            ["Up to 4.0000", "More than 4.000 to 25.00", "Above 25"],
            [{"to": "4"}, {"above": "4", "to": "25"}, {"above": "25"}],
        ),
        (
            ["1 - 300", "305 - 900", "Above 900"],
            [{"from": "1", "to": "300"}, {"above": "300", "to": "900"}, {"above": "900"}],
        ),
        (["0.0601 - 0.2"], [{"above": "0.06", "to": "0.2"}]),
        (["Up to 2", "30.0001 - 60"], [{"to": "2"}, {"above": "30", "to": "60"}]),
    ],
)
def test_bands_meet_without_gaps_unless_a_row_is_left_out(rows, edges):
    assert [statement.scope.to_json()["reference_price"] for statement in read(limits(*rows)).statements] == edges


def test_a_price_between_two_printed_bands_belongs_to_the_higher():
    history = History(limits("Up to 0.004", "0.0041 - 1", "Above 1"))
    found = [history.value(Y, market="sedex", reference_price=price) for price in ("0.004", "0.00405", "1", "1.00001")]
    assert found == ["10", "11", "11", "12"]


def test_years_of_residual_life_become_days():
    history = History(limits("Residual life ≤ 3 years", "Residual life > 3 years", axis="Class of residual life"))
    assert [history.value(Y, market="sedex", residual_days=days) for days in (1095, 1096)] == ["10", "11"]


@pytest.mark.parametrize(
    ("label", "inside", "outside"),
    [
        ("with leverage greater than 2 and less or equal to 4", [3, 4, -4], [2, 5]),
        ("con leva superiore a 2 e inferiore o uguale a 4", [3, 4, -3], [2, 5]),
        ("maximum leverage equal to 2", [1, 2, -2], [3]),
        ("without leverage", [1, -1], [2]),
        ("con effetto leva", [2, -7], [1]),
    ],
)
def test_leverage_is_read_as_grammar(label, inside, outside):
    history = History(
        guide(f"1 - ETFPLUS MARKET\n\nA - Price variation limits\n\nETCs/ETNs | X\nOn single stocks {label} | ±33%")
    )
    facts = {"market": "etfplus", "instrument": "etc_etn", "underlying": "shares"}
    assert {history.value(X, leverage=leverage, **facts) for leverage in inside} == {"33"}
    assert {history.value(X, leverage=leverage, **facts) for leverage in outside} == {"unknown"}
