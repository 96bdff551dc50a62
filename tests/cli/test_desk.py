"""`check` on files as desks keep them, against the shipped pack."""

import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

import borsa_rules
from borsa_rules import QueryError
from borsa_rules.model.errors import InputError
from tests.cli.desk import DAY, results, run, verdicts

# Band B, so its tick is 0.01 from 2 to 5; and an index share in band F.
SMALL, LARGE, ABSENT = "IT000000SML1", "IT000000LRG2", "IT000000NON3"
REFERENCE = f"""ISIN;Nome;Mercato;Tipo strumento;EMS;ADNT;Prezzo statico;Prezzo
{SMALL};Piccola;MTAA;azione;1.000;45;2,50;2,60
{LARGE};Grande;MTAA;ftse_mib_share;5.000;12.000;10,00;10,00
"""
SHARE = ["market=mta", "instrument=share", "static_price=2.5", "ems=1000", "liquidity_band=b"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("reference.csv").write_text(REFERENCE)


@pytest.mark.parametrize(
    ("header", "cell", "day"),
    [
        ("Timestamp", "2021-04-25T22:30:00Z", DAY),
        ("Timestamp", "2021-01-25T22:30:00Z", "2021-01-25"),
        ("TradeDate", "20210426", DAY),
        ("Data e ora", "26/04/2021 23:59:59", DAY),
        ("Date/Time", "4/27/2021 1:30:00 AM +09:00", DAY),
        ("Order Time", "25 Apr 2021 11:30 PM UTC", DAY),
        ("Timestamp (UTC)", "2021-04-25 23:00:00.123456789", DAY),
        ("TransactTime", "20210425-22:00:00", DAY),
        ("ts", "1619389800000", DAY),
        ("date", "2021-04-25T20:00:00-05:00", DAY),
    ],
)
def test_the_date_is_the_day_in_milan(header, cell, day):
    assert results(f"{header};price;quantity\n{cell};2,5;1\n", *SHARE)[0]["date"] == day


def test_a_zone_that_is_not_known_is_refused():
    assert verdicts("date;price;quantity\n26/04/2021 09:00 IST;2,5;1\n", *SHARE) == ["invalid"]


def test_the_trade_date_outranks_a_timestamp():
    assert results(f"Timestamp,Trade Date,price\n2021-04-23T18:00:00,{DAY},2.5\n", *SHARE)[0]["date"] == DAY


@pytest.mark.parametrize("cell", ["26/04/2021", "2021-04-26T09:00:00", "20210426"])
def test_a_file_with_a_column_of_dates_and_no_date_is_refused(cell):
    text = f"Booked;Time;price;quantity\n;09:00;2,5;1\n{cell};09:01;2,5;1\n"
    with pytest.raises(InputError, match=r"line 3: 'Booked' holds a date.*--column 'Booked=date'"):
        run(text, *SHARE)
    assert results(text, *SHARE, "--column", "Booked=date")[1]["date"] == DAY
    assert verdicts(text, *SHARE, "--on", "today") == ["accept", "accept"]


def test_rows_with_no_date_are_counted():
    assert "1 row with no date, checked against today's" in run("price;quantity\n2,5;1\n", *SHARE).stderr


@pytest.mark.parametrize(
    ("written", "number_format", "verdict"),
    [(5, '0"%"', "reject"), (5, "0\\%", "reject"), (0.05, "0%", "reject"), (0.5, '0%" up"', "accept")],
)
def test_a_literal_percent_sign_scales_nothing(written, number_format, verdict):
    with xlsxwriter.Workbook("orders") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["price", "quantity", "price_limit.order_static"])
        sheet.write_row(1, 0, [2.75, 1])
        sheet.write(1, 2, written, book.add_format({"num_format": number_format}))
    assert verdicts(None, *SHARE, "--on", DAY) == [verdict]


@pytest.mark.parametrize(("saved", "verdict"), [(0, "invalid"), ("", "invalid"), (2, "accept")])
def test_a_formula_that_was_never_calculated_is_not_zero(saved, verdict):
    with xlsxwriter.Workbook("orders") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["price", "quantity", "daily_transactions"])
        sheet.write_row(1, 0, [2.5, 1])
        sheet.write_formula(1, 2, "=1+1", None, saved)
    assert verdicts(None, *SHARE, "--on", DAY) == [verdict]


