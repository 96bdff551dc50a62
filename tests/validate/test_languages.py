"""Italian against English. A language that is not understood neither overrides nor disputes one that is."""

import pytest

from tests.writing import BASE, SHARES, History, Y, bilingual, guida, guide

ITALIAN = "1 - MERCATO SEDEX\n\nA - Limiti di variazione dei prezzi\n\nPrezzo di riferimento | Parametro Y\nFino a 1.000,0 | ±7,5%\nSuperiore a 1.000,0 | ±4%"
ENGLISH = "1 - SEDEX MARKET\n\nA - Price variation limits\n\nReference price | Y Parameter\nUp to 1000 | +/- 7.50 %\nMore than 1000 | ±4%"
LIMITS = "1 - MTA MARKET\n\nA - Price variation limits\n\n"
LIMITI = "1 - MERCATO MTA\n\nA - Limiti di variazione dei prezzi\n\n"
LOW = {"market": "sedex", "reference_price": 5}


def test_spelling_of_numbers_is_no_difference():
    history = History(bilingual(ITALIAN, ENGLISH))
    answer = history.answer(Y, **LOW)
    assert (history.codes, answer["disputed"], [one["language"] for one in answer["sources"]]) == (
        [],
        False,
        ["it", "en"],
    )


@pytest.mark.parametrize(
    "english",
    [
        ENGLISH.replace("7.50", "8.50"),
        ENGLISH.replace("7.50", "8.50").replace("±4%", "±5%"),
        ENGLISH.replace("Up to 1000 | +/- 7.50 %", "~~Up to 1000~~ | ~~±7.5%~~"),
        ENGLISH.replace("1000", "900"),
        ENGLISH.replace("limits", "limits (in force from 8 April 2030)"),
    ],
    ids=["value", "two values", "struck", "edge", "date"],
)
def test_the_italian_is_published_as_disputed_with_one_finding(english):
    history = History(bilingual(ITALIAN, english))
    (finding,) = history.assembly.open_findings
    assert (finding.code, {source.language for source in finding.sources}) == ("language_mismatch", {"it", "en"})
    assert (history.value(Y, on="2030-03-04", **LOW), history.answer(Y, **LOW)["disputed"]) == ("7.5", True)


@pytest.mark.parametrize(("use", "value"), [("it", "7.5"), ("en", "8.5")])
def test_a_review_settles_it(use, value):
    text = bilingual(ITALIAN, ENGLISH.replace("7.50", "8.50"))
    history = History(text, accept={History(text).assembly.open_findings[0].id: use})
    assert (history.value(Y, **LOW), history.answer(Y, **LOW)["disputed"], history.codes) == (value, False, [])


def test_an_acceptance_does_not_cover_a_different_value():
    accepted = History(bilingual(ITALIAN, ENGLISH.replace("7.50", "8.50"))).assembly.open_findings[0].id
    assert History(bilingual(ITALIAN, ENGLISH.replace("7.50", "9.50")), accept={accepted: "it"}).codes == [
        "language_mismatch"
    ]


def test_an_impossible_italian_value_is_unresolved():
    history = History(bilingual(ITALIAN.replace("±7,5%", "±00%"), ENGLISH))
    assert (history.value(Y, **LOW), history.codes) == ("unresolved", ["language_mismatch"])


def test_a_row_in_english_alone_is_disputed():
    history = History(
        bilingual(ITALIAN, ENGLISH + "\n\nB - Quantity limits\n\nThe maximum quantity of an order is 20*EMS.")
    )
    answer = history.answer("order.max_quantity", market="sedex")
    assert (answer["value"]["amount"], answer["disputed"], history.codes) == ("20", True, ["language_mismatch"])


def test_the_two_files_of_one_guide_pair_up():
    history = History(guida(ITALIAN), guide(ENGLISH.replace("7.50", "8.50")))
    assert (history.value(Y, **LOW), history.codes) == ("7.5", ["language_mismatch"])


def test_the_italian_date_prevails():
    history = History(guida(ITALIAN, day="14 gennaio 2030"), guide(ENGLISH))
    assert [history.value(Y, on=day, **LOW) for day in ("2030-01-13", "2030-01-14")] == ["unknown", "7.5"]
    assert history.codes == ["language_mismatch"]


def test_an_italian_edition_after_an_english_one_shows_no_change():
    italian = SHARES
    for english, translated in {
        "MTA MARKET": "MERCATO MTA",
        "Price variation limits": "Limiti di variazione dei prezzi",
        "Instrument": "Strumento",
        "FTSE MIB shares": "azioni del FTSE MIB",
        "other shares": "altre azioni",
        "warrants": "warrant",
        "Quantity limits": "Limiti di quantità",
        "The maximum quantity of an order is": "Il quantitativo massimo di una proposta è",
    }.items():
        italian = italian.replace(english, translated)
    history = History(guide(SHARES), guida(italian, version=2, day="4 marzo 2030"))
    assert (history.changes_on("2030-03-04"), history.codes) == ([], [])
    assert History(BASE).value(Y, instrument="share") == history.value(Y, instrument="share") == "12"


def test_the_language_that_is_understood_stands():
    history = History(BASE, bilingual(LIMITI + " | Y\nbuoni lunari | ±20%", LIMITS + " | Y\nwarrants | ±20%"))
    answer = history.answer(Y, instrument="warrant")
    assert (answer["value"]["up"], answer["disputed"], history.codes) == ("20", False, [])
    (finding,) = history.assembly.findings
    assert (finding.code, finding.words) == ("not_understood", ("buoni", "lunari"))
    assert history.value(Y, instrument="share") == "12"


def test_two_halves_that_are_understood_make_no_whole():
    italian = LIMITI + "Strumento | Parametro Y lunare\nwarrant | ±20%"
    english = LIMITS + "Instrument | Y Parameter\nlunar notes | ±20%"
    history = History(BASE, bilingual(italian, english))
    assert [history.value(Y, instrument=kind) for kind in ("warrant", "share")] == ["unresolved"] * 2
    assert {finding.words for finding in history.assembly.open_findings} == {("lunare",), ("lunar",)}


@pytest.mark.parametrize("cell", ["nessuna soglia lunare", "±2520%"])
def test_an_unreadable_italian_cell_yields_to_the_english_only_after_a_review(cell):
    italian = LIMITI + f" | Y\naltre azioni | ±11%\nwarrant | {cell}"
    english = LIMITS + " | Y\nother shares | ±11%\nwarrants | not applied"
    history = History(BASE, bilingual(italian, english))
    assert (history.value(Y, instrument="warrant"), history.codes) == ("unresolved", ["language_mismatch"])
    accepted = History(*history.documents, accept={history.assembly.open_findings[0].id: "en"})
    assert [accepted.value(Y, instrument=kind) for kind in ("warrant", "share")] == ["no_limit", "11"]


def test_a_reading_that_passed_over_words_does_not_prevail_against_other_cases():
    italian = LIMITI + "Agli strumenti ben lontani SPAC si applica:\n\nStrumento | Y\nwarrant | ±20%"
    english = LIMITS + "To instruments other than SPACs this applies:\n\nLunar | Y\nwarrants | ±20%"
    history = History(BASE, bilingual(italian, english))
    assert history.value(Y, instrument="warrant", spac=False) == "unresolved"
