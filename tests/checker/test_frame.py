import pandas as pd
import pytest

from borsa_rules import QueryError
from tests.checker.rows import ORDER, SHARE


def test_each_row_gets_a_summary_under_its_own_index(pack):
    rows = [
        ORDER,
        ORDER | {"price": "14.01"},
        ORDER | {"price": None},
        ORDER | {"price": "-3"},
        ORDER | {"quantity": True},
        ORDER | {"quantity": 1},
        ORDER | {"market": "nasdaq"},
        ORDER | {"limits": {"order.max_value": 5}},
        SHARE | {"kind": "trade", "price": 12, "dynamic_price": 12},
    ]
    orders = pd.DataFrame(rows, index=list("aabcdefgh")).assign(ID=range(9), desk="north")
    before = orders.copy()
    found = pack.check_frame(orders)
    assert " ".join(found["verdict"]) == "accept reject incomplete invalid invalid accept invalid reject halt"
    assert (list(found.index), list(found["id"])) == (list("aabcdefgh"), list(range(9)))
    assert found["failed"].iloc[1] == "price_limit.order_static tick.size"
    assert found["error"].iloc[3] == "price: '-3' is negative"
    assert orders.equals(before)


@pytest.mark.parametrize("dtype", ["float64", "float32", "Float64", "Float32", "category", "object", "string"])
def test_any_dtype_is_read_by_its_shortest_text(pack, dtype):
    orders = pd.DataFrame([ORDER | {"price": price} for price in (10.07, 10.075, None, 7.01, float("inf"))])
    orders = orders.astype({"price": dtype, "market": "category", "date": "datetime64[ns]"})
    orders["quantity"] = pd.array([1000] * 5, dtype="Int64")
    assert " ".join(pack.check_frame(orders)["verdict"]) == "accept reject incomplete accept invalid"


@pytest.mark.parametrize("blank", ["date", "trade_date", "note"])
def test_rows_with_no_date_each_take_that_of_their_own_timestamp(pack, blank):
    """The small pack's rules begin in 2021, and limit this price to 14. A row with no day at all is for today."""
    order = {name: cell for name, cell in ORDER.items() if name != "date"} | {"price": "20"}
    times = ["09:00", "2020-01-02T09:00", "2021-05-03T09:00", "2020-01-02T09:00", "2021-05-03T10:00"]
    rows = [order | {blank: "2021-05-03"}, *(order | {"timestamp": time} for time in times)]
    found = pack.check_frame(pd.DataFrame(rows))
    assert " ".join(found["verdict"]) == "reject reject incomplete reject incomplete reject"


def test_an_empty_frame_gives_an_empty_one(pack):
    found = pack.check_frame(pd.DataFrame(columns=["market", "price", "quantity"]))
    assert (len(found), found.columns[0]) == (0, "verdict")


def test_a_misspelt_column_spoils_every_row(pack):
    found = pack.check_frame(pd.DataFrame([ORDER] * 3 + [ORDER | {"peak_quantty": 1}]))
    assert found["error"].str.contains("did you mean 'peak_quantity'").all()


def test_a_repeated_column_is_refused(pack):
    with pytest.raises(QueryError, match="price is given twice"):
        pack.check_frame(pd.DataFrame([[1, 2]], columns=["price", "Price"]))
