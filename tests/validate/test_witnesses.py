"""A language that is not understood neither overrides nor disputes one that is."""

import pytest

from tests.writing import BASE, History, Y, bilingual

LIMITS = "1 - MTA MARKET\n\nA - Price variation limits\n\n"
LIMITI = "1 - MERCATO MTA\n\nA - Limiti di variazione dei prezzi\n\n"


def test_the_language_that_is_understood_stands_and_lends_its_term():
    history = History(BASE, bilingual(LIMITI + " | Y\nbuoni lunari | ±20%", LIMITS + " | Y\nwarrants | ±20%"))
    answer = history.answer(Y, instrument="warrant")
    assert (answer["value"]["up"], answer["disputed"], history.codes) == ("20", False, [])
    (finding,) = history.assembly.findings
    assert (finding.code, finding.words) == ("not_understood", ("buoni", "lunari"))
    assert finding.proposals[0].entry == {"it": "buoni lunari", "facts": {"instrument": "warrant"}}


def test_each_language_gives_the_part_that_it_has_whole():
    italian = LIMITI + "Strumento | Parametro Y lunare\nwarrant | ±20%"
    english = LIMITS + "Instrument | Y Parameter\nlunar notes | ±20%"
    history = History(BASE, bilingual(italian, english))
    assert [history.value(Y, instrument=kind) for kind in ("warrant", "share")] == ["20", "12"]


@pytest.mark.parametrize(("cell", "value"), [("nessuna soglia lunare", "no_limit"), ("±2520%", "unresolved")])
def test_unknown_words_yield_and_a_damaged_figure_does_not(cell, value):
    italian = LIMITI + f" | Y\naltre azioni | ±11%\nwarrant | {cell}"
    english = LIMITS + " | Y\nother shares | ±11%\nwarrants | not applied"
    assert History(BASE, bilingual(italian, english)).value(Y, instrument="warrant") == value


def test_a_reading_that_passed_over_words_does_not_prevail_against_other_cases():
    italian = LIMITI + "Agli strumenti ben lontani SPAC si applica:\n\nStrumento | Y\nwarrant | ±20%"
    english = LIMITS + "To instruments other than SPACs this applies:\n\nLunar | Y\nwarrants | ±20%"
    history = History(BASE, bilingual(italian, english))
    assert history.value(Y, instrument="warrant", spac=False) != "25"
