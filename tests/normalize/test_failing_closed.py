"""What cannot be read is reported, and never becomes a value."""

import pytest

from borsa_rules.model.errors import InputError
from borsa_rules.normalize.words.lexicon import Lexicon
from tests.writing import BASE, CERTIFICATES, SHARES, History, X, Y, Z, guide, notice, read

HELD = read(BASE)
LIMITS = "1 - MTA MARKET\n\nA - Price variation limits\n\n"
SIZES = "1 - MTA MARKET\n\nB - Quantity limits\n\n"
FUSED = guide(LIMITS + " | Y\nshares | ±8060%\nwarrants | ±12.5%\nrights | ±15.7.5%")
CORRECTION = (
    '[[correction]]\nfile = "HASH"\nline = {}\nprinted = "{}"\nreading = "{}"\nreason = "r"\nlabelled_by = "test"\n'
)


@pytest.mark.parametrize(
    "cell", ["±8060%", "±15.7.5%", "±20% ±25%", "20 25 %", "20-25%", "±0%", "to be announced", "-12%"]
)
def test_a_damaged_cell_is_unresolved_from_its_date(cell):
    history = History(HELD, notice(LIMITS + f" | Y\nwarrants | {cell}"))
    assert history.value(Y, instrument="warrant", on="2030-03-03") == "25"
    assert [history.value(Y, instrument=kind) for kind in ("warrant", "share")] == ["unresolved"] * 2
    assert (history.value("order.max_quantity"), history.value(Y, market="sedex", reference_price=1)) == ("300", "60")
    assert len(history.codes) == 1


def test_one_fused_cell_makes_its_column_suspect_until_each_is_corrected():
    corrections = CORRECTION.format(12, "8060", "80~~60~~") + CORRECTION.format(14, "15.7.5", "15~~7.5~~")
    history = History(read(FUSED, corrections=corrections))
    assert [history.value(Y, instrument=kind) for kind in ("share", "warrant", "right")] == ["unresolved"] * 3
    assert [source.printed for finding in history.assembly.open_findings for source in finding.sources] == ["±12.5%"]
    history = History(read(FUSED, corrections=corrections + CORRECTION.format(13, "12.5", "12~~5~~")))
    assert [history.value(Y, instrument=kind) for kind in ("share", "warrant", "right")] == ["80", "12", "15"]
    assert history.codes == []
    assert history.answer(Y, instrument="warrant")["sources"][0]["corrected"]


def test_a_correction_that_no_longer_matches_is_an_error():
    with pytest.raises(InputError, match=r"test\.txt, line 12: .*9999.* no longer matches"):
        read(FUSED, corrections=CORRECTION.format(12, "9999", "99"))


@pytest.mark.parametrize(
    ("addition", "printed", "quantity"),
    [
        ("2. The maximum haircut on lunar bonds is 17%.", "17%", "unresolved"),
        ("Moon phase | Surcharge\nfull | 13%", "13%", "unresolved"),
        ("2. Brokers must wait 45 seconds.", "45 seconds", "unresolved"),
        ("C - Collars\n\n- shares: 19%", "19%", "300"),
    ],
)
def test_an_invented_sentence_or_table_is_left_over(addition, printed, quantity):
    record = read(guide(SHARES + "\n    " + addition.replace("\n", "\n    ") + "\n" + CERTIFICATES))
    assert [source.printed for source in record.coverage.leftovers] == [printed]
    history = History(record)
    assert history.codes == ["leftover_figure"]
    assert history.value("order.max_quantity", instrument="share") == quantity
    assert history.value(Y, market="sedex", reference_price=1) == "60"
    accepted = History(record, accept={history.assembly.open_findings[0].id: "it"})
    assert [accepted.value(name, instrument="share") for name in (Y, "order.max_quantity")] == ["12", "300"]


