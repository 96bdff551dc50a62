import io
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from borsa_rules.checker.rulebook import Rulebook
from borsa_rules.model.errors import InputError
from borsa_rules.orders.columns import Columns
from borsa_rules.orders.reader import OrderFile, ReadOptions
from tests.checker.small_pack import small_pack

BOOK = Rulebook(small_pack())
COLUMNS = Columns(BOOK)
ITALIAN = "Ordini del giorno;;;\r\n\r\nID;Data;Static Price;Quantità\r\n\r\nè1;26/04/2021;10,5;1.500\r\n;;;\r\n"


@pytest.fixture
def read(tmp_path):
    """Gives each row's cells, or its place and error."""

    def run(content, columns=COLUMNS, **options):
        path = tmp_path / "desk"
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        records = OrderFile(path, columns, ReadOptions(**options))
        return [f"{r.place.short}: {r.error}" if r.error else r.cells for r in records]

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("separator", [";", "\t", "|"])
def test_an_italian_file(read, encoding, separator):
    rows = read(ITALIAN.replace(";", separator).encode(encoding))
    assert rows == [{"id": "è1", "date": "2021-04-26", "static_price": "10.5", "quantity": "1500"}]


def test_an_accent_far_into_a_windows_file(read):
    text = "id;price\n" + f"{'a' * 999};1\n" * 70 + "società;2\n"
    assert read(text.encode("cp1252"))[-1]["id"] == "società"


def test_a_later_row_settles_an_ambiguous_number(read):
    assert read("id;price\na;1.500\nb;2,25\n")[0]["price"] == "1500"
    assert read("id;price\na;1.500\nb;2.25\n")[0]["price"] == "1.500"


@pytest.mark.parametrize("others", ["", "b;2,25\nc;2.25\n"], ids=["no clue", "clues both ways"])
def test_an_ambiguous_number_is_refused_with_the_option(read, others):
    message = "line 2: price: '1.500' is ambiguous; say whether it is 1.500 (--decimal point) or 1500 (--decimal comma)"
    assert read(f"id;price\na;1.500\n{others}")[0] == message


def test_a_euro_sign_is_dropped_only_where_the_currency_is_the_euro(read):
    rows = read("price;currency;order.max_value\n€ 10,50;;2.000 €\n10,50 €;USD;\n")
    assert (rows[0]["price"], rows[0]["order.max_value"], rows[1]["price"]) == ("10.50", "2000 EUR", "10,50 €")


def test_other_columns_give_no_clue(read):
    assert "ambiguous" in read("id;price;note\n2.25;1.500;3.75\n")[0]


def test_the_stated_mark_binds_every_row(read):
    rows = read("id;price\na;1.500\nb;2.25\n", decimal="comma")
    assert rows == [{"id": "a", "price": "1500"}, "line 3: price: '2.25' does not fit --decimal comma"]


@pytest.mark.parametrize(
    ("others", "options", "day"),
    [("", {}, "2021-05-03"), ("04/26/2021;1\n", {}, "2021-03-05"), ("", {"dates": "month-first"}, "2021-03-05")],
)
def test_dates_are_day_first_unless_shown_otherwise(read, others, options, day):
    assert read(f"date;price\n03/05/2021;1\n{others}", **options)[0]["date"] == day


def test_standard_input_is_streamed_and_waits_only_for_a_clue(monkeypatch):
    arriving = [b"id;price\n", b"a;7\n", b"b;1.500\n", b"c;2,5\n", b"d;9\n"]

    class Pipe(io.BufferedIOBase):
        def read1(self, size=-1):
            return arriving.pop(0) if arriving else b""

    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(Pipe()))
    seen = [(record.cells["price"], len(arriving)) for record in OrderFile(Path("-"), COLUMNS, ReadOptions())]
    assert seen == [("7", 3), ("1500", 1), ("2.5", 1), ("9", 0)]


def test_a_bad_row_spoils_only_itself(read):
    rows = read('id,price,note\na,10,5,x\nb,10\nc,"10,open\nd,10,"two\nlines"\nid,price,note\ne,10,\n')
    assert rows == [
        "line 2: it has 4 cells, and the header has 3",
        "line 3: it has 2 cells, and the header has 3",
        "line 4: a quote is left open, or a cell is too long",
        {"id": "d", "price": "10", "note": "two\nlines"},
        {"id": "e", "price": "10", "note": None},
    ]


def test_columns_can_be_renamed_and_ignored(read):
    columns = Columns(BOOK, {"Px": "price"}, ["Order Type"])
    rows = read("PX;order type;market;order.max_value\n3;limit;;1.000,5 EUR\n", columns)
    assert rows == [{"price": "3", "market": None, "order.max_value": "1000.5 EUR"}]


def test_json_lines_keep_numbers_exact_and_go_on_after_a_bad_line(read):
    rows = read('\n{"Price": 0.1, "quantity": "1.500"}\n{"price": \n[1]\n{"ems": 1, "ems": 2}\n{"ems": 1, "EMS": 2}\n')
    assert rows[0] == {"price": Decimal("0.1"), "quantity": "1.500"}
    assert [row[:22] for row in rows[1:]] == [
        "line 3: not JSON: Expe",
        "line 4: not a JSON obj",
        "line 5: 'ems' is given",
        "line 6: 'ems' and 'EMS",
    ]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.active.append(["A cover with no table"])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def test_a_workbook_gives_what_excel_shows(read):
    header = ["ID", "Date", "Price", "price_limit.order_static", "Stressed"]
    book = workbook(Orders=[["Title"], [], header, [7, datetime(2021, 5, 3), 0.30000000000000004, 0.05, "=1=1"]])
    book["Orders"]["D4"].number_format = "0%"
    cells = {"id": 7, "date": "2021-05-03", "price": Decimal("0.3"), "price_limit.order_static": "5.00%"}
    assert read(book) == [cells | {"stressed": "#NOT-CALCULATED"}]


def test_every_visible_sheet_is_read_unless_one_is_named(read):
    book = workbook(**{title: [["id", "price"], [title, "2,5"]] for title in ("Am", "Pm", "Old")})
    book["Old"].sheet_state = "hidden"
    assert read(book) == [{"id": "Am", "price": "2.5"}, {"id": "Pm", "price": "2.5"}]
    assert [row["id"] for row in read(book, sheet="old")] == ["Old"]
    with pytest.raises(InputError, match="no sheet 'Eve'; it has 'Sheet', 'Am'"):
        read(book, sheet="Eve")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "the file is empty"),
        (b"name;town\nAda;Pisa\n", "no header"),
        (b"id;price;Price\n", "line 1: 'price' and 'Price' both give price"),
        (b'[{"price": 1}]', "a JSON array"),
        (b"\x89PNG\x00\x01\x02 and so on", "binary data"),
        (b"PK\x03\x04 cut short", "not a readable XLSX"),
        (b"\xd0\xcf\x11\xe0 and so on", "save it as plain XLSX or CSV"),
    ],
)
def test_an_unreadable_file_is_refused_by_name(read, content, message):
    with pytest.raises(InputError, match=f"desk.*{message}"):
        read(content)
