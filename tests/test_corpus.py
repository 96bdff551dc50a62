"""Borsa's own documents. These tests need ../shared."""

import json
import random
import re
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

from borsa_rules.checker import Pack
from borsa_rules.extract.source_file import SourceFile
from borsa_rules.model.catalog import catalog
from borsa_rules.model.corrections import Corrections
from borsa_rules.pipeline.draft import draft
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.pipeline.reading import read_file
from borsa_rules.pipeline.settings import Settings
from tests.writing import LEXICON, History, X, Y, Z, read, shown
from tools.ship_history import shipped_files

ROOT = Path(__file__).resolve().parents[1]
SHIPPED_CHANGESETS = [json.loads(path.read_bytes()) for path in ROOT.glob("borsa_rules/shipped/changesets/*.json")]


@pytest.fixture(scope="module", autouse=True)
def each_file_extracted_once():
    extract, documents = SourceFile.read, {}

    def read_once(file, progress=None):
        if file.sha256 not in documents:
            documents[file.sha256] = extract(file, progress)
        return documents[file.sha256]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(SourceFile, "read", read_once)
        yield


@pytest.fixture(scope="module")
def pdf_records(shared):
    return uncorrected(shared / "corpus/pdf")


@pytest.fixture(scope="module")
def probes(shared):
    return [json.loads(line) for line in (shared / "probes/lookups.jsonl").read_text("utf-8").splitlines()]


def uncorrected(folder):
    settings = Settings(catalog(), LEXICON, Corrections())
    return [read_file(SourceFile.open(path), settings) for path in sorted(folder.iterdir())]


@pytest.fixture(scope="module")
def from_transcripts(shared):
    return History(*uncorrected(shared / "corpus/text"))


def score(shared, *arguments):
    path = {"PATH": f"{Path(sys.executable).parent}:/usr/bin:/bin"}
    done = subprocess.run([sys.executable, shared / "score.py", *arguments], capture_output=True, text=True, env=path)
    return done.stdout.splitlines()


def score_pack(shared, history, tmp_path):
    (tmp_path / "pack.json").write_text(json.dumps(history.assembly.pack))
    return score(shared, "lookups", tmp_path / "pack.json")


def test_the_shipped_files_are_what_the_transcripts_give(shared):
    files = shipped_files(shared / "corpus/text")
    assert [name for name, text in files.items() if (ROOT / name).read_text("utf-8") != text] == [], (
        "run `make history`"
    )


@pytest.mark.parametrize("mode", ["lookups", "checks"])
def test_the_shipped_pack_answers_the_key(shared, mode):
    assert ", 0 declined, 0 wrong" in score(shared, mode, ROOT / "borsa_rules/shipped/pack.json")[-1]


def test_the_pdfs_answer_the_key_with_no_corrections(shared, pdf_records, tmp_path):
    history = History(*pdf_records)
    right, _, wrong, total = map(int, re.findall(r"\d+", score_pack(shared, history, tmp_path)[-1]))
    # With nobody to settle them, a few doubts withhold their whole parts.
    assert (wrong, right >= 0.95 * total) == (0, True), (right, total)
    # Only a market maker's share of bulk quotes, which no parameter can hold, is left over.
    left = {(one.document, one.printed) for record in history.records for one in record.coverage.leftovers}
    assert left <= {("notice-18956-2016", "100%"), ("notice-18956-2016", "75%")}
    assert "reader_disagreement" not in history.codes


def test_uncorrected_transcripts_decline_only_the_parts_that_are_in_doubt(shared, from_transcripts, probes, tmp_path):
    assert " 0 wrong" in score_pack(shared, from_transcripts, tmp_path)[-1]
    damaged = re.compile(r"eurotlx.*|notice-18956-2016:(263|39[89]|400|5[4-6]\d)|notice-6764-2021:(1155|1350|2140)")
    in_doubt = (
        # Old and new figures are fused, at lines 263 and 398.
        "notice-18956-2016 etfplus ",
        "notice-18956-2016 idem ",
        # One language is damaged at lines 1155 and 2140, and line 3056 has words of time.
        "notice-6764-2021 sedex ",
        "notice-6764-2021 extramot ",
        "notice-6764-2021 bit_eq_mtf ",
        # Section 2.E names another market than its chapter does.
        "guide-59-en mot stress.",
    )
    for probe in probes:
        if not damaged.fullmatch(probe["where"]) and "status" in probe["expect"]:
            answer = from_transcripts.pack.lookup(probe["parameter"], on=probe["on"], **probe["facts"])
            part = f"{probe['where'].partition(':')[0]} {probe['facts'].get('market')} {probe['parameter']}"
            is_withheld = answer["status"] == "unresolved" and part.startswith(in_doubt)
            assert is_withheld or answer["status"] == probe["expect"]["status"], probe["where"]


