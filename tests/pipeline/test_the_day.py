"""The day a Notice arrives, through the command line."""

import codecs
import json
import shutil
from pathlib import Path

import pytest

from borsa_rules.pipeline import reading
from tests.writing import BASE, Y, guide, notice

SPECIMEN = Path(__file__).resolve().parents[2] / "examples/specimen"
ROW = "1 - MTA MARKET\n\nA - Price variation limits\n\n | Y\n"


def drop(**texts):
    for name, text in texts.items():
        Path("sources", f"{name}.txt").write_text(text, "utf-8")


def limit(run, instrument="share"):
    periods = json.loads(run("history", Y, "market=mta", f"instrument={instrument}", "--format", "json")[1])["periods"]
    return [period["value"]["up"] if period["value"] else period["status"] for period in periods]


def published(folder="outputs"):
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_the_specimen_joins_the_shipped_history(run, real_suite):
    shutil.copy(SPECIMEN / "specimen-notice.pdf", "sources")
    shutil.copytree(SPECIMEN.with_name("expectations"), "sources/expectations")
    code, out, _ = run("build")
    assert code == 0
    assert "MTA: Trade price limit from the static price (Y); FTSE MIB shares: ±5% -> ±6%" in out
    assert limit(run, "ftse_mib_share") == ["5", "5", "6"]
    changes = json.loads(run("diff", "--from", "2021-07-04", "--to", "2021-07-05", "--format", "json")[1])["changes"]
    assert [(one["kind"], one["scope"], one["old"]["amount"], one["new"]["amount"]) for one in changes] == [
        ("changed", {"market": "aim"}, "10000000", "12500000")
    ]


def test_a_damaged_value_is_reviewed_corrected_and_published(run):
    drop(base=BASE, new=notice(ROW + "other shares | ±1312%"))
    assert run("build", "--fresh")[0] == 3
    assert limit(run) == ["12", "unresolved"]
    out = run("review", "--append")[1]
    assert "other shares | ±1312%" in out
    path = Path("sources/corrections.toml")
    filled = path.read_text("utf-8").replace("# ", "").replace('reading = "±1312%"', 'reading = "±13~~12~~%"')
    path.write_text(filled, "utf-8")
    code, _, err = run("build", "--fresh")
    assert (code, "corrections.toml, correction no. 1, reason" in err) == (1, True)
    path.write_text(filled.replace('= ""', '= "test"'), "utf-16")
    code, out, _ = run("build", "--fresh")
    assert (code, "unresolved -> ±13%" in out, limit(run)) == (0, True, ["12", "13"])
    assert "Corrections of the past" in Path("outputs/CHANGELOG.md").read_text("utf-8")


def test_a_finding_is_accepted_by_its_id(run):
    drop(base=BASE, new=notice(ROW + "other shares | ±72%"))
    run("build", "--fresh")
    (finding,) = json.loads(Path("outputs/findings.json").read_bytes())
    assert run("review", "--accept", finding["id"])[0] == 2
    assert run("review", "--accept", "nonesuch", "--reason", "r", "--by", "test")[0] == 1
    assert run("review", "--accept", finding["id"], "--reason", 'It says "72".', "--by", "test")[0] == 0
    assert run("build", "--fresh")[0] == 0
    assert json.loads(Path("outputs/findings.json").read_bytes())[0]["state"] == "resolved"


def test_strict_publishes_nothing_while_a_finding_is_open(run):
    drop(base=guide(ROW + "lunar notes | ±9%"))
    assert (run("build", "--fresh", "--strict")[0], Path("outputs").exists()) == (3, False)


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("minutes.txt", b"Minutes of the chess club", "not a Guide"),
        ("page.pdf", b"<!DOCTYPE html><html></html>", "HTML"),
        ("empty.txt", b"", "empty"),
        ("binary.txt", b"GUIDE\x00\x01\x02 TO THE PARAMETERS and more", "binary"),
        ("absent.txt", None, "no such file"),
    ],
)
def test_a_bad_file_among_good_ones_leaves_the_outputs_whole(run, name, data, cause):
    drop(base=BASE)
    run("build", "--fresh")
    before = published()
    drop(new=notice(ROW + "other shares | ±13%"))
    if data is not None:
        Path(name).write_bytes(data)
    code, _, err = run("build", "sources", name, "--fresh")
    assert (code, published()) == (1, before)
    assert name in err and cause in err


