"""How an excerpt, a Notice in prose or a whole Guide amends the rules in force."""

import pytest

from tests.writing import BASE, CERTIFICATES, SHARES, History, X, Y, guide, notice, typed

PART = "1 - MTA MARKET\n\nomissis\n\nA - Price variation limits\n\n"
BANDS = "5 - SEDEX MARKET\n\nA - Price variation limits\n\nb) limit for contracts from the static price:\n\nReference price | Maximum variation\n"


def by_price(history, *prices):
    return [history.value(Y, market="sedex", reference_price=price) for price in prices]


@pytest.mark.parametrize("cell", ["±13%", "~~±12%~~ ±13%", "±13% ~~±12%~~", "±13~~12~~%", "±~~12~~13%", "±1~~2~~3%"])
def test_an_excerpt_changes_one_row_from_its_date(cell):
    history = History(BASE, notice(PART + f" | Y\nother shares | {cell}"))
    assert [history.value(Y, instrument="share", on=day) for day in ("2030-03-03", "2030-03-04")] == ["12", "13"]
    assert [history.value(Y, instrument=one) for one in ("ftse_mib_share", "warrant")] == ["6", "25"]
    assert history.value(X, instrument="share") == "45"
    assert history.answer(Y, instrument="share", on="2030-02-01")["valid_to"] == "2030-03-03"
    assert (history.changes_on("2030-03-04"), history.codes) == ([("changed", "±12%", "±13%")], [])


def test_a_new_row_is_added_and_a_struck_one_repealed():
    history = History(BASE, notice(PART + " | Y\nrights | ±31%\n~~warrants~~ | ~~±25%~~"))
    assert [history.value(Y, instrument=one) for one in ("right", "warrant", "share")] == ["31", "unknown", "12"]
    assert sorted(history.changes_on("2030-03-04")) == [
        ("added", "not stated", "±31%"),
        ("removed", "±25%", "not stated"),
    ]


def test_a_wider_row_replaces_the_rows_that_it_takes_in():
    history = History(BASE, notice(PART + " | Y\nshares | ±14%"))
    assert [history.value(Y, instrument=one) for one in ("ftse_mib_share", "share")] == ["14", "14"]


def test_a_general_rule_restated_leaves_its_exceptions():
    star = "\n    2. In the STAR segment the maximum quantity of an order is 700*EMS."
    history = History(
        guide(SHARES + star),
        notice("1 - MTA MARKET\n\nB - Quantity limits\n\nThe maximum quantity of an order is 350*EMS."),
    )
    assert [history.value("order.max_quantity", **facts) for facts in ({}, {"segment": "star"})] == ["350", "700"]


def test_one_band_of_a_table_leaves_the_others():
    history = History(BASE, notice(BANDS + "... | ...\n0.0501 - 2 | ±65%\nomissis |"))
    assert by_price(history, "0.05", "0.05005", 2, 3) == ["120", "65", "65", "35"]
    assert history.codes == []


def test_a_moved_edge_changes_only_the_prices_between():
    history = History(
        BASE,
        notice(BANDS + "Up to 0.05 | ±120%\n0.0501 - ~~2~~ 5 | ±60%\n~~2.0001~~ 5.0001 - 40 | ±35%\nAbove 40 | ±15%"),
    )
    assert by_price(history, 2, 4, 6) == ["60", "60", "35"]
    (change,) = [one for one in history.changes if one["effective"] == "2030-03-04"]
    assert change["scope"] == {"market": "sedex", "reference_price": {"above": "2", "to": "5"}}


def test_a_table_on_another_price_replaces_the_old_one_whole():
    history = History(BASE, notice(BANDS.replace("Reference price", "Static price") + "Up to 9 | ±50%\nAbove 9 | ±10%"))
    assert history.value(Y, market="sedex", static_price=20) == "10"
    assert history.value(Y, market="sedex", reference_price=1) == "missing_facts"


def test_what_a_whole_guide_no_longer_states_is_unresolved_and_ends_once_that_is_accepted():
    documents = BASE, guide(SHARES, version=2, day="4 March 2030")
    history = History(*documents)
    assert (by_price(history, 1), history.codes) == (["unresolved"], ["rule_vanished"])
    accepted = History(*documents, accept={history.assembly.open_findings[0].id: "it"})
    assert (by_price(accepted, 1), accepted.codes) == (["unknown"], [])


def test_the_same_values_renamed_renumbered_and_cut_in_two_are_no_change():
    body = (
        (CERTIFICATES + SHARES)
        .replace("1 - MTA", "7 - EURONEXT MILAN")
        .replace("2.0001 - 40 | ±35%", "2.0001 - 9 | ±35%\n    9.0001 - 40 | ±35.0%")
    )
    history = History(BASE, guide(body, version=2, day="4 March 2030"))
    assert (history.changes_on("2030-03-04"), history.codes) == ([], [])


@pytest.mark.parametrize("write", [notice, lambda body: guide(body, version=2, day="4 March 2030")])
def test_one_section_may_have_its_own_date(write):
    body = (
        SHARES.replace("±12%", "±13%")
        .replace("300*EMS", "350*EMS")
        .replace("B - Quantity limits", "B - Quantity limits (in force from 1 April 2030)")
    )
    history = History(BASE, write(body + CERTIFICATES))
    assert history.value(Y, instrument="share", on="2030-03-04") == "13"
    assert [history.value("order.max_quantity", on=day) for day in ("2030-03-31", "2030-04-01")] == ["300", "350"]
    assert history.codes == []