@pytest.mark.parametrize(
    ("document", "line"),
    [("notice-6764-2021", line) for line in (360, 777, 1089, 1155, 1350, 1882, 2140)] + [("notice-18956-2016", 156)],
)
def test_the_known_language_mismatches_are_found(from_transcripts, document, line):
    found = [one for one in from_transcripts.assembly.findings if one.code == "language_mismatch"]
    assert any((source.document, source.place.line) == (document, line) for one in found for source in one.sources)


def test_the_pack_follows_changed_figures_and_shifted_lines(shared):
    chance = random.Random(7)
    lines = (shared / "corpus/text/guide-59-en.txt").read_text("utf-8").split("\n")
    instruments = {
        "other shares": "share",
        "warrants": "warrant",
        "rights": "right",
        "convertible bonds": "convertible_bond",
    }
    expected = {}
    for number, line in enumerate(lines):
        label, *cells = line.split("\t")
        if label in instruments and len(cells) == 3:
            figures = [str(Decimal(chance.randrange(11, 900)) / 10) for _ in cells]
            lines[number] = "\t".join([label, *(f"±{figure}%" for figure in figures)])
            expected[instruments[label]] = figures
    cap = chance.randrange(11, 99) * 1_000_000
    text = "\n".join(lines).replace("maximum countervalue: EUR 10,000,000", f"maximum countervalue: EUR {cap:,}")
    text = re.sub("\n\n", lambda _: "\n" * chance.randrange(2, 5), text)
    history = History(read(text))
    assert len(expected) == 4
    for instrument, figures in expected.items():
        answers = [history.answer(limit, instrument=instrument) for limit in (X, Y, Z)]
        assert list(map(shown, answers)) == figures
        assert figures[0] in text.split("\n")[answers[0]["sources"][0]["line"] - 1]
    assert history.value("order.max_value", market="bit_eq_mtf") == str(cap)


def test_every_quote_of_the_shipped_changesets_is_on_its_line(shared):
    for path in (shared / "corpus/text").iterdir():
        file = SourceFile.open(path)
        lines = {}
        for text in file.read().texts():
            lines.setdefault(text.place.line, []).append(text)
        (changeset,) = [one for one in SHIPPED_CHANGESETS if file.sha256 in one["about"]["files"]]
        for change in (change for change in changeset["changes"] if "quote" in change):
            sides = ("".join(getattr(text, side) for text in lines[change["line"]]) for side in ("live", "printed"))
            assert any(letters(change["quote"]) in letters(side) for side in sides), change


def letters(text):
    return re.sub(r"\W", "", text).casefold()


def test_the_shipped_pack_answers_the_audits(shared):
    path = {"PATH": f"{Path(sys.executable).parent}:/usr/bin:/bin"}
    command = [sys.executable, shared / "trials/run.py", shared / "trials/shipped"]
    assert "0 declined, 0 wrong" in subprocess.run(command, capture_output=True, text=True, env=path).stdout


def test_a_shipped_file_given_again_keeps_its_changeset_unless_the_user_corrects_it(shared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = shared / "corpus/text/eurotlx-guide-2.9-en.txt"

    def is_confirmed():
        pack = Pack(draft([path], BuildOptions(fresh=True), Settings.load([])).assembly.pack)
        return pack.lookup("rfq.min_value", on="2021-05-03", market="eurotlx", segment="dce")["confirmed"]

    assert is_confirmed()
    Path("sources").mkdir()
    Path("sources/corrections.toml").write_text(
        f'[[correction]]\nfile = "{SourceFile.open(path).sha256}"\nline = 560\nprinted = "50,000"\nreading = "55,000"\n'
        'reason = "An invented correction."\nlabelled_by = "test"\n'
    )
    assert not is_confirmed()


@pytest.mark.parametrize("name", ["guide-59", "eurotlx-guide-2.9"])
def test_a_shipped_guides_pdf_changes_nothing_and_is_confirmed(shared, pdf_records, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    path = shared / f"corpus/pdf/{name}-en.pdf"
    drafted = draft([path], BuildOptions(), Settings.load([]), known=pdf_records)
    assert (drafted.revisions, drafted.assembly.open_findings) == ([], [])
    (step,) = [step for step in drafted.assembly.timeline.steps if step.edition.identity.id == name]
    read = [one for one in step.statements if not one.sources[0].ruling]
    assert read and all(one.confirmed and one.sources[0].place.page for one in read)
    alone = draft(
        [path], BuildOptions(corrections=False), Settings.load([], corrected=False), known=drafted.user_records
    )
    assert alone.assembly.documents[name].remembered == ()
