"""Redlines, the marks of parameter changes, the three formats, and the lists for the site."""

import json
import shutil
from datetime import date
from pathlib import Path

import pytest
from typer.testing import CliRunner

from borsa_rules.cli.app import app
from borsa_rules.extract.files_at_hand import FilesAtHand
from borsa_rules.extract.source_file import SourceFile
from borsa_rules.model.errors import InputError
from borsa_rules.pipeline import reading
from borsa_rules.pipeline.comparing import compare_files, document_edits
from borsa_rules.pipeline.settings import Settings
from borsa_rules.publish.directory import publish
from tests.compare.harbour import BOOK, brief, edited
from tests.extract.pdf.press import Press
from tests.publish.invented import HOSTILE, empty_pack
from tests.writing import CERTIFICATES, SHARES, guide, notice, render, typed

SPECIMEN = Path(__file__).parents[2] / "examples/specimen/specimen-notice.pdf"
REMARK = "\n    2. Borsa Italiana publishes the list of instruments on its website.\n"
OLD = guide(SHARES + REMARK + CERTIFICATES)
NEW = edited(
    ("VERSION 1", "VERSION 2"),
    ("±12%", "±13%"),
    ("±25%", "±25.0%"),
    ("300*EMS", "350*EMS"),
    ("its website", "its portal"),
    ("Above 40", "Above 50"),
    ("2.0001 - 40", "2.0001 - 50"),
    text=OLD,
)


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


def run(*arguments):
    return CliRunner().invoke(app, ["compare", *map(str, arguments)], catch_exceptions=False)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The due is ~~40~~<u>45</u> crowns.", [("changed", "The due is 40 crowns.", "The due is 45 crowns.")]),
        ("The due is 45~~40~~ crowns.", [("changed", "The due is 40 crowns.", "The due is 45 crowns.")]),
        ("Ferries <u>and tugs</u> pay.", [("changed", "Ferries pay.", "Ferries and tugs pay.")]),
        (
            "~~Tugs are free.~~\n\n<u>Pilots are dear.</u>",
            [("removed", "Tugs are free.", None), ("added", None, "Pilots are dear.")],
        ),
        ("~~2.~~<u>3.</u> Ferries pay at the gate.", []),
        ("## <u>Dues</u>\n\nSee <u>www.harbour.example</u> for them.", []),
        (
            "Vessel | Due | Stay\nFerries | 5 | <u>5</u>\n<u>Tugs</u> | ~~7~~ | ",
            [("added", None, "5"), ("added", None, "Tugs"), ("removed", "7", None)],
        ),
    ],
)
def test_a_redline(saved, text, expected):
    assert brief(compare_files(saved("redline.txt", typed(text)), None).edits) == expected


def test_a_paragraph_struck_here_and_inserted_there_has_moved(saved):
    line = "Masters report to the harbour office on arrival."
    assert brief(compare_files(saved("redline.txt", f"~~{line}~~\n\nTugs wait.\n\n<u>{line}</u>"), None).edits) == [
        ("moved", line, line)
    ]


def test_underlines_in_a_pdf_are_insertions_and_borders_are_not(saved):
    press = Press()
    start = press.text(60, 100, "Ferries ~and yachts~ pay ")
    press.fill(start, 101, press.text(start, 100, "at the gate"), 101.5)
    press.table(130, [["Vessel", "Due"], ["Tugs", "7"]])
    assert brief(compare_files(saved("redline.pdf", press.data()), None).edits) == [
        ("changed", "Ferries and yachts pay", "Ferries pay at the gate")
    ]


def test_the_specimens_edits_are_marked_and_link_to_their_pages():
    edits = json.loads(run(SPECIMEN, "--format", "json").stdout)["edits"]
    english = [edit for edit in edits if edit["sources"][0]["page"] == 2]
    assert [(edit["words"]["old"][1], edit["words"]["new"][1], edit["parameter_change"]) for edit in english] == [
        ("59", "60", False),
        ("5", "6", True),
        ("3.5", "4", True),
        ("90", "80", True),
        ("10,000,000", "12,500,000", True),
    ]
    assert f'href="{SPECIMEN.as_uri()}#page=2"' in run(SPECIMEN, "--format", "html").stdout


