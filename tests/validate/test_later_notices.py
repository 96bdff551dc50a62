"""A Notice about an earlier one is held back with the parser's guess, and published through `replaces`."""

import pytest

from tests.writing import BASE, History, Y, approved, entry, prose

LIMIT = "sul mercato MTA il parametro Y dei warrant"
CHANGE = prose(f"Dal 17 giugno 2030 {LIMIT} passa dal 25% al 20%.")
MEASURE = prose(f"Dal 4 al 14 giugno 2030 {LIMIT} è pari al 40%.")
EARLIER = "Avviso n. 201 del 3 giugno 2030"
DAYS = ("2030-06-07", "2030-06-12", "2030-06-17", "2030-07-01")
FIRST, SECOND = "notice-201-2030", "notice-202-2030"
WITHHELD = " ".join(["unresolved"] * len(DAYS))


def later(text, subject="Parametri di negoziazione"):
    return prose(text, number=202, day="6 giugno 2030", subject=subject)


def limits(history):
    return " ".join(history.value(Y, instrument="warrant", on=day) for day in DAYS)


@pytest.mark.parametrize(
    ("first", "text", "expected"),
    [
        (
            CHANGE,
            f"L'entrata in vigore delle modifiche di cui all'{EARLIER} è posticipata al 1° luglio 2030.",
            "25 25 25 20",
        ),
        (CHANGE, f"Le modifiche di cui all'{EARLIER} sono rinviate a data da destinarsi.", "25 25 25 25"),
        (
            CHANGE,
            f"L'entrata in vigore delle modifiche di cui all'{EARLIER} è anticipata al 10 giugno 2030.",
            "25 20 20 20",
        ),
        (CHANGE, f"L'{EARLIER} è ritirato.", "25 25 25 25"),
        (MEASURE, f"Le misure di cui all'{EARLIER} sono prorogate fino al 21 giugno 2030.", "40 40 40 25"),
        (MEASURE, f"Le misure temporanee di cui all'{EARLIER} sono revocate dal 10 giugno 2030.", "40 25 25 25"),
    ],
)
def test_it_is_held_back_and_its_draft_is_right_in_either_order(first, text, expected):
    for documents in ((first, later(text)), (later(text), first)):
        history = History(BASE, *documents)
        assert (limits(history), history.codes) == (WITHHELD, ["unclear_reference"])
        assert history.draft(SECOND)["replaces"] == [FIRST]
        settled = history.with_draft_approved(SECOND)
        assert (limits(settled), settled.codes) == (expected, [])


def test_a_correction_is_held_back_with_its_figure_and_a_changeset_dates_it():
    text = later(f"Errata corrige dell'{EARLIER}: {LIMIT} è pari al 22% e non al 20%.")
    history = History(BASE, CHANGE, text)
    assert (limits(history), "unclear_reference" in history.codes) == (WITHHELD, True)
    assert [one["value"] for one in history.draft(SECOND)["changes"]] == ["±22%"]
    corrected = approved(SECOND, entry("±22%", "2030-06-17", "pari al 22%", instrument="warrant"), replaces=[FIRST])
    settled = History(BASE, CHANGE, text, changesets=[corrected])
    assert (limits(settled), settled.codes) == ("25 25 22 22", [])


def test_the_rule_cites_both():
    history = History(BASE, CHANGE, later(f"Le modifiche di cui all'{EARLIER} sono posticipate al 1° luglio 2030."))
    sources = history.with_draft_approved(SECOND).answer(Y, instrument="warrant", on="2030-07-01")["sources"]
    assert [source["document"] for source in sources] == [FIRST, SECOND]


def test_an_earlier_one_that_is_not_held_is_named():
    history = History(BASE, later(f"Le modifiche ai limiti di cui all'{EARLIER} sono posticipate al 1° luglio 2030."))
    (finding,) = history.assembly.open_findings
    assert (finding.code, "Notice no. 201 of 2030-06-03" in finding.message) == ("missing_notice", True)


def test_what_is_said_of_a_coming_change_and_not_understood_withholds_it_from_now():
    history = History(BASE, CHANGE, later(f"Le modifiche di cui all'{EARLIER} sono allunate."))
    assert (limits(history), history.codes) == (WITHHELD, ["unclear_reference"])


def test_an_extension_whose_date_is_not_understood_is_not_for_ever():
    text = f"Le misure temporanee di cui all'{EARLIER} sono prorogate. Allunaggio: 21 giugno 2030."
    assert History(BASE, MEASURE, later(text)).value(Y, instrument="warrant", on="2030-07-01") == "unresolved"


@pytest.mark.parametrize("verb", ["comunicate con", "indicate nell'", "stabilite tramite"])
def test_a_notice_is_cited_after_any_verb(verb):
    text = f"Le modifiche {verb} {EARLIER} sono posticipate al 1° luglio 2030."
    assert limits(History(BASE, CHANGE, later(text)).with_draft_approved(SECOND)) == "25 25 25 20"


def test_orders_that_are_cancelled_withdraw_no_notice():
    text = (
        "It is confirmed that the amendments in Notice no. 201 of 3 June 2030 will enter into force on 17 June 2030."
        "\n\nOpen orders will be cancelled on 14 June 2030."
    )
    history = History(BASE, CHANGE, later(text))
    assert (limits(history), limits(history.with_draft_approved(SECOND))) == (WITHHELD, "25 25 20 20")


def test_a_label_that_is_not_known_is_no_company():
    text = CHANGE.replace("Oggetto :", "Argomento :")
    assert limits(History(BASE, text)) == "25 25 20 20"
