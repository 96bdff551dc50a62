"""What the lexicon makes of a label, and the layout of its files."""

from pathlib import Path

import pytest

from borsa_rules.model.scope import Scope
from borsa_rules.normalize.words import lexicon
from tests.writing import Y, guide, notice, read


def cases(label):
    record = read(notice(f"1 - MTA MARKET\n\nA - Price variation limits\n\n | Y\n{label} | ±20%"))
    return [statement.scope for statement in record.statements if statement.parameter == Y] or record.doubts[0].words


def test_a_person_can_diff_the_terms():
    files = list(Path(lexicon.__file__).with_name("terms").glob("*.toml"))
    assert files
    assert max(len(line) for file in files for line in file.read_text("utf-8").splitlines()) <= 120


@pytest.mark.parametrize(
    ("label", "facts"),
    [
        ("obbligazione convertibile", {"instrument": "convertible_bond"}),
        ("convertible bond", {"instrument": "convertible_bond"}),
        ("shares unless FTSE MIB shares", {"instrument": "share"}),
        ("warrants other than SPACs", {"spac": False, "instrument": "warrant"}),
        ("warrant diversi dalle SPAC", {"spac": False, "instrument": "warrant"}),
        ("warrants, including those of the STAR segment", {"instrument": "warrant"}),
        ("warrants in other currencies", {"instrument": "warrant", "currency": {"not": ["EUR"]}}),
        ("warrants both in the auction phase and in continuous trading", {"instrument": "warrant"}),
    ],
)
def test_what_a_label_names(label, facts):
    assert cases(label) == [Scope.from_json(facts)]


@pytest.mark.parametrize(
    ("label", "word"), [("green warrants", "green"), ("convertable bonds", "convertable"), ("warrents", "warrents")]
)
def test_no_word_is_taken_for_one_that_is_spelt_nearly_alike(label, word):
    assert cases(label) == (word,)


def test_a_formula_keeps_its_letter_when_a_user_gives_the_word_another_meaning():
    terms = lexicon.Lexicon([("lexicon.toml", 'term = [{ en = "y" }]')])
    table = "Instrument | Price variation\nwarrants | exceeding an absolute value of 1.5Y%"
    body = f"1 - MTA MARKET\n\nE - Stressed market conditions\n\n{table}"
    (statement,) = read(guide(body), terms).statements
    assert (statement.parameter, str(statement.outcome.factor), statement.outcome.of) == ("stress.price_move", "1.5", Y)
