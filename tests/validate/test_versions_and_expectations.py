"""The checks of a document against the history before it, and the built-in expectation suite."""

from dataclasses import replace
from decimal import Decimal

import pytest

from borsa_rules.history.timeline import Timeline
from borsa_rules.model.document import Place
from borsa_rules.model.edition import Edition
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source
from tests.writing import BASE, CERTIFICATES, SHARES, History, Y, check_expectations, guide, notice, read

ROW = "1 - MTA MARKET\n\nA - Price variation limits\n\n | Y\nother shares | "


def test_a_struck_value_must_be_the_one_held():
    history = History(BASE, notice(ROW + "~~±11%~~ ±13%"))
    (finding,) = history.assembly.open_findings
    assert (finding.code, [source.document for source in finding.sources]) == (
        "old_value_mismatch",
        ["notice-101-2030", "guide-1"],
    )
    assert history.value(Y, instrument="share") == "unresolved"
    assert History(*history.documents, accept={finding.id: "it"}).value(Y, instrument="share") == "13"


def test_a_whole_guides_struck_value_may_come_from_a_missing_edition():
    later = guide(SHARES.replace("±12%", "~~±11%~~ ±13%") + CERTIFICATES, version=5, day="4 March 2030")
    assert History(BASE, later).codes == []


@pytest.mark.parametrize(
    ("cell", "codes"), [("±120%", ["implausible_jump"]), ("±1.2%", ["implausible_jump"]), ("±24%", [])]
)
def test_an_implausible_jump_is_flagged(cell, codes):
    assert History(BASE, notice(ROW + cell)).codes == codes


def test_a_page_that_cannot_be_read_leaves_everything_unresolved_until_accepted():
    record = read(notice(ROW + "±13%"))
    record.statements = [
        replace(statement, sources=(replace(statement.sources[0], place=Place(page=2)),))
        for statement in record.statements
    ]
    record.findings.append(
        Finding(Code.UNREADABLE_PAGE, "Page 3 is an image.", (Source(record.identity.id, place=Place(page=3)),))
    )
    history = History(BASE, record)
    assert [history.value(Y, instrument=name) for name in ("share", "warrant")] == ["unresolved"] * 2
    assert history.value(Y, market="sedex", reference_price=1) == "unresolved"
    accepted = History(BASE, record, accept={record.findings[0].id: "it"})
    assert [accepted.value(Y, instrument=name) for name in ("share", "warrant")] == ["13", "25"]


def test_a_cell_that_two_readers_see_differently_is_unresolved():
    record = read(notice(ROW + "±13%"))
    record.findings.append(Finding(Code.READER_DISAGREEMENT, "Camelot reads 18.", record.statements[0].sources))
    assert History(BASE, record).value(Y, instrument="share") == "unresolved"


def played(record):
    dated = tuple(replace(statement, effective=record.identity.effective) for statement in record.statements)
    return Timeline([Edition(record.identity, dated)]).play()


def band(**edges):
    return Scope.from_json({"reference_price": edges})


def test_a_sound_guide_meets_the_expectations():
    assert check_expectations(played(read(BASE))) == []


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda statement: replace(statement, outcome=replace(statement.outcome, unit="lots")), "unit"),
        (lambda statement: replace(statement, outcome=replace(statement.outcome, up=Decimal(0))), "not positive"),
        (
            lambda statement: replace(statement, outcome=replace(statement.outcome, up=Decimal(99999))),
            "beyond the range",
        ),
        (lambda statement: replace(statement, sources=(Source("guide-1"),)), "no source"),
        (lambda statement: replace(statement, scope=band(above="3", to="40")), "gap"),
        (lambda statement: replace(statement, scope=band(above="1", to="40")), "overlaps"),
    ],
)
def test_each_expectation_can_fail(spoil, fault):
    record = read(guide(CERTIFICATES))
    record.statements[2] = spoil(record.statements[2])
    (finding,) = check_expectations(played(record))
    assert fault in finding.message


def test_two_rules_for_the_same_cases_fail():
    record = read(guide(ROW + "±9%"))
    timeline = played(record)
    (held,) = timeline.steps[0].after.values()
    held.append(replace(held[0]))
    (finding,) = check_expectations(timeline)
    assert "conflicts" in finding.message
