"""A negation, a condition or an exception is put into a text that is published without it. None may be published."""

import re
from itertools import cycle, product

import pytest

from tests.writing import History, Y, guide, notice, prose, read

DAY = "2030-06-10"
QUANTITY = "order.max_quantity"
LIMITS = "1 - MTA MARKET\n\nA - Price variation limits\n\n"
LIMITI = "1 - MERCATO MTA\n\nA - Limiti di variazione dei prezzi\n\n"
SIZES = "1 - MTA MARKET\n\nB - Quantity limits\n\n"
QUANTITA = "1 - MERCATO MTA\n\nB - Limiti di quantità\n\n"
# The only two rules that the texts change. Hundreds of histories are built on them.
GUIDE = guide(
    LIMITS + " | Y\nwarrants | ±25%\n\nB - Quantity limits\n\n1. The maximum quantity of an order is 300*EMS."
)
HELD = read(GUIDE)

# None of these names a case that the catalogue has, so no rule could say what the qualified text means.
# Some are made of words that the lexicon knows, because an unknown word would stop the parser by itself.
WORDINGS = {
    "it": {
        "negation": "non; mai; non più; in nessun caso; neppure; nemmeno; per nulla; non ancora; non sempre; "
        "non necessariamente; non è vero che; né",
        "condition": "se necessario; se del caso; se confermato; solo se richiesto; qualora la Consob lo approvi; "
        "ove previsto; ove applicabile; a condizione che i test riescano; purché autorizzato; in caso di OPA; "
        "previa autorizzazione; su richiesta; eventualmente; subordinatamente al collaudo; quando richiesto; "
        "se il mercato lo richiede; se il limite è superato; nel caso in cui il prezzo sia superiore; di norma",
        "exception": "salvo eccezioni; salvo diversa indicazione; salvo deroga; tranne il venerdì; "
        "eccetto i casi previsti; ad eccezione di alcuni strumenti; esclusi alcuni titoli; fatti salvi i casi indicati; "
        "a meno che sia revocato; con esclusione di quelli indicati; fuorché in apertura; salvo il primo giorno; in parte",
    },
    "en": {
        "negation": "not; never; no longer; in no case; by no means; not yet; not always; not necessarily; "
        "it is not true that; neither; no",
        "condition": "if necessary; if confirmed; only if requested; if Consob approves; where applicable; "
        "where provided; provided that the tests succeed; subject to approval; in the event of a takeover; on request; "
        "possibly; when required; as long as it is authorised; if the market so requires; if the limit is exceeded; "
        "when the price is higher; as a rule",
        "exception": "with exceptions; unless otherwise indicated; unless revoked; except on Fridays; "
        "except in the cases provided; with the exception of certain instruments; excluding some securities; "
        "save as indicated; other than those indicated; apart from the first day; but for some; in part",
    },
}

# Each has its language, its text with ^ wherever words may be put, and the parameter and value that it gives warrants.
TEXTS = {
    "prose, from and to": (
        "it",
        prose("^ dal 10 giugno 2030 ^ sul mercato MTA ^ il parametro Y ^ dei warrant ^ passa ^ dal 25% ^ al 20% ^."),
        (Y, "20"),
    ),
    "prose, a new value": (
        "it",
        prose("^ dal 10 giugno 2030 sul mercato MTA ^ il quantitativo massimo degli ordini ^ è ^ pari a 200*EMS ^."),
        (QUANTITY, "200"),
    ),
    "prose, a list": (
        "it",
        prose("^ dal 10 giugno 2030 sul mercato MTA ^ il parametro Y ^ è pari a ^:\n\n- ^ 20% ^ per i warrant ^."),
        (Y, "20"),
    ),
    "prose, no figure": (
        "it",
        prose("^ dal 10 giugno 2030 sul mercato MTA ^ il parametro Y dei warrant ^ è ^ raddoppiato ^."),
        (Y, "50"),
    ),
    "prose in English": (
        "en",
        prose("^ from 10 June 2030 ^ on MTA ^ the Y parameter ^ of warrants ^ is ^ reduced ^ from 25% ^ to 20% ^."),
        (Y, "20"),
    ),
    "excerpt": (
        "en",
        notice(SIZES + "1. ^ the maximum quantity ^ of an order ^ is ^ ~~300~~ 350*EMS ^."),
        (QUANTITY, "350"),
    ),
    "excerpt in Italian": (
        "it",
        notice(QUANTITA + "1. ^ il quantitativo massimo ^ di una proposta ^ è ^ pari a ~~300~~ 350*EMS ^."),
        (QUANTITY, "350"),
    ),
    "caption": (
        "en",
        notice(
            LIMITS
            + "b) ^ limit ^ for contracts from the static price ^:\n\nInstrument | Limit ^\nwarrants | ~~±25%~~ ±20%"
        ),
        (Y, "20"),
    ),
    "caption in Italian": (
        "it",
        notice(LIMITI + "^ si applicano ^ i seguenti limiti ^:\n\nStrumento | Parametro Y ^\nwarrant | ~~±25%~~ ±20%"),
        (Y, "20"),
    ),
    "row": ("en", notice(LIMITS + "Instrument | Y\nwarrants ^ | ^ ~~±25%~~ ±20% ^"), (Y, "20")),
    "row in Italian": ("it", notice(LIMITI + "Strumento | Y\nwarrant ^ | ^ ~~±25%~~ ±20% ^"), (Y, "20")),
    "footnote": (
        "en",
        notice(LIMITS + "Instrument | Y\nwarrants (*) | ~~±25%~~ ±20%\n\n(*) ^ the limit ^ applies ^."),
        (Y, "20"),
    ),
    "footnote in Italian": (
        "it",
        notice(LIMITI + "Strumento | Y\nwarrant | ~~±25%~~ ±20% (*)\n\n(*) ^ il limite ^ si applica ^."),
        (Y, "20"),
    ),
}


