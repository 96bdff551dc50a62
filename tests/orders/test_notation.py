import pytest

from borsa_rules.orders.notation import date_readings, number_readings


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("10,5", {"comma": "10.5"}),
        ("0.500", {"point": "0.500"}),
        ("1500.250", {"point": "1500.250"}),
        ("1.500", {"point": "1.500", "comma": "1500"}),
        ("1,500", {"point": "1500", "comma": "1.500"}),
        ("1.500.000", {"comma": "1500000"}),
        ("1.500,25", {"comma": "1500.25"}),
        ("1,500.25", {"point": "1500.25"}),
        ("1\u00a0500,25", {"comma": "1500.25"}),
        ("\u22122,5", {"comma": "-2.5"}),
        ("1,5E+07", {"comma": "1.5E+07"}),
        ("1.50.0", {}),
        ("12 34", {}),
        ("NaN", {}),
        (".", {}),
    ],
)
def test_numbers(text, readings):
    assert number_readings(text) == readings


@pytest.mark.parametrize(
    ("text", "day_first", "month_first"),
    [
        ("26/04/2021", "2021-04-26", None),
        ("4/26/21 9:30", None, "2021-04-26"),
        ("03.05.2021", "2021-05-03", "2021-03-05"),
        ("2021/05/03", "2021-05-03", "2021-05-03"),
        ("2021-05-03T09:30:00Z", "2021-05-03", "2021-05-03"),
        ("3-mag-21", "2021-05-03", "2021-05-03"),
        ("May 3, 2021", "2021-05-03", "2021-05-03"),
        ("31/02/2021", None, None),
        ("3/5/202", None, None),
    ],
)
def test_dates(text, day_first, month_first):
    readings = date_readings(text)
    assert (readings.get("day-first"), readings.get("month-first")) == (day_first, month_first)
