"""What a sign of change withholds, and what it leaves alone."""

from dataclasses import replace

import pytest

from borsa_rules.model.document import Place
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.source import Source
from tests.writing import BASE, CERTIFICATES, SHARES, History, X, Y, Z, guide, notice, prose, read

LIMITS = "1 - MTA MARKET\n\nA - Price variation limits\n\n"


def warrants(history, **facts):
    return [history.value(name, instrument="warrant", **facts) for name in (X, Y, Z)]


def test_the_struck_value_picks_the_column_under_an_unknown_header():
    history = History(BASE, notice(LIMITS + "Instrument | Corridor\nwarrants | ~~±25%~~ ±20%"))
    assert warrants(history) == ["80", "unresolved", "8"]


def test_the_struck_value_picks_the_row_under_an_unknown_label():
    history = History(BASE, notice(LIMITS + " | Y\nlunar notes | ~~±25%~~ ±20%"))
    assert [history.value(Y, instrument=kind) for kind in ("warrant", "share")] == ["unresolved", "12"]


def test_a_finding_says_what_is_withheld_from_when_and_proposes_the_row():
    (finding,) = History(BASE, notice(LIMITS + " | Y\nlunar notes | ~~±25%~~ ±20%")).assembly.open_findings
    told = finding.to_json()
    assert told["withheld"] == [
        {"parameter": Y, "market": "mta", "scope": {"instrument": "warrant"}, "from": "2030-03-04"}
    ]
    assert {"en": "lunar notes", "facts": {"instrument": "warrant"}} in [found["entry"] for found in told["proposals"]]


def test_a_row_whose_figures_are_all_those_of_one_row_held_withholds_only_its_change():
    history = History(BASE, notice(LIMITS + " | X | Y | Z\nlunar notes | ±80% | ~~±25%~~ ±20% | ±8%"))
    assert (warrants(history), history.value(Y, instrument="share")) == (["80", "unresolved", "8"], "12")


def test_an_unmarked_figure_that_is_held_already_changes_nothing():
    body = LIMITS + " | Y\nlunar warrants | ±25%\nother shares | ~~±12%~~ ±11%"
    history = History(BASE, notice(body))
    assert (warrants(history), history.value(Y, instrument="share"), history.codes) == (["80", "25", "8"], "11", [])


def test_an_undated_notice_withholds_from_the_day_it_was_published():
    history = History(BASE, prose("Sul mercato MTA il parametro Y dei warrant passa dal 25% al 20%."))
    assert [history.value(Y, instrument="warrant", on=day) for day in ("2030-06-02", "2030-06-03")] == [
        "25",
        "unresolved",
    ]


def test_a_verb_with_no_figure_is_a_sign():
    text = "Dal 10 giugno 2030 i limiti di variazione dei prezzi dei warrant del mercato MTA sono ampliati."
    history = History(BASE, prose(text))
    assert (warrants(history, on="2030-06-10"), history.codes) == (["unresolved"] * 3, ["unread_change"])
    assert history.value(Y, instrument="share", on="2030-06-10") == "12"


def test_an_iceberg_sentence_leaves_other_sizes_alone():
    body = "1 - MTA MARKET\n\nB - Quantity limits\n\n2. For lunar notes the minimum countervalue of iceberg orders is EUR 9,000."
    history = History(BASE, notice(body))
    assert (history.value("order.max_quantity"), history.value("iceberg.min_value")) == ("300", "unresolved")


def test_a_guide_cut_short_repeals_nothing():
    more = SHARES.replace("1 - MTA", "3 - AIM ITALIA")
    history = History(guide(SHARES + CERTIFICATES + more), guide(SHARES, version=2, day="4 March 2030"))
    assert history.value(Y, market="sedex", reference_price=1) == "unresolved"
    assert history.codes == ["incomplete_guide"]


@pytest.mark.parametrize(("about", "certificates"), [(("mta", "price_limit"), "60"), ((), "unresolved")])
def test_a_picture_withholds_what_its_headings_name(about, certificates):
    record = read(notice(LIMITS + "omissis"))
    picture = Finding(Code.PICTURE, "A picture.", (Source(record.identity.id, place=Place(page=1)),), about=about)
    history = History(BASE, replace(record, findings=[picture]))
    assert (warrants(history), history.value(Y, market="sedex", reference_price=1)) == (
        ["unresolved"] * 3,
        certificates,
    )