@pytest.mark.parametrize(
    "body",
    [
        " | Y\nother shares (from 1 April 2030) | ±13%",
        " | Y\nother shares | ±13% from 1 April 2030",
        " | Y\nother shares² | ±13%\n\n² In force from 1 April 2030.",
        "This part takes effect on 1 April 2030.\n\n | Y\nother shares | ±13%",
        " | Y\nother shares | ±13%\n\nThis part takes effect on 1 April 2030.",
        "From 1 April 2030 the limit for contracts from the static price is ±13% for other shares.",
    ],
)
def test_a_row_or_a_sentence_may_give_the_date(body):
    history = History(BASE, notice(PART + body))
    assert [history.value(Y, instrument="share", on=day) for day in ("2030-03-31", "2030-04-01")] == ["12", "13"]
    assert history.codes == []


def test_a_value_with_an_end_date_gives_way_to_the_old_one():
    history = History(BASE, notice(PART + " | Y\nother shares | ±13% until 30 April 2030"))
    assert [history.value(Y, instrument="share", on=day) for day in ("2030-04-30", "2030-05-01")] == ["13", "12"]
    assert history.codes == []


def test_a_preamble_may_date_each_market():
    preamble = (
        "The changes to MTA take effect on 4 March 2030.\n\nThe changes to SeDeX take effect on 1 April 2030.\n\n"
    )
    body = typed(SHARES.replace("±12%", "±13%") + CERTIFICATES.replace("±60%", "±65%"))
    history = History(
        BASE, f"AVVISO n.5\n\n20 Febbraio 2030\n\nGuide to the Parameters, version 2: excerpt\n\n{preamble}{body}"
    )
    assert history.value(Y, instrument="share", on="2030-03-04") == "13"
    assert [history.value(Y, market="sedex", reference_price=1, on=day) for day in ("2030-03-31", "2030-04-01")] == [
        "60",
        "65",
    ]


def test_certainty_follows_the_editions_held():
    history = History(BASE, notice(PART + " | Y\nwarrants | ±26%", version=4))
    certainty = [
        history.answer(Y, instrument="share", on=day)["certainty"] for day in ("2030-01-07", "2030-02-01", "2030-03-04")
    ]
    assert certainty == ["stated", "carried", "carried"]
    assert [history.answer(Y, instrument="warrant", on=day)["certainty"] for day in ("2030-03-04", "2030-03-05")] == [
        "stated",
        "latest",
    ]
    assert [one["date_known"] for one in history.changes if one["kind"] == "changed"] == [False]
    assert "missing_editions" in [finding.code for finding in history.assembly.findings]


RULEBOOK = typed("""
    AVVISO n.9

    3 December 2029

    Amendments to the Rules. The price limits are moved to the Guide to the Parameters, with effect from 17 December 2029.

    # SeDeX Market Rules

    Sec. 210 Prices of orders

    210.1 The tick is 0.002.

    Sec. 230 Price variation limits

    ~~230.1 The limit for contracts from the static price is ±15%.~~
""")


def test_struck_values_that_move_to_the_guide_stay_in_force():
    history = History(RULEBOOK, BASE)
    assert history.value(Y, market="sedex", on="2029-12-17") == "15"
    assert history.value("tick.size", market="sedex") == "0.002"
    assert by_price(history, 1) == ["60"]
    assert sorted(kind for kind, _, _ in history.changes_on("2029-12-17")) == ["added", "moved"]
    assert history.codes == ["move_mismatch"]


def test_a_strike_without_a_move_repeals():
    assert (
        History(RULEBOOK.replace("are moved to the Guide to the Parameters", "go")).value(Y, market="sedex")
        == "unknown"
    )


def test_the_order_of_documents_does_not_matter():
    documents = [
        BASE,
        notice(PART + " | Y\nwarrants | ±26%"),
        notice(PART + " | Y\nwarrants | ±27%", version=3, number=102),
        RULEBOOK,
    ]
    forwards, backwards = History(*documents), History(*reversed(documents))
    assert forwards.assembly.pack == backwards.assembly.pack
    assert forwards.value(Y, instrument="warrant") == "27"


@pytest.mark.parametrize(
    ("sentence", "value"),
    [
        ("The maximum quantity of an order is raised from 300*EMS to 450*EMS.", "450"),
        ("The maximum quantity of an order is 450*EMS instead of 300*EMS.", "450"),
        ("The maximum quantity of an order is 450*EMS (previously 300*EMS).", "450"),
        ("Il quantitativo massimo di una proposta passa da 300*EMS a 250*EMS.", "250"),
    ],
)
def test_a_sentence_that_gives_the_old_value_too(sentence, value):
    history = History(BASE, notice(f"1 - MTA MARKET\n\nB - Quantity limits\n\n{sentence}"))
    assert (history.value("order.max_quantity"), history.codes) == (value, [])


@pytest.mark.parametrize(
    ("table", "value"),
    [
        ("Instrument | Current value | New value\nwarrants | ±25% | ±28%", "28"),
        ("Instrument | New limit | Previous limit\nwarrants | ±28% | ±25%", "28"),
        ("Instrument | Previous value\nwarrants | ±22%", "unresolved"),
    ],
)
def test_columns_of_old_and_new_values(table, value):
    history = History(BASE, notice(f"{PART}b) limit for contracts from the static price:\n\n{table}"))
    assert history.value(Y, instrument="warrant") == value