def test_what_an_accept_does_not_cover_is_said_and_can_be_required():
    text = "market,instrument,static_price,ems,price,quantity\n" + "mta,warrant,1,1000,1,1\n" * 3
    done = run(text, "--on", DAY)
    assert (done.exit_code, "3 rows with no tick" in done.stderr) == (0, True)
    assert verdicts(text, "--on", DAY, "--require", "tick") == ["incomplete"] * 3
    assert verdicts(text, "--on", DAY, "--require", "order,price_limit", "--require", "rfq") == ["accept"] * 3
    with pytest.raises(QueryError, match="did you mean 'tick'"):
        run(text, "--require", "ticks")
    assert "not known to trade" in run(text.replace("mta", "etfplus"), "--on", DAY).stderr


def test_reference_data_fills_blanks_and_a_rows_own_cells_win():
    text = f"""Order ID,Instrument,ISIN,Ord Type,Limit Price,Order Qty,Static Price,Display Qty,Venue
a,Piccola,{SMALL},LMT,2.51,100,,0,
b,Piccola,{SMALL},Limit,2.515,100,,100,Borsa Italiana
c,Piccola,{SMALL},Limit,4,100,,,
d,Piccola,{SMALL},Limit,4,100,3.5,,
e,Piccola,{SMALL},Limit,,100,,,
f,Equity,{LARGE},Market,0,100,,,
g,Equity,{LARGE},Market,,6000000,,,
h,Ignota,{ABSENT},Limit,2.5,100,2.5,,MTAA
i,Piccola,{SMALL},Iceberg,2.5,10000,,10,
"""
    done = run(text, "--instruments", "reference.csv", "--on", DAY, "static_price=99")
    found = [json.loads(line)["verdict"] for line in done.stdout.splitlines()]
    assert found == ["accept", "reject", "reject", "accept", "incomplete", "accept", "reject", "incomplete", "reject"]
    assert f"not in the reference data: {ABSENT}" in done.stderr


def test_an_unlisted_isin_is_incomplete_even_with_all_its_cells():
    text = f"isin,price,quantity\n{ABSENT},2.5,1\n"
    assert verdicts(text, *SHARE, "--on", DAY, "--instruments", "reference.csv") == ["incomplete"]


@pytest.mark.parametrize(
    ("reference", "message"),
    [
        (f"isin,ems\n{SMALL},1\n{SMALL},2\n", f"line 3: {SMALL} is also on line 2"),
        ("isin,ems\n,5\n", "line 2: it has no isin"),
        ("isin,ems\n", "no instruments"),
    ],
)
def test_reference_data_with_no_readable_row_is_refused(reference, message):
    Path("reference.csv").write_text(reference)
    with pytest.raises(QueryError, match=f"reference.csv.*{message}"):
        borsa_rules.load_instruments("reference.csv")


def test_reference_data_and_require_from_python():
    pack, listed = borsa_rules.load(), borsa_rules.load_instruments("reference.csv")
    times = pd.date_range("2021-04-25 22:30", periods=5, freq="h", tz="UTC")
    frame = pd.DataFrame({"isin": [*[SMALL] * 4, ABSENT], "price": [2.51, 2.515, 4, 2.5, 2.5], "quantity": 1})
    frame["Timestamp"] = times
    expected = ["accept", "reject", "reject", "accept", "incomplete"]
    assert list(pack.check_frame(frame, instruments=listed, require="tick")["verdict"]) == expected
    checked = [pack.check(row, instruments=listed) for row in frame.to_dict("records")]
    assert [(result["verdict"], result["date"]) for result in checked] == [(verdict, DAY) for verdict in expected]
    assert pack.instrument(DAY, isin=SMALL, instruments=listed).allows("2.51", 1)
    warrant = {"market": "mta", "instrument": "warrant", "static_price": 1, "ems": 1000}
    assert [pack.instrument(DAY, require=names, **warrant).allows(1, 1) for names in ((), ["tick"])] == [True, False]


def test_an_italian_log():
    text = f"""N° ordine;Data/Ora;Codice ISIN;Segno;Tipo;Prezzo (€);Q.tà
1;26/04/2021 09.01.02;{SMALL};Acquisto;Con limite;2,51;1.000
2;26/04/2021 09.01.03;{SMALL};Vendita;Al meglio;;2.000.001
3;26/04/2021 09.01.04;{SMALL};Vendita;;al meglio;10
"""
    found = results(text, "--instruments", "reference.csv")
    assert [(result["id"], result["verdict"]) for result in found] == [
        ("1", "accept"),
        ("2", "reject"),
        ("3", "accept"),
    ]