def test_a_stray_file_in_a_folder_is_skipped_with_a_warning(run):
    drop(base=BASE, readme="Drop Notices here.")
    code, _, err = run("build", "--fresh")
    assert (code, "skipped sources/readme.txt" in err) == (0, True)


def test_the_same_documents_in_any_order_name_or_encoding_give_the_same_bytes(run):
    new = notice(ROW + "other shares | ±13%")
    drop(a=BASE, b=new)
    run("build", "sources/a.txt", "sources/b.txt", "--fresh")
    Path("z.txt").write_bytes(BASE.replace("\n", "\r\n").encode("cp1252"))
    Path("y.txt").write_bytes(new.encode("utf-16"))
    Path("x.txt").write_bytes(codecs.BOM_UTF8 + new.encode())
    assert run("build", "y.txt", "x.txt", "z.txt", "--fresh", "--out", "other")[0] == 0
    assert published("other") == published()


def test_two_files_that_differ_on_one_document_are_a_finding(run):
    drop(a=BASE, b=BASE.replace("±12%", "±13%"))
    code, out, _ = run("build", "--fresh")
    assert (code, "duplicate_document" in out) == (3, True)


def test_an_unchanged_file_is_not_read_again_until_the_lexicon_changes(run, monkeypatch):
    drop(base=guide(ROW + "lunar notes | ±9%"))
    run("build", "--fresh")
    with monkeypatch.context() as patch:
        patch.setattr(reading, "read_file", None)
        assert run("build", "--fresh")[0] == 3
    Path("sources/lexicon.toml").write_text('term = [{ facts = { instrument = "share" }, en = "lunar notes" }]')
    assert (run("build", "--fresh")[0], limit(run)) == (0, ["9"])


def test_a_record_outlives_its_file_and_says_when_it_is_stale(desk):
    drop(new=notice(ROW + "other shares | ±13%"))
    desk("build")
    Path("sources/new.txt").unlink()
    Path("sources/lexicon.toml").write_text('term = [{ en = "kindly" }]')
    code, out, _ = desk("build")
    assert (code, "stale_record" in out, limit(desk)[-1]) == (3, True, "13")


def test_a_fresh_build_sets_earlier_records_aside(run):
    drop(new=notice(ROW + "other shares | ±13%"))
    run("build", "--fresh")
    drop(new=BASE)
    run("build", "--fresh")
    assert limit(run) == ["12"]
    assert Path("outputs/records/set-aside/notice-101-2030.en.json").exists()


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [(lambda text: text[:200], "damaged record"), (lambda text: text.replace('"format": 2', '"format": 9'), "upgrade")],
)
def test_a_record_that_cannot_be_opened_is_named(run, spoil, cause):
    drop(base=BASE)
    run("build", "--fresh")
    path = Path("outputs/records/guide-1.en.json")
    path.write_text(spoil(path.read_text("utf-8")), "utf-8")
    code, _, err = run("build")
    assert (code, str(path) in err, cause in err) == (1, True, True)


def test_parameters_lists_a_markets_facts(run):
    listed = json.loads(run("parameters", "XMOT", "--format", "json")[1])
    (tick,) = [one for one in listed["extramot"] if one["parameter"] == "tick.size"]
    assert (list(listed), tick["units"], tick["facts"]) == (["extramot"], ["price"], ["residual_days"])


def test_diff_refuses_dates_that_are_not_dates_or_not_in_order(run):
    assert [run("diff", "--from", start, "--to", "2021-01-01")[0] for start in ("yesterday", "2022-01-01")] == [2, 2]
