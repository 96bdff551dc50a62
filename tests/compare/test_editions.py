"""What counts as an edit between two editions, and what is only typesetting."""

import random
import shutil

import pytest

from borsa_rules.compare.editions import compare_editions
from borsa_rules.extract.pdf import read_pdf
from tests.compare.harbour import BOOK, DUES, SOUTH, TUGS, brief, edited, edits, read
from tests.compare.typesetting import by_chromium, by_reportlab

STAY = "2. A master who stays longer must tell the harbour office, in writing, before noon of the last day."


def test_a_changed_word_is_given_with_its_section_and_its_place():
    (edit,), _ = compare_editions(read(BOOK), read(edited(("before noon", "before dusk"))))
    assert (edit.kind, edit.section, edit.old.place.line) == ("changed", "1 - NORTH QUAY › A - Dues", 14)
    assert (edit.old.pieces[1::2], edit.new.pieces[1::2]) == (["noon"], ["dusk"])


@pytest.mark.parametrize(
    ("headings", "section"),
    [
        (
            ["Title II Ships", "Chapter 1 Dues", "Article 4 Ferries", "Chapter 2 Tugs"],
            "Title II Ships › Chapter 2 Tugs",
        ),
        (["4 Quays", "4.1 North", "4.2 South", "4.2.1 Dues"], "4 Quays › 4.2 South › 4.2.1 Dues"),
        (["1 - QUAYS", "C - Dues", "C.1 - Ferries", "C.2 - Tugs"], "1 - QUAYS › C - Dues › C.2 - Tugs"),
        (["1 - QUAYS", "B - Pilots", "C.2 - Tugs"], "1 - QUAYS › C.2 - Tugs"),
        (["D - Dues", "A. Ferries", "B. Tugs"], "D - Dues › B. Tugs"),
        (["1 - QUAYS", "A - Dues", "OTHER MATTERS", "Lights"], "OTHER MATTERS › Lights"),
    ],
)
def test_a_section_is_named_by_the_headings_that_it_stands_under(headings, section):
    above = "".join(f"## {heading}\n\n" for heading in headings)
    (edit,), _ = compare_editions(read(above + "The due is 40 crowns."), read(above + "The due is 45 crowns."))
    assert edit.section == section


def test_a_changed_cell_is_given_with_its_row_and_column():
    (edit,), _ = compare_editions(read(BOOK), read(edited(("90 | 4 days", "95 | 4 days"))))
    assert (edit.section, edit.row, edit.column) == ("2 - SOUTH QUAY › A - Dues", "Tankers", "Daily due")
    assert brief([edit]) == [("changed", "90", "95")]


@pytest.mark.parametrize(
    "replacements",
    [
        [
            ("1 - NORTH", "4 – NORTH"),
            ("B - Pilots", "C. Pilots"),
            ("2. A master", "b) A master"),
            ("3 - TUGS", "7 TUGS"),
        ],
        [("- A pilot", "• A pilot"), ("- The fee", "(ii) The fee")],
        [("## A - Dues", "A - Dues"), ("Tugs are", "## Tugs are")],
        [("harbour office, in", "har- bour office,  in"), ("office, which", "ofﬁce, which")],
        [("in writing, before", "in writing,\n\nbefore")],
        [("## B - Pilots\n\n- A pilot", "B - Pilots - A pilot")],
        [("Trawlers | 15", "\nPage 2 of 9\n\nVessel | Daily due | Longest stay\nTrawlers | 15")],
        [("Trawlers |", "Vessel | Daily due | Longest stay\nTrawlers |")],
    ],
)
def test_typesetting_is_no_edit(replacements):
    assert edits(BOOK, edited(*replacements)) == edits(edited(*replacements), BOOK) == []


def test_a_footnote_may_fall_elsewhere_under_another_number_and_its_edits_still_show():
    old = edited(("its cargo.", "its cargo¹."), ("## B - Pilots", "¹ Ballast is no cargo.\n\n## B - Pilots"))
    new = edited(("its cargo.", "its cargo².")) + "\n² Ballast is no cargo."
    assert edits(old, new) == []
    assert edits(old, new.replace("is no cargo", "is cargo")) == [
        ("changed", "Ballast is no cargo.", "Ballast is cargo.")
    ]


def test_a_merged_cell_equals_one_with_blanks_beneath_and_is_reported_once():
    blank = read("Quay | Vessel | Due\nNorth | Ferries | 40\n | Tankers | 90")
    merged, renamed = (
        read(f"Quay | Vessel | Due\n{name} | Ferries | 40\n | Tankers | 90") for name in ("North", "East")
    )
    for document in (merged, renamed):
        document.blocks[0].rows[2][0] = document.blocks[0].rows[1][0]
    assert compare_editions(blank, merged)[0] == []
    assert brief(compare_editions(merged, renamed)[0]) == [("changed", "North", "East")]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2.5 times the due.", "3.5 times the due."),
        ("2.5 EUR a ton", "3.5 EUR a ton"),
        ("## 26 APRIL 2031", "## 27 APRIL 2031"),
    ],
)
def test_a_figure_that_opens_a_line_is_no_numbering(old, new):
    assert edits(old, new) == [("changed", old.strip("# "), new.strip("# "))]


