"""The checks against Camelot's and pdfplumber's readings."""

import zlib
from dataclasses import replace

import pypdfium2
import pytest
from reportlab.lib.pdfencrypt import StandardEncryption

from borsa_rules.extract.pdf import SecondReader
from borsa_rules.model.document import Run
from tests.extract.pdf.press import UP, Press, raw_page, read, second_reading_of_tables, second_reading_of_text, tables

ROWS = [["Cargo", "Toll"], ["Timber", "±90~70~%"], ["Salt", "15%"], ["Wool", UP], ["Wine", "20%"], ["Oil", ""]]


def made(rows=ROWS, omit="", **options):
    press = Press(**options)
    press.table(100, rows, header=1, omit=omit)
    data = press.data()
    return data, tables(read(data))[0]


@pytest.mark.parametrize("omit", ["", "bottom", "uprights"])
def test_a_right_reading_raises_nothing_struck_digits_included(omit):
    data, table = made(omit=omit)
    assert second_reading_of_tables(data, [table]) == []


@pytest.mark.parametrize("omit", ["", "uprights"])
@pytest.mark.parametrize("misread", ["1%", "51%", "150%"])
def test_other_digits_are_a_disagreement_at_that_cell(misread, omit):
    data, table = made([row for row in ROWS if UP not in row], omit)
    cell = table.rows[2][1]
    cell.runs = (Run(misread),)
    assert [(flaw.code, flaw.place) for flaw in second_reading_of_tables(data, [table])] == [
        ("reader_disagreement", cell.place)
    ]


def test_values_in_each_others_cells_are_a_disagreement():
    data, table = made()
    salt, wine = table.rows[2][1], table.rows[4][1]
    salt.runs, wine.runs = wine.runs, salt.runs
    assert {flaw.place for flaw in second_reading_of_tables(data, [table])} == {salt.place, wine.place}


def test_a_merge_that_the_page_does_not_show_is_a_disagreement():
    data, table = made()
    wine = table.rows[5][1] = table.rows[4][1]
    wine.place = replace(wine.place, box=(260, 172, 380, 208))
    assert [flaw.place for flaw in second_reading_of_tables(data, [table])] == [wine.place]


def test_a_digit_hidden_in_the_file_makes_the_readers_disagree():
    press = Press()
    press.table(100, ROWS)
    press.canvas.drawString(300, 842 - 184, "8", mode=3)
    data = press.data()
    (flaw,) = second_reading_of_tables(data, tables(read(data)))
    assert (flaw.code, flaw.place.box) == ("reader_disagreement", (260, 172, 380, 190))


def test_a_cut_row_raises_nothing():
    press = Press()
    press.table(700, [ROWS[0], ["Loads of 10 to 20 stone, or of", "5%"]], header=1)
    press.turn()
    press.table(70, [["30 sacks", ""], ["Wine", "20%"]])
    data = press.data()
    (table,) = tables(read(data))
    assert (len(table.rows), second_reading_of_tables(data, [table])) == (3, [])


@pytest.mark.parametrize("rotation", [90, 180])
def test_a_rotated_and_cropped_page_is_checked(rotation, tmp_path):
    source = pypdfium2.PdfDocument(made()[0])
    source[0].set_rotation(rotation)
    source[0].set_cropbox(30, 40, 500, 800)
    source.save(tmp_path / "turned.pdf")
    data = (tmp_path / "turned.pdf").read_bytes()
    (table,) = tables(read(data))
    table.rows[4][1].runs = (Run("2%"),)
    assert [flaw.place for flaw in second_reading_of_tables(data, [table])] == [table.rows[4][1].place]


def test_a_pdf_with_an_owner_password_is_checked():
    data, table = made(encrypt=StandardEncryption("", ownerPassword="sesame", canCopy=0))
    assert second_reading_of_tables(data, [table]) == []


def test_only_the_tables_that_are_asked_for_give_flaws():
    press = Press()
    for top in (100, 400):
        press.table(top, ROWS, header=1)
        press.text(60, top + 200, "Other tolls follow.")
    data = press.data()
    document = read(data)
    right, wrong = tables(document)
    wrong.rows[4][1].runs = (Run("2%"),)
    for asked, places in (([right], []), ([right, wrong], [wrong.rows[4][1].place])):
        reader = SecondReader(data, document)
        reader.start_on_text()
        assert [flaw.place for flaw in reader.flaws(asked, of_text=True)] == places


def test_a_page_that_camelot_cannot_read_is_reported_not_raised():
    _, table = made()
    assert [flaw.code for flaw in second_reading_of_tables(b"%PDF-1.4 broken", [table])] == ["no_second_reading"]


def test_a_second_reading_of_the_text_that_is_given_up_says_so():
    *pages, last = second_reading_of_text(b"%PDF-1.4 broken")
    assert [(flaw.code, flaw.place.page) for flaw in pages] == [("no_second_reading", page) for page in (1, 2, 3)]
    assert "has read none after this one" in last.message


def test_a_figure_that_the_two_readers_of_the_text_see_differently_is_a_flaw():
    # The page paints 70, and tells programs that it says 90. PDFium believes it, and pdfplumber does not.
    stream = b"BT /F 10 Tf 60 700 Td (The toll is ) Tj /Span <</ActualText (90)>> BDC (70) Tj EMC ( crowns.) Tj ET"
    flaws = second_reading_of_text(raw_page(zlib.compress(stream)))
    assert {(flaw.code, flaw.place.page) for flaw in flaws} == {("text_disagreement", 1)}


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_hidden_and_turned_text_is_no_disagreement(rotation):
    press = Press()
    press.canvas.setPageRotation(rotation)
    press.text(60, 100, "The toll is 90 crowns.")
    press.fill(55, 88, 200, 104, "white")
    press.text(60, 120, "The toll is ~80~ 70 crowns.")
    assert second_reading_of_text(press.data()) == []
