"""A ruling outranks what the parser reads, and settles its doubts."""

import pytest

from borsa_rules.model.corrections import Corrections
from borsa_rules.model.errors import InputError
from tests.writing import BASE, History, Y, notice, ruling

ROW = "1 - MTA MARKET\n\nA - Price variation limits\n\n | Y\n"


def test_a_ruling_settles_the_finding_and_is_cited():
    history = History(BASE, notice(ROW + "lunar notes | ~~±25%~~ ±20%"), rulings=ruling("±20%"))
    answer = history.answer(Y, instrument="warrant")
    assert (answer["value"]["up"], history.codes) == ("20", [])
    assert answer["sources"][0]["ruling"] == {"reason": "As the page has it.", "labelled_by": "test"}


def test_it_outranks_a_clean_reading_and_the_conflict_is_a_finding():
    history = History(BASE, notice(ROW + "warrants | ~~±25%~~ ±20%"), rulings=ruling("±21%"))
    assert (history.value(Y, instrument="warrant"), history.codes) == ("21", ["ruling_conflict"])


def test_a_ruling_with_an_end_gives_way():
    rulings = ruling("+30%/-20%", more="from = 2030-03-04\nto = 2030-03-08")
    history = History(BASE, notice(ROW + "other shares | ±12%"), rulings=rulings)
    assert [history.value(Y, instrument="warrant", on=day) for day in ("2030-03-08", "2030-03-09")] == ["30/20", "25"]


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (ruling("20 lots"), "takes one figure in percent"),
        (ruling("±1,000%"), "no thousands marks"),
        (ruling("±20%", facts='instrument = "warrant"'), "must give the market"),
        (ruling("±20%", facts='market = "moon"'), "moon"),
        (ruling("±20%", parameter="price_limit.lunar"), "price_limit.lunar"),
        (ruling("±20%", more="from = 2030-03-04\nto = 2030-03-01"), "before it starts"),
        (ruling("±20%", more="from = 2030-03-04\nto = 9999-12-31"), "to: .*2999-12-31"),
        (ruling("±20%", more="from = 0001-01-01"), "from: .*1900-01-01"),
    ],
)
def test_a_bad_ruling_is_named(entry, cause):
    with pytest.raises(InputError, match=f"corrections.toml.*ruling no. 2.*{cause}"):
        Corrections.parse([("corrections.toml", ruling("±20%") + entry)])