@pytest.mark.parametrize(
    ("label", "code"),
    [
        ("green warrants", "unknown_label"),
        ("warrants during the opening auction", "unread_condition"),
        ("warrants of class 9", "leftover_figure"),
    ],
)
def test_a_label_only_partly_understood_does_not_pass_for_the_rest(label, code):
    history = History(HELD, notice(LIMITS + f" | Y\n{label} | ±33%"))
    assert [history.value(Y, instrument=kind) for kind in ("warrant", "share")] == ["unresolved"] * 2
    assert history.value("order.max_quantity") == "300"
    assert code in history.codes


def test_an_unknown_row_in_a_whole_guide_withholds_its_siblings_and_the_draft_has_them():
    history = History(guide(LIMITS + " | Y\nother shares | ±9%\nlunar notes | ±33%"))
    assert [history.value(Y, instrument=kind) for kind in ("share", "warrant")] == ["unresolved"] * 2
    drafted = [(one["facts"], one["value"]) for one in history.draft("guide-1")["changes"]]
    assert ({"market": "mta", "instrument": "share"}, "±9%") in drafted


def test_an_unknown_qualifier_in_a_sentence_is_not_the_general_rule():
    body = "1 - MTA MARKET\n\nB - Quantity limits\n\n1. For sustainable issuers the maximum quantity of an order is 900*EMS."
    assert History(HELD, notice(body)).value("order.max_quantity", instrument="share") == "unresolved"


def test_an_unknown_market_does_not_inherit_the_chapter_before_it():
    history = History(
        guide(SHARES + "\n    2 - LUNAR MARKET\n\n    A - Price variation limits\n\n     | Y\n    rights | ±77%")
    )
    assert history.value(Y, instrument="right") == "unknown"
    assert history.codes == ["unknown_label"]


def test_two_values_for_one_case_are_a_conflict():
    history = History(guide(LIMITS + " | Y\nshares | ±9%\nshares | ±11%"))
    assert (history.value(Y, instrument="share"), history.codes) == ("unresolved", ["conflicting_values"])


def test_one_line_of_toml_teaches_a_new_label():
    lexicon = Lexicon(
        [("lexicon.toml", 'term = [{ facts = { instrument = "warrant" }, en = "Lunar notes (series 2)" }]')]
    )
    history = History(read(guide(LIMITS + " | Y\nlunar notes (series 2) | ±33%"), lexicon))
    assert (history.value(Y, instrument="warrant"), history.codes) == ("33", [])


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (
            'term = [{ facts = { instrument = "moon" }, en = "x" }]',
            r"lexicon\.toml, term no\. 1: unknown instrument 'moon'",
        ),
        ('term = [{ fact = 1, en = "x" }]', r"term no\. 1, fact: Extra inputs"),
        ("term = [", r"lexicon\.toml: not valid TOML"),
        ("format = 2", "format 2 is not known"),
    ],
)
def test_a_bad_lexicon_entry_is_named(text, complaint):
    with pytest.raises(InputError, match=complaint):
        Lexicon([("lexicon.toml", text)])


def test_an_exception_that_is_not_understood_could_be_any_other_case():
    history = History(HELD, notice(LIMITS + " | Y\ninstruments other than gilts | ±33%"))
    assert [history.value(Y, instrument=kind) for kind in ("warrant", "share")] == ["unresolved", "unresolved"]


def test_coverage_counts_every_figure():
    coverage = read(
        guide(LIMITS + "1. Under Article 7.1:\n\nReference price | Y\nUp to 2 | ±9%\nAbove 2 | +8%; -7%")
    ).coverage
    ignored = {"citation": 1, "date": 1, "version number": 1}
    assert (coverage.values, coverage.conditions, coverage.ignored, coverage.leftovers) == (3, 2, ignored, [])


