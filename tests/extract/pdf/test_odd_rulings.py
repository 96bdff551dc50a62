"""Tables whose rules do not show every cell, or show more than cells."""

from itertools import accumulate, pairwise

import pytest

from tests.extract.pdf.press import (
    HEIGHT,
    LEFT,
    UP,
    Press,
    paragraphs,
    read,
    second_reading_of_tables,
    sketches,
    tables,
)

HEAD = ["Cargo", "Toll", "Duty"]
ROWS = [HEAD, ["Salt", "5%", "10%"], ["Wool", "7%", "12%"], ["Wine", "9%", "14%"]]
WIDTHS = (150, 80, 80)


def box(press, left, top, right, bottom):
    press.canvas.rect(left, HEIGHT - bottom, right - left, bottom - top)


@pytest.mark.parametrize(
    ("body", "wanted"),
    [
        (["Salt\nWool\nWine", "5%\n7%\n9%", "10%\n12%\n14%"], ROWS[1:]),
        (["salt\nwool", "~4~5%\n7%", "10%\n12%"], [["salt", "5%", "10%"], ["wool", "7%", "12%"]]),
        (["Salt\n~Wool~\nWine", "5%\n~7%~\n9%", "10%\n~12%~\n14%"], [ROWS[1], ["", "", ""], ROWS[3]]),
        (["Salt in sacks or in\nbarrels\nWool", "5%\n\n7%", "10%\n\n12%"], [["Salt in sacks or in barrels", "5%", "10%"], ROWS[2]]),
        (["Salt\nWool that has been\nwashed", "5%\n\n7%", "10%\n\n12%"], [ROWS[1], ["Wool that has been washed", "7%", "12%"]]),
        (["Dry goods\nSalt\nWool", "\n5%\n7%", "\n10%\n12%"], [["Dry goods", "", ""], *ROWS[1:3]]),
        (["Salt\nWool\nWine", "5%\nExempt\n9%", "10%\n\n14%"], [ROWS[1], ["Wool", "Exempt", ""], ROWS[3]]),
    ],
)  # fmt: skip
def test_rows_with_no_rule_between_them_are_parted(body, wanted):
    press = Press()
    press.table(100, [HEAD, body], WIDTHS)
    document = read(data := press.data())
    assert sketches(document) == [[HEAD, *wanted]]
    assert second_reading_of_tables(data, tables(document)) == []


@pytest.mark.parametrize(
    ("body", "wanted"),
    [
        (["Salt brought in by sea-going\nvessels", "+50%\n-20%", "+9%\n-3%"], ["+50% -20%", "+9% -3%"]),
        (["Salt brought in by sea-going\nvessels", "~5%~\n6%", "~9%~\n8%"], ["6%", "8%"]),
        (["Salt brought in by sea-going\nvessels", "> 50 and <\n90", "> 10 e <\n20"], ["> 50 and < 90", "> 10 e < 20"]),
    ],
)
def test_a_cell_of_two_lines_of_figures_stays_one(body, wanted):
    press = Press()
    press.table(100, [HEAD, body], WIDTHS)
    assert sketches(press.read()) == [[HEAD, ["Salt brought in by sea-going vessels", *wanted]]]


def test_columns_with_no_rule_between_them_are_parted():
    press = Press()
    press.table(100, [row[:2] for row in ROWS], (150, 160))
    press.lines(300, 112, *(row[2] for row in ROWS), step=18)
    assert sketches(press.read()) == [ROWS]


@pytest.mark.parametrize(("left", "widths"), [(54, (165, 70, 90)), (60, (120, 95, 95)), (66, (140, 75, 75))])
def test_a_row_with_its_own_widths_keeps_to_the_columns(left, widths):
    press = Press()
    foot = press.table(100, ROWS[:2], WIDTHS)
    foot = press.table(foot, ROWS[2:3], widths, left=left)
    press.table(foot, [["Wine", "9%", LEFT]], WIDTHS)
    document = read(data := press.data())
    assert sketches(document) == [[*ROWS[:3], ["Wine", "9%", LEFT]]]
    assert second_reading_of_tables(data, tables(document)) == []


@pytest.mark.parametrize("space", [1.5, 3.5, 5])
@pytest.mark.parametrize("framed", [False, True])
def test_cells_that_each_have_their_own_border_are_one_table(space, framed):
    press = Press()
    edges = list(accumulate(WIDTHS, initial=60))
    for top, row in zip(range(100, 200, 24), ROWS, strict=False):
        for (left, right), text in zip(pairwise(edges), row, strict=True):
            box(press, left, top, right - space, top + 24 - space)
            press.text(left + 4, top + 13, text)
    if framed:
        box(press, 60 - space, 100 - space, 370, 196)
    document = read(data := press.data())
    assert sketches(document) == [ROWS]
    assert second_reading_of_tables(data, tables(document)) == []


@pytest.mark.parametrize("frame", [(50, 80, 380, 300), (55, 80, 370, 272), (60, 80, 385, 290)])
def test_tables_in_a_frame_come_in_order_with_the_text_between(frame):
    press = Press()
    box(press, *frame)
    press.table(100, ROWS, WIDTHS)
    press.text(66, 192, "In winter")
    press.table(200, [[row[0], row[2]] for row in ROWS], (190, 120))
    document = press.read()
    assert sketches(document) == [ROWS, [[row[0], row[2]] for row in ROWS]]
    assert document.blocks[1].live == "In winter"


