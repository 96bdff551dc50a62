"""The sign-off page of an approved document, and the evidence that it shares with the site."""

import json
import re

import pytest

from borsa_rules.extract.transcript import read_transcript
from borsa_rules.publish.sign_off import ApprovedReading, sign_off_name
from borsa_rules.publish.site.evidence import Transcript
from tests.publish import approved, eventful, invented
from tests.publish.approved import NOTICE
from tests.publish.invented import HOSTILE


def words(page):
    """Return a page's text as a reader sees it."""
    return " ".join(re.sub(r"<style>.*</style>|<[^>]+>|&nbsp;", " ", page, flags=re.DOTALL).split())


def sign_off(out, document):
    return (out / sign_off_name(document)).read_text("utf-8")


def test_it_says_who_read_and_approved_what_with_the_notes_and_dismissed_findings(approved_out):
    page = words(sign_off(approved_out, NOTICE))
    assert "risk-desk approved the changeset by operations, for the whole document." in page
    assert "Read by parser operations second-model, from the extracted text and not the pages" in page
    assert "Euronext Milan, from 2030-06-03" in page and "±30% ±21% line 11" in page
    assert "dismissed The opening hours are no limit." in page
    assert "Rights are left as they were." in page and "The column is Y. (line 11)" in page
    assert "No person has checked it" not in page


def test_its_evidence_is_the_cited_row_under_its_header(approved_out):
    page = sign_off(approved_out, NOTICE)
    evidence = words(page.partition("<h2>The evidence</h2>")[2])
    assert evidence.startswith("Limits on the MTA market 9 Instrument Y Parameter 11 Warrants ±30% ±21% Unofficial")
    assert "<del>±30%</del>" in page


def test_text_stays_text_in_it(approved_out):
    page = sign_off(approved_out, NOTICE)
    assert "&lt;img" in page and "<img" not in page


def test_the_documents_page_links_to_it_and_records_keep_no_sentence(approved_out):
    assert f'href="../sign-off/{NOTICE}.html"' in (approved_out / f"notices/{NOTICE}.html").read_text("utf-8")
    for path in [*(approved_out / "records").glob("*.json"), approved_out / "pack.json"]:
        assert "Limits on the MTA market" not in path.read_text("utf-8")


@pytest.mark.parametrize("document", ["guide-59", "notice-6764-2021", "regulation-eu-2017-588"])
def test_a_shipped_document_says_that_models_approved_it_and_no_person(shipped_out, document):
    assert "Language models approved this document. No person has checked it." in sign_off(shipped_out, document)
    assert "Approved by language models, and no person" in (shipped_out / f"notices/{document}.md").read_text("utf-8")


def test_the_shipped_pages_are_small(shipped_out):
    assert sum(page.stat().st_size for page in (shipped_out / "sign-off").iterdir()) < 400_000


def test_it_outlasts_the_file_and_goes_with_the_approval(tmp_path):
    sources, out = approved.write_sources(tmp_path), tmp_path / "out"
    approved.build_alone(sources, out)
    (sources / "notice.txt").unlink()
    approved.build_alone(sources, out)
    page = words(sign_off(out, NOTICE))
    assert "±21% line 11" in page and "this build did not have its file" in page
    changeset = sources / "changesets/operations.json"
    changeset.write_text(json.dumps(json.loads(changeset.read_bytes()) | {"approved_by": None}))
    approved.build_alone(sources, out)
    assert not (out / sign_off_name(NOTICE)).exists()


def test_a_partial_approval_names_its_sections_and_what_is_still_open():
    readings = {eventful.CHANGE: [ApprovedReading("parser", "risk-desk", sections=["4.D", HOSTILE])]}
    pack = eventful.pack()
    pack["documents"][1]["approved_by"] = ["risk-desk"]
    files = eventful.files(pack, readings=readings)
    assert "Approved in part by risk-desk" in files[f"notices/{eventful.CHANGE}.md"].decode()
    page = words(files[sign_off_name(eventful.CHANGE)].decode())
    assert "for these sections only: 4.D; &lt;/script&gt;" in page
    assert "It still needs a person: 1 open finding, and 1 value withheld." in page
    assert "in prose, with 9 unconfirmed" in page and "Ruling (model-labelled): Read from a picture." in page


def test_a_notice_for_one_instrument_or_since_revoked_has_one_too():
    readings = {name: [ApprovedReading("parser", "risk-desk")] for name in ("notice-101-2030", eventful.OPEN_ENDED)}
    files = eventful.files(readings=readings)
    page = words(files[sign_off_name("notice-101-2030")].decode())
    assert f"instrument {eventful.isin(1)} from 2030-02-11 ±33%" in page and eventful.isin(2) not in page
    assert f"{eventful.REVOKING} has since replaced" in files[sign_off_name(eventful.OPEN_ENDED)].decode()


def test_a_pdfs_page_is_shown_with_the_cell_outlined(tmp_path):
    path = tmp_path / "guide.pdf"
    path.write_bytes(invented.pdf())
    files = invented.files(path, readings={"guide-4": [ApprovedReading("parser", "risk-desk")]})
    page = files[sign_off_name("guide-4")].decode()
    assert re.findall(r'<image href="\.\./([^"]+)"', page) == [name for name in files if name.endswith(".png")]
    assert '<rect x="300" y="400" width="80" height="20"/>' in page


def test_a_row_with_a_merged_label_brings_the_row_that_has_it():
    text = "\tKind\tCap\nNorth\tsmall\t1\n\tlarge\t2\nSouth\tsmall\t3\n\tmiddling\t4\n\tlarge\t5\n"
    (excerpt,) = Transcript(read_transcript(text).blocks).excerpts([6])
    assert [(row["line"], row["role"]) for row in excerpt["rows"]] == [(1, "header"), (4, "context"), (6, "cited")]