@pytest.mark.parametrize(
    ("rows", "actual"),
    [
        ("2.515,1\n", "2.515"),
        ('"2.515",1\n', None),
        ('2.515,1\n"2,5",1\n', "2515"),
        ('2.515,1\n"2,5",1\n2.5,1\n', "2.515"),
    ],
)
def test_an_unquoted_point_between_commas_is_a_decimal_unless_the_file_shows_otherwise(rows, actual):
    checks = results(f"price,quantity\n{rows}", *SHARE, "--on", DAY)[0]["checks"]
    assert (checks[0]["actual"] if checks else None) == actual


def message(kind, name, *fields):
    return "|".join(["8=FIX.4.4", "9=1", f"35={kind}", "52=20210425-22:30:00", f"11={name}", *fields, "10=000|"])


@pytest.mark.parametrize("separator", ["\x01", "|", "^A", " | "])
@pytest.mark.parametrize("between", ["\n", "\n2021-04-26 09:00:00,123 INFO [a=b] out: ", ""])
def test_a_fix_log(separator, between):
    order = [f"48={SMALL}", "22=4", "38=100"]
    messages = [
        message("A", "logon"),
        message("D", "a", *order, "40=2", "44=2.510"),
        message("8", "a", *order, "44=9"),
        message("G", "b", *order, "40=2", "44=2.515", "100=XMIL", "207=MTAA"),
        message("D", "c", f"55={LARGE}", "38=100", "40=1"),
        message("D", "d", *order, "40=2", "44=2.5", "111=1"),
        message("D", "e", *order, "40=2", "44=2.5", "44=9"),
        message("D", "f", *order, "40=2", "44=2.5", "oops"),
        message("D", "g", *order, "40=2", "44=2.5").removesuffix("10=000|"),
    ]
    done = run(between + between.join(messages).replace("|", separator), "--instruments", "reference.csv")
    found = [json.loads(line) for line in done.stdout.splitlines()]
    assert "".join(result["id"] for result in found) == "abcdefg"
    assert [result["verdict"] for result in found] == ["accept", "reject", "accept", "reject", *["invalid"] * 3]
    assert found[0]["date"] == DAY
    assert "passed over 2 other messages: 1 35=A, 1 35=8" in done.stderr


def test_a_table_with_a_fix_message_in_a_cell_is_a_table():
    assert verdicts(f"price,quantity,raw\n2.5,1,{message('0', 'x')}\n", *SHARE, "--on", DAY) == ["accept"]


def test_a_line_that_is_too_long_is_refused_unless_it_is_many_fix_messages():
    with pytest.raises(InputError, match="line 2: it has more than 1,000,000 characters"):
        run("price,quantity\n" + "9" * 1_000_001, *SHARE)
    stream = message("0", "x", "58=" + "x" * 999) * 2000 + message("D", "a", "38=1", "40=2", "44=2.5")
    assert verdicts(stream, *SHARE) == ["accept"]


def test_the_output_can_be_joined_back():
    text = "Title\nid;Desk;price;quantity\nx;=a;2,5;1\n\nx;b;9;1\n"
    rows = list(csv.DictReader(io.StringIO(run(text, *SHARE, "--on", DAY, "--keep", "all", output="csv").stdout)))
    kept = [[row[key] for key in ("row", "line", "input.id", "Desk", "price", "verdict")] for row in rows]
    assert kept == [["1", "3", "x", "'=a", "2,5", "accept"], ["2", "5", "x", "b", "9", "reject"]]
    assert [result["input"] for result in results(text, *SHARE, "--keep", "desk")] == [{"Desk": "=a"}, {"Desk": "b"}]
    with pytest.raises(QueryError, match="unknown column"):
        run(text, *SHARE, "--keep", "trader")


def test_a_row_gets_the_same_result_however_often_its_instrument_came_before():
    shared = dict(field.split("=") for field in SHARE) | {"date": DAY, "liquidity_band": None}
    orders = [("2.5", "1"), ("2.5001", "1"), ("9", "3000000"), ("-1", "1"), ("2.5", None), ("2.5", "0.5")] * 2
    rows = [
        shared | change | {"id": '", "checks": 0', "price": price, "quantity": quantity}
        for change in ({}, {"ems": None}, {"at_auction": True}, {"limits": {"order.max_value": 2}}, {"ems": True})
        for price, quantity in orders
    ]
    found, pack = results("".join(json.dumps(row) + "\n" for row in rows)), borsa_rules.load()
    for number, (row, result) in enumerate(zip(rows, found, strict=True), 1):
        expected = pack.check(row) | {"row": number, "line": number}
        if "error" in expected:
            expected["error"] = f"orders, line {number}: {expected['error']}"
        assert result == expected


def test_the_version():
    done = subprocess.run([sys.executable, "-m", "borsa_rules", "--version"], capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()[-1]) == (0, borsa_rules.load().id)
