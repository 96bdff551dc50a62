from datetime import UTC, date, datetime

import pandas as pd
import pytest

from tests.checker.rows import ORDER

UNDATED = {name: value for name, value in ORDER.items() if name != "date"}


@pytest.mark.parametrize(
    ("cells", "day"),
    [
        ({"date": datetime(2021, 5, 3, 22, 0, tzinfo=UTC)}, "2021-05-04"),
        ({"date": datetime(2021, 5, 3, 23, 59)}, "2021-05-03"),
        ({"date": "2021-05-04T06:59:00+09:00"}, "2021-05-03"),
        ({"Timestamp": 1620079200.5}, "2021-05-04"),
        ({"Timestamp": "2021-05-01T10:00", "TradeDate": date(2021, 5, 3)}, "2021-05-03"),
        ({"Timestamp": "2021-05-01T10:00", "date": "2021-05-03"}, "2021-05-03"),
    ],
)
def test_a_row_falls_on_its_day_in_milan(pack, cells, day):
    assert pack.check(UNDATED | cells)["date"] == day


def test_a_date_that_cannot_be_read_is_never_taken_for_today(pack):
    assert pack.check(UNDATED | {"Data e ora": "03/05/2021 10:00"})["verdict"] == "invalid"


def test_what_is_no_date_stays_ignored_under_a_dates_name(pack):
    result = pack.check(UNDATED | {"data": {"desk": 1}, "time": "09:00"})
    assert (result["verdict"], result["ignored"]) == ("accept", ["data", "time"])


def test_a_date_under_an_unknown_key_is_pointed_out(pack):
    row, warning = (
        UNDATED | {"Booked": "2021-05-03"},
        "undated: today's rules are applied, though 'Booked' holds a date",
    )
    assert warning in pack.check(row)["warnings"]
    assert all(warning in text for text in pack.check_frame(pd.DataFrame([row] * 3))["warnings"])