def test_a_sign_and_a_figure_that_moves_to_another_column_are_edits():
    assert edits("Tide | Low\nSpring | -2", "Tide | Low\nSpring | 2") == [("changed", "-2", "2")]
    assert edits("Tide | Low | High\nSpring | 2 | ", "Tide | Low | High\nSpring |  | 2") == [
        ("removed", "2", None),
        ("added", None, "2"),
    ]


def test_a_moved_chapter_is_one_edit_and_a_change_inside_it_still_shows():
    new = "HARBOUR RULES\n" + TUGS.replace("3 -", "1 -").replace("assigns", "sends") + DUES + SOUTH
    assert [(kind, old[:9]) for kind, old, _ in edits(BOOK, new)] == [("moved", "3 - TUGS"), ("changed", "Tugs are ")]


def test_figures_exchanged_between_like_sections_are_changes_and_no_moves():
    new = BOOK.replace("300", "@").replace("450", "300").replace("@", "450")
    assert [(kind, text[-11:]) for kind, _, text in edits(BOOK, new)] == [
        ("changed", "450 crowns."),
        ("changed", "300 crowns."),
    ]


def test_rows_added_removed_and_reordered():
    assert edits(BOOK, edited(("Tankers | 90 | 5 days\n", ""))) == [
        ("removed", text, None) for text in ("Tankers", "90", "5 days")
    ]
    assert edits(BOOK, edited(("Yachts", "Barges | 7 | 1 day\nYachts"))) == [
        ("added", None, text) for text in ("Barges", "7", "1 day")
    ]
    reordered = edited(("Ferries | 40 | 2 days\n", ""), ("9 days\n", "9 days\nFerries | 41 | 2 days\n"))
    assert edits(BOOK, reordered) == [("moved", "Ferries", "Ferries"), ("changed", "40", "41")]


def test_columns_added_and_reordered():
    old = "Vessel | Due | Stay\nFerries | 40 | 2\nTankers | 90 | 5"
    added = "Vessel | Crew | Due | Stay\nFerries | 8 | 40 | 2\nTankers | 9 | 90 | 5"
    assert edits(old, added) == [("added", None, text) for text in ("Crew", "8", "9")]
    assert [edit[0] for edit in edits(old, "Vessel | Stay | Due\nFerries | 2 | 40\nTankers | 5 | 90")] == ["moved"]


def test_a_paragraph_moved_to_another_section_and_a_renamed_heading():
    assert edits(BOOK, edited((STAY, "")) + f"\n{STAY}") == [("moved", STAY, STAY)]
    assert edits(BOOK, edited(("SOUTH QUAY", "SOUTH PIER"))) == [("changed", "2 - SOUTH QUAY", "2 - SOUTH PIER")]


def test_an_edit_beside_a_new_paragraph_break_is_one_edit():
    (edit,), _ = compare_editions(read(BOOK), read(edited(("in writing, before noon", "in writing,\n\nbefore dusk"))))
    assert edit.new.pieces[1::2] == ["dusk"]


def test_labels_that_a_page_break_joined_are_no_edit():
    apart = read("Vessel | Due\nSmall ferries | 40\nnight ferries | 90")
    joined = read("Vessel | Due\nSmall ferries night ferries | 40\n | 90")
    joined.blocks[0].rows[2][0] = joined.blocks[0].rows[1][0]
    assert compare_editions(apart, joined)[0] == []


@pytest.mark.parametrize("seed", range(20))
def test_in_tables_that_repeat_each_other_just_the_changed_cells_are_found(seed):
    rng = random.Random(seed)
    old = [rng.choice("123") for _ in range(12 * 4 * 2)]
    new = [rng.choice("123") if rng.random() < 0.25 else due for due in old]
    rows = "".join(f"Up to {band}0 | {{}} | {{}}\n" for band in range(1, 5))
    book = "\n".join(["The dues are these:\n\nBand | Day | Night\n" + rows] * 12)
    expected = [("changed", was, now) for was, now in zip(old, new, strict=True) if was != now]
    assert edits(book.format(*old), book.format(*new)) == expected


def test_a_long_text_with_no_headings():
    lines = [f"Berth {number} takes vessels of up to {number % 7} metres." for number in range(3000)]
    changed = [line.replace("takes", "holds") if number % 500 == 3 else line for number, line in enumerate(lines)]
    assert [kind for kind, _, _ in edits("\n\n".join(lines), "\n\n".join(changed[1:]))] == ["removed"] + ["changed"] * 6


def test_two_producers_pdfs_differ_only_by_the_edit():
    chromium = shutil.which("chromium") or pytest.skip("Chromium is not on PATH")
    book = "".join(
        BOOK.replace("QUAY", f"QUAY OF {town}").replace("TUGS", f"TUGS OF {town}") for town in ("ARN", "BEK", "CUL")
    )
    old = read_pdf(by_reportlab(read(book), size=11), "old.pdf")
    new = read_pdf(by_chromium(read(edited(("Yachts | 20", "Yachts | 25"), text=book)), chromium), "new.pdf")
    assert brief(compare_editions(old, new)[0]) == [("changed", "20", "25")]


def test_the_real_guide_equals_itself_set_again(shared):
    guide = read_pdf((shared / "corpus/pdf/guide-59-en.pdf").read_bytes(), "guide.pdf")
    assert brief(compare_editions(guide, read_pdf(by_reportlab(guide), "again.pdf"))[0]) == []
