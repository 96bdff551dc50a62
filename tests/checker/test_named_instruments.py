"""Rules that name an ISIN."""

import pytest

from borsa_rules import Pack, QueryError
from tests.checker.small_pack import DAY, limit, pack_of, rule

X, Y = "price_limit.order_static", "price_limit.trade_static"
ALFA, BETA, OTHER = "IT000000ALF1", "IT000000BET2", "IT0000000003"
RULES = [
    rule(Y, "mta", limit("25"), {"isin": ALFA}, valid_to="2021-05-05"),
    rule(Y, "mta", limit("7"), {"isin": BETA, "session": "evening"}),
    rule(Y, "mta", limit("10"), {"isin": {"not": [BETA]}}),
    rule(Y, "mta", limit("11")),
    rule(Y, "mta", {"factor": "2"}, {"stressed": True}, adjusts="stress"),
    rule(X, "mta", {"factor": "3", "of": Y}),
]
PACK = Pack(pack_of(*RULES))


@pytest.mark.parametrize(
    ("parameter", "on", "facts", "up"),
    [
        (Y, DAY, {"isin": ALFA}, "25"),
        (Y, DAY, {"isin": f" {ALFA.lower()} "}, "25"),
        (Y, "2021-05-06", {"isin": ALFA}, "10"),
        (Y, DAY, {}, "10"),
        (Y, DAY, {"isin": OTHER}, "10"),
        (Y, DAY, {"isin": BETA}, "11"),
        (Y, DAY, {"isin": BETA, "session": "evening"}, "7"),
        (Y, DAY, {"isin": ALFA, "stressed": True}, "50"),
        (X, DAY, {"isin": ALFA}, "75"),
        (X, DAY, {}, "30"),
    ],
)
def test_a_named_rule_wins_and_others_build_on_it(parameter, on, facts, up):
    assert PACK.lookup(parameter, on, market="mta", **facts)["value"]["up"] == up


def test_checks_use_it():
    share = {"market": "mta", "instrument": "share", "static_price": 10}
    assert [PACK.instrument(DAY, isin=isin, **share).allows(17, 1) for isin in (ALFA, OTHER)] == [True, False]


@pytest.mark.parametrize("isin", ["IT123", "NONE", "IT-000000003", 123456789012])
def test_what_is_no_isin_is_refused(isin):
    with pytest.raises(QueryError, match="isin"):
        PACK.lookup(Y, DAY, market="mta", isin=isin)


def test_a_pack_that_does_not_declare_the_fact_takes_it():
    data = pack_of(RULES[3])
    del data["facts"]["isin"]
    assert Pack(data).lookup(Y, DAY, market="mta", isin=ALFA)["value"]["up"] == "11"
