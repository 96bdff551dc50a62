"""Tables and paragraphs that a page break cuts."""

import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reportlab import platypus

from tests.extract.pdf.press import FULL_LINE, UP, Press, paragraphs, read, sketch, sketches, tables

HEADER = ["Cargo", "Toll"]
TIMBER, SALT, WOOL = ["Timber", "5%"], ["Salt", "7.5%"], ["Wool", "10%"]


def broken(above, below, header=0, **style):
    """Read a PDF with one table at the bottom of a page, and another at the top of the next."""
    press = Press()
    press.table(700, above, header=1, **style)
    press.turn()
    press.table(70, below, header=header, **style)
    return press.read()


@pytest.mark.parametrize(
    ("above", "below", "header"),
    [
        ([HEADER, TIMBER], [SALT, WOOL], 0),
        ([HEADER, TIMBER], [HEADER, SALT, WOOL], 1),
        ([HEADER], [TIMBER, SALT, WOOL], 0),
        ([HEADER], [HEADER, TIMBER, SALT, WOOL], 1),
        ([HEADER, TIMBER], [["", ""], SALT, WOOL], 0),
        ([HEADER, TIMBER, ["Salt", ""]], [["", "7.5%"], WOOL], 0),
    ],
    ids=["plain", "repeated header", "header alone", "header alone and repeated", "spilt padding", "value overleaf"],
)
def test_a_table_is_joined_across_pages(above, below, header):
    assert sketches(broken(above, below, header)) == [[HEADER, TIMBER, SALT, WOOL]]


def test_each_cell_keeps_its_own_page():
    (table,) = tables(broken([HEADER, ["Salt", ""]], [["", "7.5%"], WOOL]))
    assert [[cell.place.page for cell in row] for row in table.rows] == [[1, 1], [1, 2], [2, 2]]


@pytest.mark.parametrize(
    ("head", "tail"),
    [
        ("Salt that is carried in open barges by", "night"),
        ("Salt from the marshes (coarse or", "Fine)"),
        ("Salt from the marshes of the Eastern", "Estuary"),
    ],
)
def test_a_label_cut_in_two_is_one_row(head, tail):
    document = broken([HEADER, TIMBER, [head, "7.5%"]], [[tail, ""], WOOL])
    assert sketches(document) == [[HEADER, TIMBER, [f"{head} {tail}", "7.5%"], WOOL]]


def test_a_range_cut_after_its_dash_is_one_row():
    document = broken([HEADER, ["1,000.01 -", "5%"]], [["2,000", ""], WOOL])
    assert sketches(document) == [[HEADER, ["1,000.01 - 2,000", "5%"], WOOL]]


def test_a_header_cut_in_two_is_one_row():
    document = broken([["Cargo", "Toll for each"]], [["", "crossing"], TIMBER], header=1)
    assert sketches(document) == [[["Cargo", "Toll for each crossing"], TIMBER]]


@pytest.mark.parametrize(
    ("last", "first"),
    [
        (["salt that is carried in open barges by day", "5%"], ["salt at night", "6%"]),
        (["timber", "not charged"], ["wool", "not charged"]),
        (["Timber", "5%"], ["Wool", ""]),
    ],
)
def test_two_whole_rows_are_never_one(last, first):
    assert sketches(broken([HEADER, last], [first])) == [[HEADER, last, first]]


def test_a_merged_cell_cut_by_the_break_is_one_cell_again():
    document = broken([HEADER, TIMBER, ["Salt", UP]], [["Wool", ""], ["Wine", UP]])
    assert sketches(document) == [[HEADER, TIMBER, ["Salt", UP], ["Wool", UP], ["Wine", UP]]]


def test_a_merged_cell_may_have_its_value_on_the_second_page():
    (table,) = tables(broken([HEADER, ["Timber", ""], ["Salt", UP]], [WOOL, ["Wine", UP]]))
    assert sketch(table) == [HEADER, ["Timber", "10%"], ["Salt", UP], ["Wool", UP], ["Wine", UP]]
    assert table.rows[1][1].place.page == 2


def test_a_blank_that_only_the_break_parts_from_a_value_is_in_doubt():
    (table,) = tables(broken([HEADER, TIMBER], [["Salt", ""], WOOL]))
    assert [cell.maybe_merged for cell in table.rows[2]] == [False, True]


def test_a_new_table_with_its_own_header_is_not_joined():
    other = [["Vessel", "Berth fee"], ["Barge", "40"]]
    assert sketches(broken([HEADER, TIMBER], other, header=1)) == [[HEADER, TIMBER], other]


def test_a_new_table_is_told_even_when_headers_are_plain():
    press, other = Press(), [["Vessel", "Berth fee"], ["Barge", "40"]]
    press.table(700, [HEADER, TIMBER])
    press.turn()
    press.table(70, other)
    assert sketches(press.read()) == [[HEADER, TIMBER], other]


def test_a_table_with_other_columns_is_not_joined():
    press = Press()
    press.table(700, [HEADER, TIMBER], header=1)
    press.turn()
    press.table(70, [SALT], widths=(100, 220))
    assert len(tables(press.read())) == 2


def test_mirrored_margins_do_not_part_a_table():
    press = Press()
    press.table(700, [HEADER, TIMBER], header=1)
    press.turn()
    press.table(70, [SALT], left=90)
    assert sketches(press.read()) == [[HEADER, TIMBER, SALT]]


def test_a_footnote_follows_the_table_that_it_interrupts():
    press = Press()
    press.text(60, 680, FULL_LINE)
    press.table(690, [HEADER, TIMBER], header=1)
    press.stroke(60, 745, 204, 745)
    press.text(press.text(60, 754, "1", size=5), 757, " Sawn or not.", size=8)
    press.turn()
    press.table(70, [SALT])
    _, table, note = press.read().blocks
    assert sketch(table) == [HEADER, TIMBER, SALT]
    assert (note.live, note.footnote) == ("1 Sawn or not.", True)


def test_values_aligned_by_tabs_go_on_over_the_break():
    press = Press()
    press.lines(60, 740, "Timber", "Salt")
    press.lines(300, 740, "5%", "7.5%")
    press.turn()
    press.text(60, 70, "Wool")
    press.text(300, 70, "10%")
    assert sketches(press.read()) == [[TIMBER, SALT, WOOL]]


def test_a_sentence_is_rejoined_but_the_next_item_is_not():
    press = Press()
    press.text(60, 770, FULL_LINE)
    press.turn()
    press.text(60, 70, "Master of the vessel.")
    press.text(60, 770, "1. " + FULL_LINE[:-7])
    press.turn()
    press.text(60, 70, "2. Then it rests.")
    expected = [f"{FULL_LINE} Master of the vessel.", f"1. {FULL_LINE[:-7]}", "2. Then it rests."]
    assert paragraphs(press.read()) == expected


@settings(max_examples=25)
@given(height=st.integers(220, 420), repeat=st.integers(0, 1))
def test_wherever_the_pages_break_the_table_is_the_same(height, repeat):
    rows = [HEADER] + [[f"Cargo of class {number}", f"{number * 3}%"] for number in range(30)]
    style = [("GRID", (0, 0), (-1, -1), 0.5, "black"), ("FONT", (0, 0), (-1, 0), "Helvetica-Bold")]
    story = [platypus.Table(rows, (200, 100), style=style, repeatRows=repeat)]
    platypus.SimpleDocTemplate(buffer := io.BytesIO(), pagesize=(595, height), topMargin=20).build(story)
    assert sketches(read(buffer.getvalue())) == [rows]
