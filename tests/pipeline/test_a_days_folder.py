"""Many Notices at once, and builds with nothing new."""

from pathlib import Path

import pytest

from borsa_rules.pipeline import build as pipeline
from tests.pipeline.folder import CLEAR, open_codes
from tests.writing import BASE, Y, prose, ruling


def drop(name, text):
    Path("sources", name).write_text(text, "utf-8")


def test_unrelated_notices_are_one_line_and_a_damaged_file_hides_nothing(run):
    drop("guide.txt", BASE)
    drop("change.txt", CLEAR)
    for number in (301, 302):
        drop(
            f"{number}.txt",
            prose("Il 15 agosto 2030 i mercati sono chiusi.", number, subject="Calendario di negoziazione"),
        )
    Path("sources/torn.pdf").write_bytes(b"%PDF-1.4 torn")
    code, out, err = run("build", "--fresh")
    assert (code, open_codes(), "torn.pdf" in out, "2 unrelated" in err) == (3, ["unreadable_file"], True, True)
    assert '"up": "20"' in run("lookup", Y, "--on", "2030-06-10", "market=mta", "instrument=warrant")[1]


def test_a_file_that_replaces_a_record_that_says_otherwise_stays_a_finding(desk):
    drop("change.txt", CLEAR)
    assert desk("build")[0] == 0
    drop("change.txt", CLEAR.replace("20%", "21%"))
    desk("build")
    drop("other.txt", prose("Nulla.", 303))
    assert (desk("build")[0], open_codes()) == (3, ["duplicate_document"])


def test_a_ruling_on_a_document_that_is_not_held_is_named(desk):
    drop("corrections.toml", ruling("±20%"))
    code, _, err = desk("preview")
    assert (code, "corrections.toml, ruling no. 1: no document 'notice-101-2030'" in err) == (1, True)


def test_an_old_output_folder_among_the_sources_is_not_read(run):
    drop("guide.txt", BASE)
    drop("change.txt", CLEAR)
    run("build", "--fresh", "--out", "sources/old")
    assert (run("build", "--fresh")[0], open_codes()) == (0, [])


@pytest.mark.parametrize(
    ("disturb", "rebuilds"),
    [
        (lambda: None, False),
        (lambda: Path("sources/guide.txt").rename("sources/renamed.txt"), False),
        (lambda: Path("outputs/rules.csv").unlink(), True),
        (lambda: Path("outputs/pack.json").write_text("{"), True),
        (lambda: drop("lexicon.toml", '[[term]]\nen = "lunar"'), True),
        (lambda: drop("change.txt", CLEAR), True),
    ],
)
def test_a_build_is_skipped_only_when_nothing_is_new_or_damaged(run, monkeypatch, disturb, rebuilds):
    drop("guide.txt", BASE)
    run("build", "--fresh")
    disturb()
    calls, draft = [], pipeline.draft
    monkeypatch.setattr(pipeline, "draft", lambda *arguments: calls.append(arguments) or draft(*arguments))
    code, out, _ = run("build", "--fresh")
    assert (code, bool(calls), "Published" in out) == (0, rebuilds, True)