@pytest.mark.parametrize("kept_below", [0, 1])
@pytest.mark.parametrize("deleted", [1, 2])
def test_deleted_rows_with_no_borders_stay_in_their_table(deleted, kept_below):
    press = Press()
    foot = press.table(100, ROWS[:2], WIDTHS, header=1)
    for number in range(deleted):
        for left, text in zip((65, 215, 295), ("Hemp", f"{number + 1}%", "30%"), strict=True):
            press.text(left, foot + 12, f"~{text}~")
        foot += 18
    if kept_below:
        foot = press.table(foot, ROWS[2:3], WIDTHS)
    press.text(60, foot + 18, "~Hemp pays by the bale, whatever the ship that brings it.~")
    document = read(data := press.data())
    (table,) = tables(document)
    assert [[cell.printed for cell in row] for row in table.rows] == [
        *ROWS[:2],
        *(["Hemp", f"{number + 1}%", "30%"] for number in range(deleted)),
        *ROWS[2 : 2 + kept_below],
    ]
    assert [cell.live for cell in table.rows[2]] == ["", "", ""]
    assert second_reading_of_tables(data, [table]) == []


@pytest.mark.parametrize("value", ["±5%", "±10%", "0.01"])
def test_a_short_table_of_values_takes_in_no_lines_from_below(value):
    press = Press()
    ruled = [HEAD, ["Salt", value, value]]
    press.table(100, ruled, WIDTHS)
    for column, left in enumerate((65, 215, 295)):
        press.lines(left, 152, *(row[column] for row in ROWS[1:]), step=14)
    assert sketches(press.read())[0] == ruled


def test_a_body_with_no_rules_joins_its_boxed_header():
    press = Press()
    press.table(100, [HEAD], WIDTHS)
    for column, left in enumerate((65, 215, 295)):
        press.lines(left, 132, *(row[column] for row in ROWS[1:]), step=14)
    assert sketches(press.read()) == [ROWS]


@pytest.mark.parametrize("label", ["microFutures", "micro futures"])
def test_two_whole_labels_either_side_of_a_page_break_stay_two(label):
    press = Press()
    rows = [["Contract", "Size"], ["Options", "1"], [UP, "2"], ["Index Futures", "3"], [UP, "4"]]
    press.table(700, [*rows[:3], rows[3]], (80, 80), header=1)
    press.turn()
    press.table(70, [[label, "5"], [UP, "6"]], (80, 80))
    assert sketches(press.read()) == [[*rows[:4], [label, "5"], [UP, "6"]]]


@pytest.mark.parametrize("dots", ["." * 38, " ." * 19, "…" * 10])
@pytest.mark.parametrize("ruled", [False, True])
def test_dot_leaders_part_a_label_from_its_figure(dots, ruled):
    press = Press()
    rows = [["Salt", "5%"], ["Wool", "7%"], ["Wine", "9%"]]
    if ruled:
        press.table(100, [[label + dots, toll] for label, toll in rows])
    else:
        for index, (label, toll) in enumerate(rows):
            press.text(press.text(60, 100 + 14 * index, label + dots), 100 + 14 * index, toll)
    assert sketches(press.read()) == [rows]


def test_dots_that_stand_for_words_left_out_are_kept():
    press = Press()
    press.lines(60, 100, "The toll .... is due.", "......", "2. ......", step=30)
    assert paragraphs(press.read()) == ["The toll .... is due.", "......", "2. ......"]


@pytest.mark.parametrize(
    ("body", "wanted"),
    [
        (["Salt", "~60-60~\n80-60", "~5-5~\n7-5"], ["Salt", "80-60", "7-5"]),
        (["Salt in\nsacks", "25%\n~10%~", "12%"], ["Salt in sacks", "25%", "12%"]),
        (["Coarse\nSalt", "5%\n~n.a.~", "9%\n~n.a.~"], ["Coarse Salt", "5%", "9%"]),
    ],
)
@pytest.mark.parametrize("omit", ["", "uprights"])
def test_an_old_figure_wrapped_over_or_under_the_new_makes_no_row(body, wanted, omit):
    press = Press()
    press.table(100, [HEAD, body, ROWS[2]], WIDTHS, omit=omit)
    assert sketches(press.read()) == [[HEAD, wanted, ROWS[2]]]


def test_a_table_ruled_only_under_its_rows_keeps_its_header_and_its_rows_of_one_cell():
    press = Press()
    rows = [["Kind of\ncargo", "Toll", "Duty"], ROWS[1], ["Cloth and\nyarn", "", ""], *ROWS[2:]]
    press.table(100, rows, WIDTHS, omit="top uprights")
    assert sketches(press.read()) == [
        [["Kind of cargo", "Toll", "Duty"], ROWS[1], ["Cloth and yarn", "", ""], *ROWS[2:]]
    ]


@pytest.mark.parametrize(
    ("wrapped", "whole"),
    [
        ("16/09/20\n24", "16/09/2024"),
        ("XS12345\n67890", "XS1234567890"),
        ("look-\nback", "look-back"),
        ("long/\nshort", "long/short"),
    ],
)
def test_a_date_a_code_or_a_compound_wrapped_in_a_narrow_cell_is_whole(wrapped, whole):
    press = Press()
    press.table(100, [["Item", "Toll"], [wrapped, "5%"]], (53, 80))
    document = press.read()
    assert (sketches(document)[0][1][0], document.flaws) == (whole, [])


def test_a_plain_header_alone_at_the_foot_of_a_page_is_not_joined_to_the_first_row():
    press = Press()
    rows = [["Kind of cargo", "Toll a ton", "Duty a ton"], ["wool", "7%", "12%"], ["wine", "9%", "14%"]]
    press.table(760, rows[:1], (72, 56, 58), omit="bottom")
    press.turn()
    press.table(70, rows[1:], (72, 56, 58), omit="top")
    assert sketches(press.read()) == [rows]
