"""What a doubt withholds, and what it leaves alone."""

from dataclasses import replace

import pytest

from borsa_rules.model.document import Place
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.source import Source
from tests.writing import (
    BASE,
    CERTIFICATES,
    SHARES,
    History,
    X,
    Y,
    Z,
    approved,
    check_expectations,
    entry,
    guide,
    notice,
    prose,
    read,
)

LIMITS = "1 - MTA MARKET\n\nA - Price variation limits\n\n"
SIZES = "B - Quantity limits\n\n1. The maximum quantity of an order is ~~300~~ 350*EMS.\n\n"
BANDS = "2 - SEDEX MARKET\n\nA - Price variation limits\n\nReference price | Y\n0.0501 - 2 | ~~±60%~~ ±55%\n\n"
QUANTITY = "order.max_quantity"
WITHHELD = ["unresolved"] * 3
# No lexicon knows the word "zufolando".
UNCLEAR = "sul mercato MTA il parametro Y dei warrant passa zufolando dal 25% al 20%."
ALFA, BETA = "IT000000ALF1", "IT000000BET2"


def certificates(history, **facts):
    return history.value(Y, market="sedex", reference_price=1, **facts)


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
    assert (history.value("order.max_quantity"), certificates(history)) == ("300", "60")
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


@pytest.mark.parametrize(("about", "expected"), [(("mta", "price_limit"), "60"), ((), "unresolved")])
def test_a_picture_withholds_what_its_headings_name(about, expected):
    record = read(notice(LIMITS + "omissis"))
    picture = Finding(Code.PICTURE, "A picture.", (Source(record.identity.id, place=Place(page=1)),), about=about)
    history = History(BASE, replace(record, findings=[picture]))
    assert (warrants(history), certificates(history)) == (
        ["unresolved"] * 3,
        expected,
    )


def test_a_doubt_in_a_notice_withholds_every_family_of_its_markets_part_and_no_other_market():
    text = notice(LIMITS + " | Y\nlunar warrants | ~~±25%~~ ±20%\n\n" + SIZES + BANDS)
    plain = History(BASE, text.replace("lunar ", ""))
    assert (warrants(plain), plain.value(QUANTITY), certificates(plain)) == (["80", "20", "8"], "350", "55")
    history = History(BASE, text)
    assert (warrants(history), history.value(QUANTITY), certificates(history)) == (WITHHELD, "unresolved", "55")
    assert (warrants(history, on="2030-03-03"), history.value(QUANTITY, on="2030-03-03")) == (["80", "25", "8"], "300")


def test_a_doubt_whose_market_is_unclear_withholds_every_market():
    history = History(BASE, prose("Dal 10 giugno 2030 il parametro Y degli zufoli è pari al 20%."))
    assert (warrants(history, on="2030-06-10"), certificates(history, on="2030-06-10")) == (WITHHELD, "unresolved")
    assert history.value(QUANTITY, on="2030-06-10") == "300"


def test_a_part_is_withheld_from_the_earliest_of_its_days():
    clear = "Dal 10 giugno 2030 sul mercato MTA il parametro Z dei warrant passa dall'8% al 7%."
    history = History(BASE, prose(f"{clear}\n\nDal 17 giugno 2030 {UNCLEAR}"))
    assert [warrants(history, on=day) for day in ("2030-06-09", "2030-06-10")] == [["80", "25", "8"], WITHHELD]


def test_a_withheld_answer_gives_the_value_that_held_before():
    answer = History(BASE, prose(f"Dal 10 giugno 2030 {UNCLEAR}")).answer(Y, on="2030-06-10", instrument="warrant")
    assert (answer["status"], answer["value"], answer["last_known"]["up"]) == ("unresolved", None, "25")


@pytest.mark.parametrize("state", ["published", "approved", "withheld"])
@pytest.mark.parametrize(("published", "eve", "first"), [(6, 5, 6), (20, 9, 10)], ids=["before it", "after it"])
def test_a_doubt_also_withholds_all_of_a_cited_notice_from_the_earlier_date(state, published, eve, first):
    verb = "è zufolando" if state == "withheld" else "è"
    cited = prose(f"Dal 10 giugno 2030 sul mercato MTA il quantitativo massimo degli ordini {verb} pari a 200*EMS.")
    citing = prose(
        "Si fa seguito all'Avviso n. 201 del 3 giugno 2030.\n\n"
        "Dal 24 giugno 2030 sul mercato SeDeX il parametro Y passa zufolando al 20%.",
        number=202,
        day=f"{published} giugno 2030",
    )
    own = [approved("notice-201-2030", entry("200 EMS", "2030-06-10", "200*EMS", QUANTITY))]
    history = History(BASE, cited, citing, changesets=own if state == "approved" else [])
    assert [history.value(QUANTITY, on=f"2030-06-{day:02}") for day in (eve, first, 30)] == ["300", *["unresolved"] * 2]
    assert (certificates(history, on="2030-06-24"), warrants(history, on="2030-06-24")) == (
        "unresolved",
        ["80", "25", "8"],
    )


