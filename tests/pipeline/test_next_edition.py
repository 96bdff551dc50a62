"""From an approved Guide to its next edition, through the command line."""

import re
import shutil
from pathlib import Path

import pytest

from borsa_rules.extract.source_file import SourceFile
from tests.compare.typesetting import by_chromium, by_reportlab
from tests.pipeline.folder import drop, load, open_codes, open_findings, save, value
from tests.validate.editions import QUANTITY, SECOND, Edition
from tests.writing import BASE, X


@pytest.fixture
def first(desk):
    """An edition whose changeset, by a model, is approved."""
    edition = Edition()
    drop("guide", edition.text())
    save({key: item for key, item in edition.approval().items() if key not in ("approved_by", "passages")})
    assert desk("approve", "guide-1", "--by", "test", "--use", "model-labelled")[0] == 0
    return edition


def second_edition():
    edition = Edition()
    edition.lines[edition.at["miv quantity"]] = "1. The maximum quantity of an order is 950*EMS."
    edition.renumber()
    return edition.later()


def assert_only_the_changed_value_is_unconfirmed(first):
    expected = [("950", False) if fact.passage == "miv quantity" else (fact.figure, True) for fact in first.facts]
    assert [value(fact.parameter, SECOND, **fact.question) for fact in first.facts] == expected
    assert open_codes() == []


@pytest.mark.parametrize("producer", ["reportlab", "chromium"])
def test_the_next_edition_may_be_a_pdf_from_any_producer(desk, first, producer):
    document = SourceFile(Path("next.txt"), second_edition().encode(), is_pdf=False).read()
    if producer == "reportlab":
        pdf = by_reportlab(document)
    else:
        pdf = by_chromium(document, shutil.which("chromium") or pytest.skip("Chromium is not on PATH"))
    Path("sources/next.pdf").write_bytes(pdf)
    desk("build")
    assert_only_the_changed_value_is_unconfirmed(first)


def test_an_approval_is_remembered_after_its_file_and_record_are_lost(desk, first):
    drop("guide", second_edition())
    assert not Path("outputs").exists()
    desk("build")
    assert_only_the_changed_value_is_unconfirmed(first)
    desk("build", "--no-corrections")
    assert value(X, SECOND) == ("unresolved", False)


def test_approving_the_parsers_reading_keeps_the_remembered_values(desk, first):
    drop("next", second_edition())
    assert desk("approve", "guide-2", "--by", "test")[0] == 0
    desk("build")
    assert value(X, SECOND) == (first.facts[0].figure, True)
    assert value(QUANTITY, SECOND, "miv") == ("950", True)
    assert load("sources/changesets/guide-2.parser.json")["passages"]


def test_a_damaged_passage_is_refused_by_its_number(desk, first):
    content = load("sources/changesets/own.json")
    content["passages"][2]["parts"][0]["figures"] = "ten"
    save(content)
    code, _, errors = desk("build")
    assert code == 1 and "own.json, passage no. 3, parts" in errors


def test_taking_one_omission_repeals_its_rules_and_no_others(desk):
    evening = {"market": "mta", "session": "evening"}
    exception = {"parameter": QUANTITY, "facts": evening, "value": "9 EMS", "from": "2030-01-07", "line": 1}
    desk("approve", "guide-1", "--by", "test")
    content = load("sources/changesets/guide-1.parser.json")
    save(content | {"changes": [*content["changes"], exception]}, "guide-1.parser")
    later = BASE.replace("VERSION 1", "VERSION 2").replace("7 January", "3 June").replace("A - Price", "A - The price")
    later = later.replace("is 300*EMS", "shall be 300*EMS").partition("2 - SEDEX")[0]
    drop("next", later)
    desk("build")
    omitted = {"SeDeX" in one["message"]: one["id"] for one in open_findings() if one["code"] == "rule_vanished"}
    drop("last", re.sub("VERSION 2(.*)3 June", r"VERSION 3\g<1>2 September", later, flags=re.DOTALL))
    approve = ("approve", "guide-2", "--by", "test")
    desk(*approve, "--take", omitted[False], "--dismiss", omitted[True])
    desk("build")
    assert [one["id"] for one in open_findings()] == [omitted[True]]
    assert value(QUANTITY, SECOND, **evening) == ("300", True)

    Path("sources/changesets/guide-2.parser.json").unlink()
    desk(*approve, "--dismiss", omitted[False], "--take", omitted[True])
    desk("build")
    assert value(QUANTITY, SECOND, **evening) == ("unresolved", False)
    assert value(QUANTITY, SECOND) == ("300", True)
