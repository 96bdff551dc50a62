from datetime import date, datetime

import pytest

from borsa_rules import Pack, QueryError
from tests.checker.small_pack import DAY, amount, limit, pack_of, rule, small_pack

Y = "price_limit.trade_static"


def test_an_answer_has_its_value_dates_and_source(pack):
    assert pack.lookup(Y, on=DAY, market="mta", instrument="share") == {
        "status": "ok",
        "value": {"unit": "percent", "up": "12", "down": "8"},
        "valid_from": "2021-01-04",
        "valid_to": None,
        "certainty": "stated",
        "disputed": False,
        "confirmed": False,
        "sources": [{"document": "guide-1", "language": "en", "section": Y, "page": 7, "box": [1, 2, 3, 4]}],
    }


@pytest.mark.parametrize("on", [DAY, date(2021, 5, 3), datetime(2021, 5, 3, 9, 30), "2021-05-03T09:30:00"])
def test_names_are_folded_and_aliases_expanded(pack, on):
    answer = pack.lookup(
        " Price_Limit.Trade-Static", on, Market="Euronext Milan", instrument="FTSE MIB-share", role=None
    )
    assert answer["value"]["up"] == "6"


def test_an_alias_never_overrides_a_given_fact():
    pack = Pack(
        pack_of(
            *(rule(Y, "bit_eq_mtf", limit(up), {"segment": name}) for up, name in [("1", "gem"), ("2", "after_hours")])
        )
    )
    assert pack.lookup(Y, DAY, market="BGEM")["value"]["up"] == "1"
    assert pack.lookup(Y, DAY, market="BGEM", segment="tah")["value"]["up"] == "2"


def test_missing_facts_are_named(pack):
    assert pack.lookup(Y, DAY)["missing"] == ["market"]
    answer = pack.lookup(Y, DAY, market="mta")
    assert (answer["status"], answer["missing"]) == ("missing_facts", ["instrument"])
    assert (answer["value"], answer["sources"], answer["certainty"]) == (None, [], None)


def test_a_formula_cites_its_input_and_keeps_unequal_sides(pack):
    even = pack.lookup("stress.price_move", DAY, market="mta", instrument="ftse_mib_share")
    assert even["value"] == {"unit": "percent", "amount": "12"}
    assert [source["section"] for source in even["sources"]] == ["stress.price_move", Y]
    uneven = pack.lookup("stress.price_move", DAY, market="mta", instrument="share")
    assert uneven["value"] == {"unit": "percent", "amount": "24", "up": "24", "down": "16"}


@pytest.mark.parametrize(("depth", "status"), [(8, "ok"), (9, "unresolved")])
def test_formulas_go_eight_deep(depth, status):
    chain = [rule(f"p{n}", "mta", {"factor": "1", "of": f"p{n + 1}"}) for n in range(depth)]
    assert (
        Pack(pack_of(*chain, rule(f"p{depth}", "mta", amount("1", "count")))).lookup("p0", DAY, market="mta")["status"]
        == status
    )


@pytest.mark.parametrize(
    ("on", "status", "certainty"),
    [
        ("2021-01-03", "unknown", None),
        ("2021-01-04", "ok", "stated"),
        ("2021-06-02", "ok", "latest"),
        ("2021-07-01", "ok", "carried"),
        ("2021-07-31", "ok", "carried"),
        ("2021-08-01", "unknown", None),
    ],
)
def test_dates_decide_force_and_certainty(on, status, certainty):
    pack = Pack(pack_of(rule(Y, "mta", limit("5"), valid_to="2021-07-31", carried_from="2021-07-01")))
    answer = pack.lookup(Y, on, market="mta")
    assert (answer["status"], answer["certainty"]) == (status, certainty)


def test_a_date_long_after_the_pack_is_flagged_or_refused(pack):
    assert "warnings" not in pack.lookup(Y, "2022-06-01", market="mot")
    assert "366 days after the pack's newest document" in pack.lookup(Y, "2022-06-02", market="mot")["warnings"][0]
    strict = Pack(small_pack(), max_age_days=10)
    assert strict.lookup(Y, "2021-06-11", market="mta", instrument="share")["status"] == "ok"
    with pytest.raises(QueryError, match="at most 10 are allowed"):
        strict.lookup(Y, "2021-06-12", market="mta")
    assert strict.check({"date": "2021-06-12", "market": "mta"})["verdict"] == "invalid"


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"parameter": "tick.sise"}, "did you mean 'tick.size'"),
        ({"markt": "mta"}, "did you mean 'market'"),
        ({"market": "sedxe"}, "did you mean 'sed"),
        ({"market": ["mta"]}, "is not a name"),
        ({"market": "mta", "Market": "mot"}, "given twice"),
        ({"currency": "euro"}, "3 letters"),
        ({"stressed": "perhaps"}, "neither true nor false"),
        ({"residual_days": 1.5}, "not a whole number"),
        ({"price": -1}, "negative"),
        ({"on": "03/05/2021"}, "not a date"),
    ],
)
def test_a_bad_question_says_what_is_wrong(pack, question, message):
    with pytest.raises(QueryError, match=message):
        pack.lookup(**{"parameter": Y, "on": DAY, **question})


def test_editing_an_answer_leaves_the_pack_alone(pack):
    first = pack.lookup(Y, DAY, market="mta", instrument="share")
    first["value"]["up"] = "99"
    first["sources"][0]["box"].clear()
    second = pack.lookup(Y, DAY, market="mta", instrument="share")
    assert (second["value"]["up"], second["sources"][0]["box"]) == ("12", [1, 2, 3, 4])
