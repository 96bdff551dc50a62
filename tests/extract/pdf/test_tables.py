"""The rows, columns and merged cells of tables."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.extract.pdf.press import FULL_LINE, LEFT, UP, Press, paragraphs, sketches, tables

TOLLS = [["Cargo", "Toll"], ["Timber", "5%"], ["Salt", "7.5%"], ["Wool", "10%"]]


def test_merged_cells_are_one_object_and_empty_cells_stay_empty():
    rows = [["Cargo", LEFT, "Toll"], ["Dry", "Salt", "5%"], [UP, "Wool", UP], ["Wet", "Wine", ""]]
    press = Press()
    press.table(100, rows, widths=(90, 90, 90), header=1)
    document = press.read()
    assert sketches(document) == [rows]
    assert not any(cell.maybe_merged for cell in tables(document)[0].cells)


@given(top=st.integers(1, 3), left=st.integers(1, 3), height=st.integers(1, 2), width=st.integers(1, 2))
def test_any_block_of_cells_may_be_merged(top, left, height, width):
    rows = [[f"{y}{x}" for x in range(5)] for y in range(5)]
    for y in range(top, top + height):
        for x in range(left, left + width):
            rows[y][x] = UP if y > top else LEFT if x > left else "block"
    press = Press()
    press.table(100, rows, widths=[60] * 5)
    assert sketches(press.read()) == [rows]


def test_two_tables_on_a_page_stay_two():
    press = Press()
    press.table(press.table(100, TOLLS) + 6, TOLLS[:2])
    assert sketches(press.read()) == [TOLLS, TOLLS[:2]]


def test_a_strip_of_shading_as_thin_as_a_rule_adds_no_row():
    press = Press()
    press.fill(260, 118, 380, 154, "navy")
    press.fill(260, 135.75, 380, 136.25, "navy")
    rows = [["Cargo", "Toll"], ["Timber", "5%"], ["Salt", UP]]
    press.table(100, rows)
    assert sketches(press.read()) == [rows]


@pytest.mark.parametrize("omit", ["bottom", "top", "sides", "top bottom sides", "uprights"])
def test_missing_rules_lose_no_cell(omit):
    press = Press()
    press.table(700, TOLLS, omit=omit)
    assert sketches(press.read()) == [TOLLS]


def test_a_page_border_is_no_table():
    press = Press()
    press.canvas.rect(20, 20, 555, 802)
    press.text(60, 80, "Tolls follow.")
    press.table(100, TOLLS)
    document = press.read()
    assert (paragraphs(document), sketches(document)) == (["Tolls follow."], [TOLLS])


def test_text_in_a_box_is_a_paragraph():
    press = Press()
    press.table(100, [["Mind the tide."]], widths=(300,))
    assert paragraphs(press.read()) == ["Mind the tide."]


def test_a_cell_knows_its_page_and_box():
    press = Press()
    press.table(100, TOLLS)
    place = tables(press.read())[0].rows[1][1].place
    assert (place.page, place.box) == (1, (260, 118, 380, 136))


def test_with_horizontal_rules_only_a_short_rule_shows_a_merge_and_a_blank_stays_in_doubt():
    rows = [["Kind", "Cargo", "Toll"], ["Dry", "Salt", "5%"], [UP, "Wool", "6%"], ["Wet", "Wine in\ncasks", ""]]
    press = Press()
    press.table(100, rows, widths=(90, 90, 90), omit="uprights")
    (table,) = tables(document := press.read())
    assert sketches(document) == [[*rows[:3], ["Wet", "Wine in casks", ""]]]
    assert [cell.live for cell in table.cells if cell.maybe_merged] == [""]


def test_a_table_ruled_only_around_its_header_and_body_keeps_its_rows():
    press = Press()
    for index, (label, value) in enumerate(TOLLS):
        press.text(65, 112 + 16 * index, label)
        press.text(265, 112 + 16 * index, value)
    for y in (100, 117, 166):
        press.stroke(60, y, 380, y)
    assert sketches(press.read()) == [TOLLS]


def test_values_aligned_by_tabs_become_a_table():
    press = Press()
    press.text(60, 88, "The tolls are:")
    press.lines(60, 100, "Timber", "Salt carried in sacks of", "more than a stone", "Wool")
    press.lines(300, 100, "5%", "~6~7.5%", "", "10%")
    press.text(60, 160, FULL_LINE)
    document = press.read()
    assert paragraphs(document) == ["The tolls are:", FULL_LINE]
    assert sketches(document) == [[["Timber", "5%"], ["Salt carried in sacks of more than a stone", "7.5%"], TOLLS[3]]]


def test_a_lone_label_and_value_stay_a_paragraph():
    press = Press()
    press.text(60, 100, "Timber")
    press.text(500, 100, "5%")
    press.text(60, 112, "Nothing else is charged.")
    assert paragraphs(press.read()) == ["Timber 5%", "Nothing else is charged."]


def test_a_list_with_tabs_after_its_markers_is_no_table():
    press = Press()
    press.lines(60, 100, "a)", "b)", "c)")
    press.lines(96, 100, "timber", "salt", "wool")
    assert paragraphs(press.read()) == ["a) timber", "b) salt", "c) wool"]


def test_a_page_in_two_columns_is_read_column_by_column():
    press = Press()
    left = [f"the {word} boat came in late on that same day and" for word in ("red", "tan", "big", "old", "new")]
    right = [f"one {word} cart went out early in the morning as" for word in ("red", "tan", "big", "old", "new")]
    press.lines(60, 100, *left)
    press.lines(320, 100, *right)
    assert " ".join(paragraphs(press.read())) == " ".join(left + right)


@pytest.mark.parametrize(
    ("printed", "width", "read"),
    [
        ("25,000,0\n00", 51, "25,000,000"),
        ("25,000\n,000", 43, "25,000,000"),
        ("25,000\n50,000", 42, "25,000 50,000"),
        ("250\n500", 120, "250 500"),
        ("Harbourm\naster", 56, "Harbourmaster"),
        ("Harbour\nMaster", 48, "Harbour Master"),
        ("deep-\nsea", 120, "deep-sea"),
    ],
)
def test_lines_of_a_cell_are_joined_as_the_geometry_shows(printed, width, read):
    press = Press()
    press.table(100, [["The deep sea", printed]], widths=(100, width))
    document = press.read()
    assert (sketches(document), document.flaws) == ([[["The deep sea", read]]], [])


def test_digits_that_may_be_one_number_or_two_are_reported():
    press = Press()
    press.table(100, [["Timber", "2500\n10"]], widths=(100, 34))
    assert [(flaw.code, flaw.place.page) for flaw in press.read().flaws] == [("unclear_wrap", 1)]