@pytest.mark.parametrize(
    ("sentence", "code"),
    [
        ("The maximum quantity of an order is increased by 50*EMS.", "unread_condition"),
        ("Il quantitativo massimo degli ordini è ridotto di 50*EMS.", "unread_condition"),
        ("The exchange may raise the maximum quantity of an order to 350*EMS.", "unread_condition"),
        ("When a takeover is pending, the maximum quantity of an order is 200*EMS.", "unread_condition"),
        ("During the first hour the maximum quantity of an order is 200*EMS.", "unread_condition"),
        ("Orders entered by retail brokers have a maximum quantity of 200*EMS.", "unknown_label"),
        ("Il quantitativo massimo degli ordini su sukuk è pari a 200*EMS.", "unknown_label"),
        ("The maximum quantity of market orders is 200*EMS.", "unread_condition"),
        ("Il quantitativo massimo degli ordini short è pari a 200*EMS.", "unknown_label"),
    ],
)
def test_a_figure_that_is_not_plainly_the_new_limit_is_not_taken_for_it(sentence, code):
    history = History(HELD, notice(SIZES + sentence))
    assert (history.value("order.max_quantity"), history.codes) == ("unresolved", [code])


@pytest.mark.parametrize(
    "sentence",
    [
        "In accordance with the provisions of the Rules, the maximum quantity of an order now stands at 350*EMS.",
        "The exchange has decided that the maximum quantity of an order shall amount to 350*EMS.",
        "Il quantitativo massimo di un ordine risulta pari a 350*EMS.",
    ],
)
def test_known_verbs_and_boilerplate_do_not_hide_a_limit(sentence):
    history = History(HELD, notice(SIZES + sentence))
    assert (history.value("order.max_quantity"), history.codes) == ("350", [])


def test_a_reason_that_could_be_a_time_waits_for_a_person():
    sentence = "A seguito della revisione dei parametri, il quantitativo massimo di un ordine risulta pari a 350*EMS."
    history = History(HELD, notice(SIZES + sentence))
    assert (history.value("order.max_quantity"), history.codes) == ("unresolved", ["unread_condition"])
    assert history.with_draft_approved("notice-101-2030").value("order.max_quantity") == "350"


def test_a_condition_in_a_lead_in_counts_for_its_table():
    history = History(HELD, notice(LIMITS + "If a takeover is pending, these limits apply:\n\n | Y\nwarrants | ±20%"))
    assert history.value(Y, instrument="warrant") == "unresolved"


def test_half_of_an_uneven_limit_is_not_taken_for_the_whole():
    body = LIMITS + "b) limit for contracts from the static price:\n\n- for warrants: 30% upwards and 20% downwards"
    assert History(HELD, notice(body)).value(Y, instrument="warrant") == "unresolved"


def test_each_limit_in_a_sentence_keeps_its_own_words():
    sentence = "Warrants: order price limit ±70% from the static price; trade price limit ±22% from the static price and ±7% from the dynamic price."
    history = History(HELD, notice(LIMITS + sentence))
    assert [history.value(name, instrument="warrant") for name in (X, Y, Z)] == ["70", "22", "7"]


def test_a_bare_figure_under_an_unknown_header_unresolves_its_family():
    history = History(HELD, notice(SIZES + "Instrument | Ceiling\nwarrants | 250"))
    assert [history.value("order.max_quantity", instrument=kind) for kind in ("warrant", "share")] == ["unresolved"] * 2
    assert history.value(Y, instrument="warrant") == "25"


@pytest.mark.parametrize("cell", ["±0.50 EUR", "±1O%", "±12‰", "same as rights"])
def test_a_cell_that_is_no_percentage_does_not_leave_the_old_one(cell):
    body = LIMITS + f"b) limit for contracts from the static price:\n\nInstrument | Limit\nwarrants | {cell}"
    assert History(HELD, notice(body)).value(Y, instrument="warrant") == "unresolved"


def test_the_greater_of_two_limits_is_neither():
    body = (
        LIMITS
        + "b) limit for contracts from the static price:\n\n- for warrants: ±20% or EUR 0.01, whichever is greater"
    )
    assert History(HELD, notice(body)).value(Y, instrument="warrant") == "unresolved"
