"""Words that the lexicon has never met may cost answers, but must never make one wrong."""

import random
import re

import pytest

from borsa_rules.model.errors import InputError
from tests.writing import BASE, History, X, Y, Z, notice, prose, read

SEEDS = 40
HELD = read(BASE)
CASES = {
    "table": (
        notice("""
            1 - MTA MARKET

            A - Price variation limits

            Instrument | Limit for orders from the static price | Limit for contracts from the static price | Limit for contracts from the dynamic price
            other shares | ±45% | ~~±12%~~ ±11% | ±4%
            warrants | ~~±80%~~ ±70% | ±25% | ~~±8%~~ ±9%
        """),
        [(Y, {"instrument": "share"}, "11"), (X, {"instrument": "warrant"}, "70"), (Z, {"instrument": "warrant"}, "9")],
    ),
    "bands": (
        notice("""
            2 - SEDEX MARKET

            A - Price variation limits

            a) limit for contracts from the static price:

            Reference price | Maximum variation
            0.0501 - ~~2~~ 5 | ~~±60%~~ ±55%
            ~~2.0001~~ 5.0001 - 40 | ±35%
        """),
        [
            (Y, {"market": "sedex", "reference_price": price}, value)
            for price, value in ((1, "55"), (3, "55"), (9, "35"))
        ],
    ),
    "sentence": (
        notice("1 - MTA MARKET\n\nB - Quantity limits\n\n1. The maximum quantity of an order is ~~300~~ 350*EMS."),
        [("order.max_quantity", {}, "350")],
    ),
    "prose": (
        prose(
            "A decorrere dal 20 maggio 2030, sul mercato MTA il limite di variazione dei prezzi dei contratti rispetto "
            "al prezzo statico per i warrant passa dal 25% al 20%.",
            day="6 maggio 2030",
        ),
        [(Y, {"instrument": "warrant"}, "20")],
    ),
}
UNTOUCHED = [(Y, {"instrument": "ftse_mib_share"}, "6"), (Y, {"market": "sedex", "reference_price": 50}, "15")]


def garbled(text, seed):
    chance = random.Random(seed)

    def word(found):
        nonsense = "".join(chance.choice("bdgpvz") + chance.choice("aeiou") for _ in range(3))
        is_kept = found[0] == "AVVISO" or chance.random() > 1 / 20
        return found[0] if is_kept else nonsense.upper() if found[0].isupper() else nonsense

    return re.sub(r"[^\W\d_]{4,}", word, text)


@pytest.mark.parametrize("name", CASES)
def test_no_answer_is_wrong(name):
    text, questions = CASES[name]
    plain = History(HELD, text)
    for parameter, facts, expected in questions + UNTOUCHED:
        assert plain.value(parameter, **facts) == expected
    answers = []
    for seed in range(SEEDS):
        try:
            history = History(HELD, garbled(text, seed))
        except InputError:
            continue  # A refusal declines them all.
        for parameter, facts, expected in questions + UNTOUCHED:
            answers.append(history.value(parameter, **facts))
            assert answers[-1] in (expected, "unresolved"), (garbled(text, seed), parameter, facts)
            assert answers[-1] == expected or history.codes, "nothing is withheld in silence"
    # One garbled word withholds its whole part. Of the table's 40 long words, none is garbled in one text in eight.
    assert answers.count("unresolved") < len(answers) * (7 / 8 if name == "table" else 1 / 2)