def filled(text, place=None, words=""):
    """Return the text with the words at one of its marks, and with the other marks taken out."""
    first, *rest = text.split("^")
    whole = first + "".join((words if index == place else "") + piece for index, piece in enumerate(rest))
    whole = re.sub(r" +([.:\t\n])|(?<=[ \t\n]) +", r"\1", whole)
    return re.sub(r"(?m)^(\d\. |\(\*\) )?(?=.*[.:]$)([a-z])(?!\))", lambda found: found[0].upper(), whole)


def published(text, parameter):
    return History(HELD, text).value(parameter, instrument="warrant", on=DAY)


@pytest.mark.parametrize("name", TEXTS)
def test_a_qualified_text_is_not_published(name):
    language, text, (parameter, value) = TEXTS[name]
    assert published(filled(text), parameter) == value
    wordings = [words for listed in WORDINGS[language].values() for words in listed.split("; ")]
    # Every wording is tried once. They take turns at each place, with brackets and without.
    turns = cycle(product(range(text.count("^")), ("{}", "({})")))
    insertions = [(place, form.format(words)) for words, (place, form) in zip(wordings, turns, strict=False)]
    answers = {insertion: published(filled(text, *insertion), parameter) for insertion in insertions}
    assert {insertion: answer for insertion, answer in answers.items() if answer != "unresolved"} == {}


def test_a_change_that_is_denied_is_not_published_though_its_old_value_matches():
    held = GUIDE.replace("±25%", "±30%")
    plain = "Dal 10 giugno 2030 per i warrant del mercato MTA il parametro Y passa dal 30% al 20%."
    assert History(held, prose(plain)).value(Y, instrument="warrant", on=DAY) == "20"
    history = History(held, prose(plain.replace("il parametro Y passa", "il parametro Y non passa")))
    (finding,) = history.assembly.open_findings
    assert (history.value(Y, instrument="warrant", on=DAY), finding.words) == ("unresolved", ("non",))


@pytest.mark.parametrize("verb", ["does not change", "will not be reduced", "is never reduced"])
def test_a_change_that_is_denied_in_english_is_stopped_by_its_negation(verb):
    plain = "From 10 June 2030 on MTA the Y parameter for warrants changes from 25% to 20%."
    assert published(prose(plain), Y) == "20"
    history = History(HELD, prose(plain.replace("changes", verb)))
    assert (history.value(Y, instrument="warrant", on=DAY), history.codes) == ("unresolved", ["unread_condition"])


@pytest.mark.parametrize(
    ("size", "expected"),
    [
        ("the maximum number of financial instruments in an order", "20"),
        ("the maximum quantity of each order", "20"),
        ("the maximum number of orders", "unresolved"),
        ("the maximum number of amendments of an order", "unresolved"),
        ("the maximum size of the orderbook", "unresolved"),
        ("il numero massimo di titoli oggetto di una proposta", "20"),
        ("il numero massimo di proposte", "unresolved"),
        ("il quantitativo massimo delle modifiche", "unresolved"),
    ],
)
def test_the_size_of_something_else_is_not_the_size_of_an_order(size, expected):
    italian, english = (
        f"Dal 10 giugno 2030 sul mercato MTA {size} è pari a 20.",
        f"From 10 June 2030 on MTA {size} is 20.",
    )
    assert published(prose(italian if size.startswith("il") else english), QUANTITY) == expected


def test_cessione_is_not_read_as_sessione():
    plain = "Dalla sessione del 10 giugno 2030 sul mercato MTA il parametro Y dei warrant passa dal 25% al 20%."
    assert published(prose(plain), Y) == "20"
    history = History(HELD, prose(plain.replace("sessione", "cessione")))
    assert history.value(Y, instrument="warrant", on=DAY) == "unresolved"
    assert "cessione" in [word for finding in history.assembly.open_findings for word in finding.words]


def test_a_dated_sentence_on_a_parameter_is_a_doubt_though_its_verb_is_unknown():
    history = History(HELD, prose("Dal 10 giugno 2030 sul mercato MTA il parametro Y dei warrant è zufolato."))
    assert (history.value(Y, instrument="warrant", on=DAY), history.codes) == ("unresolved", ["unread_change"])
