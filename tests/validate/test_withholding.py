"""What a doubt withholds, and what it leaves alone."""

from dataclasses import replace

import pytest

from borsa_rules.model.document import Place
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.source import Source
from tests.writing import BASE, CERTIFICATES, SHARES, History, X, Y, Z, guide, notice, prose, read

LIMITS = "1 - MTA MARKET\n\nA - Price variation limits\n\n"


def warrants(history, **facts):
    return [history.value(name, instrument="warrant", **facts) for name in (X, Y, Z)]


@pytest.mark.parametrize(
    "table",
    [
        "Instrument | Corridor\nwarrants | ~~±25%~~ ±20%",
        " | Y\nlunar notes | ~~±25%~~ ±20%",
        " | X | Y | Z\nlunar notes | ±80% | ~~±25%~~ ±20% | ±8%",
        " | Y\nlunar warrants | ±25%\nother shares | ~~±12%~~ ±11%",
    ],
    ids=["header", "label", "all figures of one held row", "an unmarked figure that is held"],
)
def test_held_figures_do_not_narrow_what_an_unknown_word_withholds(table):
    history = History(BASE, notice(LIMITS + table))
    assert [*warrants(history), history.value(Y, instrument="share")] == ["unresolved"] * 4
    assert warrants(history, on="2030-03-03") == ["80", "25", "8"]
    assert (history.value("order.max_quantity"), history.value(Y, market="sedex", reference_price=1)) == ("300", "60")
    assert len(history.codes) == 1


def test_an_inserted_word_is_a_doubt_though_no_figure_changes():
    history = History(BASE, notice(LIMITS + " | Y\nwarrants <u>of the STAR segment</u> | ±25%"))
    assert (warrants(history), history.codes) == (["unresolved"] * 3, ["unread_change"])


def test_a_finding_says_what_is_withheld_from_when_and_which_words_stopped_the_parser():
    (finding,) = History(BASE, notice(LIMITS + " | Y\nlunar notes | ~~±25%~~ ±20%")).assembly.open_findings
    told = finding.to_json()
    assert sorted(told["withheld"], key=lambda one: one["parameter"]) == [
        {"parameter": name, "market": "mta", "scope": {}, "from": "2030-03-04"} for name in sorted((X, Y, Z))
    ]
    assert told["words"] == ["lunar"]


def test_an_undated_notice_withholds_from_the_day_it_was_published():
    history = History(BASE, prose("Sul mercato MTA il parametro Y dei warrant passa dal 25% al 20%."))
    assert [history.value(Y, instrument="warrant", on=day) for day in ("2030-06-02", "2030-06-03")] == [
        "25",
        "unresolved",
    ]


def test_a_verb_with_no_figure_is_a_doubt():
    text = "Dal 10 giugno 2030 i limiti di variazione dei prezzi dei warrant del mercato MTA sono ampliati."
    history = History(BASE, prose(text))
    assert (warrants(history, on="2030-06-10"), history.codes) == (["unresolved"] * 3, ["unread_change"])
    assert [history.value(name, instrument="share", on="2030-06-10") for name in (Y, "order.max_quantity")] == [
        "unresolved",
        "300",
    ]


def test_an_iceberg_sentence_also_withholds_the_family_that_its_heading_names():
    body = "1 - MTA MARKET\n\nB - Quantity limits\n\n2. For lunar notes the minimum countervalue of iceberg orders is EUR 9,000."
    history = History(BASE, notice(body))
    assert (history.value("order.max_quantity"), history.value("iceberg.min_value")) == ("unresolved", "unresolved")
    assert warrants(history) == ["80", "25", "8"]


def test_a_guide_cut_short_repeals_nothing():
    more = SHARES.replace("1 - MTA", "3 - AIM ITALIA")
    history = History(guide(SHARES + CERTIFICATES + more), guide(SHARES, version=2, day="4 March 2030"))
    assert history.value(Y, market="sedex", reference_price=1) == "unresolved"
    assert history.codes == ["rule_vanished"]


@pytest.mark.parametrize(("about", "certificates"), [(("mta", "price_limit"), "60"), ((), "unresolved")])
def test_a_picture_withholds_what_its_headings_name(about, certificates):
    record = read(notice(LIMITS + "omissis"))
    picture = Finding(Code.PICTURE, "A picture.", (Source(record.identity.id, place=Place(page=1)),), about=about)
    history = History(BASE, replace(record, findings=[picture]))
    assert (warrants(history), history.value(Y, market="sedex", reference_price=1)) == (
        ["unresolved"] * 3,
        certificates,
    )
