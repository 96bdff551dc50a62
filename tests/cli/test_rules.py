import json

import pytest

from borsa_rules import Pack, QueryError
from borsa_rules.cli.rules import rules
from tests.checker.commands import run
from tests.checker.small_pack import DAY, small_pack

SHARE = ["--on", DAY, "market=mta", "instrument=share"]


def test_it_gives_each_limit_with_its_source_and_what_the_rest_need(tmp_path):
    lines = [" ".join(line.split()) for line in run(rules, tmp_path, *SHARE).stdout.splitlines()]
    source = "guide-1 (en), section price_limit.order_static, page 7"
    assert f"price_limit.order_static (order price limit) +40% / -30% (unconfirmed) {source}" in lines
    assert "tick.size (tick) needs price" in lines
    assert not any("cpi." in line for line in lines)


def test_each_answer_is_that_of_a_look_up(tmp_path):
    pack = Pack(small_pack())
    found = json.loads(run(rules, tmp_path, *SHARE, "price=5", "--format", "json").stdout)
    assert (found["pack"], found["rules"]["tick.size"]["value"]["amount"]) == (pack.id, "0.01")
    for parameter, answer in found["rules"].items():
        assert answer == pack.lookup(parameter, DAY, market="mta", instrument="share", price=5)


def test_it_takes_an_instrument_from_reference_data(tmp_path):
    (tmp_path / "list.csv").write_text("isin,market,instrument,order.max_value\nIT000000ALF1,mta,share,77\n")
    listed = ["--on", DAY, "--instruments", tmp_path / "list.csv"]
    assert "77 EUR" in run(rules, tmp_path, *listed, "isin=IT000000ALF1").stdout
    with pytest.raises(QueryError, match="IT000000BET2 is not in"):
        run(rules, tmp_path, *listed, "isin=IT000000BET2")


@pytest.mark.parametrize(
    ("fact", "message"), [("instrument=share", "give the market"), ("markt=mta", "'market'"), ("date=2021", "--on")]
)
def test_a_bad_question_is_refused(tmp_path, fact, message):
    with pytest.raises(QueryError, match=message):
        run(rules, tmp_path, fact)