def test_an_edit_is_a_parameter_change_only_if_a_value_or_its_cases_change(saved):
    edits = compare_files(saved("old.txt", OLD), saved("new.txt", NEW)).edits
    assert {edit.new.pieces[1]: edit.parameter_change for edit in edits} == {
        "2": False,
        "13": True,
        "25.0": False,
        "350": True,
        "portal": False,
        "50": True,
    }


def test_a_section_that_moves_to_another_market_changes_parameters(saved):
    quantity = SHARES[SHARES.index("    B - Quantity") :]
    moved = guide(SHARES.replace(quantity, "") + CERTIFICATES + "\n" + quantity)
    edits = compare_files(saved("old.txt", guide(SHARES + CERTIFICATES)), saved("new.txt", moved)).edits
    assert [(edit.kind, edit.parameter_change) for edit in edits] == [("moved", True)]
    edits = compare_files(
        saved("old.txt", guide(SHARES + CERTIFICATES)), saved("new.txt", guide(CERTIFICATES + SHARES))
    ).edits
    assert [(edit.kind, edit.parameter_change) for edit in edits] == [("moved", False)]


def test_any_two_files_compare_and_their_text_stays_text(saved):
    old, new = (
        saved("old.txt", typed(BOOK)),
        saved("new.txt", typed(edited(("before noon", f"before \x1b[2J {HOSTILE}")))),
    )
    text = run(old, new).stdout
    assert "before [-noon-] of" in text and "\x1b" not in text and text.endswith("\n1 edit.\n")
    html = run(old, new, "--format", "html").stdout
    assert "<del>noon</del>" in html and "&lt;img" in html and "<img" not in html
    assert run(old, old).stdout == "No edit.\n"


def test_a_file_that_is_no_redline_or_is_missing_is_named(saved):
    assert "plain.txt: nothing in it is struck out" in run(saved("plain.txt", "Ferries pay.")).stderr
    with pytest.raises(InputError, match=r"absent\.pdf: cannot be read"):
        run(saved("plain.txt", "Ferries pay."), "absent.pdf")


def test_the_edits_stand_when_the_values_cannot_be_read(saved, monkeypatch):
    monkeypatch.setattr(reading, "read_file", lambda *arguments: 1 / 0)
    comparison = compare_files(saved("old.txt", OLD), saved("new.txt", NEW))
    assert len(comparison.edits) == 7 and "ZeroDivisionError" in comparison.warnings[0]


@pytest.fixture(scope="module")
def held(tmp_path_factory):
    redline = notice(
        "1 - MTA MARKET\n\nA - Price variation limits\n\n | Y\nwarrants | ±~~25~~<u>20</u>%\n\n"
        "Write to the ~~desk~~ <u>office</u>.",
        version=3,
    )
    folder, settings, files = tmp_path_factory.mktemp("held"), Settings.load([]), []
    for number, text in enumerate([OLD, NEW, redline]):
        (folder / f"{number}.txt").write_text(text, "utf-8")
        files.append(SourceFile.open(folder / f"{number}.txt"))
    return [reading.read_file(file, settings) for file in files], {file.sha256: file.path for file in files}


def test_each_document_at_hand_gets_its_edits_for_the_site(held):
    records, paths = held
    listed = document_edits(records, FilesAtHand(paths))
    first, second, third = (listed[record.sha256] for record in records)
    assert first["edits"] == [] and (second["against"], len(second["edits"])) == ("guide-1", 7)
    assert [(edit["new"], edit["parameter_change"]) for edit in third["edits"]] == [
        ("±20%", True),
        ("Write to the office.", False),
    ]
    assert document_edits(records, FilesAtHand()) == {}


def test_a_later_build_reads_no_file_again_unless_the_list_is_damaged(held, tmp_path):
    records, paths = held
    listed = document_edits(records, FilesAtHand(paths))
    files = render(empty_pack(), [], [], {}, date(2030, 1, 1), edits=listed)
    assert [name for name, data in files.items() if b"its portal" in data] == ["site/document-edits.js"]
    publish(tmp_path / "out", files)
    gone = dict.fromkeys(paths, tmp_path / "gone.txt")
    assert document_edits(records, FilesAtHand(gone), tmp_path / "out") == listed
    shutil.copy(tmp_path / "out/site/data.js", tmp_path / "out/site/document-edits.js")
    assert document_edits(records, FilesAtHand(paths), tmp_path / "out") == listed