@pytest.mark.parametrize(
    ("words", "spoilt", "expected"),
    [
        ("warrants", "lunar warrants", ["unresolved", "unresolved", "350", "55"]),
        ("an order", "a lunar order", ["45", "11", "unresolved", "55"]),
        ("Above 40", "Above 40 moons", ["45", "11", "350", "unresolved"]),
        ("350*EMS.", "350*EMS.\n\n    2. Brokers must wait 45 seconds.", ["45", "11", "unresolved", "55"]),
        ("350*EMS.", "350*EMS.\n\n    Moon phase | Surcharge\n    full | 13%", ["45", "11", "unresolved", "55"]),
    ],
    ids=["row", "sentence", "band", "a duration left over", "a percentage left over"],
)
def test_a_doubt_in_a_whole_guide_withholds_its_section_alone(words, spoilt, expected):
    body = (SHARES + CERTIFICATES).replace("±12%", "±11%").replace("300*", "350*").replace("±60%", "±55%")
    history = History(BASE, guide(body.replace(words, spoilt), version=2, day="4 March 2030"))
    found = [history.value(name, instrument="share") for name in (X, Y, QUANTITY)]
    assert [*found, certificates(history)] == expected


def for_instruments(text):
    return History(BASE, prose(text, subject="Limiti di variazione dei prezzi", company="ALFA"))


def test_a_doubt_on_a_named_instrument_withholds_that_isin_until_its_last_day():
    text = f"Dal 10 al 12 giugno 2030 sul mercato MTA il parametro Y delle azioni con ISIN {ALFA} è pari al 50%."
    for document, during in ((text, "50"), (text.replace("è pari", "è zufolando pari"), "unresolved")):
        history = for_instruments(document)
        found = [history.value(Y, instrument="share", isin=ALFA, on=f"2030-06-{day:02}") for day in (9, 10, 12, 13)]
        assert found == ["12", during, during, "12"]
        others = [history.value(Y, instrument="share", on="2030-06-10", **facts) for facts in ({}, {"isin": BETA})]
        assert others == ["12", "12"]


BY_ISIN = (
    "Dal 10 giugno 2030 sul mercato MTA si applicano i seguenti limiti:\n\n"
    f"Codice ISIN | Parametro Y | Parametro Z\n{ALFA} | ±50% | ±20%\n{BETA} | ±30% | ±15%"
)


def by_isin(history):
    asked = ({"isin": ALFA}, {"isin": BETA}, {})
    return [[history.value(name, instrument="share", on="2030-06-10", **facts) for name in (Y, Z)] for facts in asked]


def test_a_table_with_a_row_for_each_isin_gives_each_its_limits():
    history = for_instruments(BY_ISIN)
    assert (by_isin(history), history.codes) == ([["50", "20"], ["30", "15"], ["12", "4"]], [])


def test_a_damaged_row_of_that_table_withholds_its_isin_and_no_general_rule():
    _, beta, general = by_isin(for_instruments(BY_ISIN.replace("±30%", "±30.5.1%")))
    assert (beta, general) == (["unresolved"] * 2, ["12", "4"])


def test_a_topic_that_is_withheld_twice_has_one_blanket_rule():
    second = prose(f"Dal 17 giugno 2030 {UNCLEAR}", number=202, day="6 giugno 2030")
    history = History(BASE, prose(f"Dal 10 giugno 2030 {UNCLEAR}"), second)
    rules = [rule for rule in history.assembly.pack["rules"] if (rule["parameter"], rule["market"]) == (Y, "mta")]
    for day in ("2030-06-10", "2030-06-17"):
        in_force = [rule for rule in rules if rule["valid_from"] <= day <= (rule["valid_to"] or day)]
        assert [rule["status"] for rule in in_force if not rule["scope"]] == ["unresolved"]
        assert warrants(history, on=day) == WITHHELD
    assert check_expectations(history.assembly.timeline) == []
