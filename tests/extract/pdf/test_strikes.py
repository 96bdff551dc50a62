"""Which text is struck, however the strike is drawn."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.extract.pdf.press import Press, paragraphs, sketches, tables

STRIKES = ["fill", "stroke", "double", "underlined", "annotation"]
FIGURES = st.integers(1, 999).map(str) | st.integers(10, 9999).map(lambda tenths: str(tenths / 10))


@pytest.mark.parametrize("how", STRIKES)
def test_struck_words_leave_the_live_text(how):
    press = Press()
    press.lines(60, 100, "The toll is ~forty~ sixty coins,", "and no more.", strike=how)
    first = press.read().blocks[0]
    assert first.live.startswith("The toll is sixty coins,")
    assert first.struck == ["forty"]


@given(
    new=FIGURES,
    old=FIGURES,
    old_first=st.booleans(),
    how=st.sampled_from(STRIKES),
    font=st.sampled_from(["Helvetica", "Times-Roman", "Times-Italic", "Courier", "Vera"]),
    size=st.sampled_from([6, 8, 9.5, 11]),
)
def test_a_new_figure_that_touches_the_old_keeps_its_digits(new, old, old_first, how, font, size):
    press = Press()
    value = f"±~{old}~{new}%" if old_first else f"±{new}~{old}~%"
    press.table(100, [["Cargo", "Margin"], ["Timber", value]], font=font, size=size, strike=how)
    (table,) = tables(press.read())
    assert len(table.rows) == 2
    assert (table.rows[1][1].live, table.rows[1][1].struck) == (f"±{new}%", [old])


def test_a_strike_that_nearly_fills_its_cell_adds_no_row():
    press = Press()
    press.table(100, [["Salt", "~12345678~"], ["Wool", "7"]], widths=(100, 47), padding=1)
    document = press.read()
    assert sketches(document) == [[["Salt", ""], ["Wool", "7"]]]
    assert tables(document)[0].rows[0][1].struck == ["12345678"]


def test_an_underline_that_nearly_fills_its_cell_adds_no_row():
    press = Press()
    press.table(100, [["Salt", "12345678\n9"], ["Wool", "7"]], widths=(100, 48), padding=2)
    press.fill(162, 113, 206.5, 113.5)
    assert [len(table.rows) for table in tables(press.read())] == [2]


def test_underlines_change_bars_and_highlights_strike_nothing():
    press = Press()
    press.fill(58, 90, 200, 103, "yellow")
    end = press.text(60, 100, "Grain pays 15 coins")
    press.fill(60, 100.8, end, 102.2)
    press.stroke(50, 88, 50, 104)
    (paragraph,) = press.read().blocks
    assert (paragraph.live, paragraph.struck) == ("Grain pays 15 coins", [])


def test_an_underline_through_a_subscript_does_not_strike_it():
    press = Press()
    end = press.text(press.text(60, 100, "Casks of CO"), 103, "2", size=6.5)
    press.fill(60, 101, end, 101.5)
    assert paragraphs(press.read()) == ["Casks of CO2"]


def test_a_strike_for_the_whole_line_takes_its_superscript():
    press = Press()
    end = press.text(press.text(60, 100, "Old toll"), 97, "4", size=6.5)
    press.strike(60, end, 100, 10, "fill")
    assert press.read().blocks[0].live == ""


def test_a_border_through_text_is_no_strike_but_is_reported():
    press = Press()
    press.table(100, [["Salt", ""], ["Wool", ""]])
    press.text(270, 121, "25%")
    document = press.read()
    assert not any(text.struck for text in document.texts())
    assert [flaw.code for flaw in document.flaws] == ["unclear_strike"]


def test_sideways_text_in_a_cell_is_read_and_struck():
    press = Press()
    press.table(100, [["Salt\n\n\n\n", ""], ["Wool", "7"]])
    press.canvas.translate(300, 842 - 160)
    press.canvas.rotate(90)
    press.text(0, 842, "Toll ~4~5")
    cell = tables(press.read())[0].rows[0][1]
    assert (cell.live, cell.struck) == ("Toll 5", ["4"])
