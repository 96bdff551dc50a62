import json

import pytest

from borsa_rules import QueryError
from borsa_rules.checker.rulebook import Rulebook
from borsa_rules.cli.history import history
from borsa_rules.cli.lookup import lookup
from borsa_rules.cli.pack_option import open_pack
from borsa_rules.cli.parameters import parameters
from tests.checker.commands import run
from tests.checker.small_pack import DAY, limit, pack_of, rule, small_pack
from tests.cli.desk import command

Y = "price_limit.trade_static"
QUESTION = [Y, "--on", DAY, "market=MTAA", "instrument=share"]


def test_a_pipe_gets_json(tmp_path):
    done = run(lookup, tmp_path, *QUESTION)
    assert (done.exit_code, json.loads(done.stdout)["value"]) == (0, limit("12", "8"))


def test_text_gives_the_value_then_its_source(tmp_path):
    lines = run(lookup, tmp_path, *QUESTION, "--format", "text").stdout.splitlines()
    assert (lines[0], lines[-1]) == ("+12% / -8%", f"  source     guide-1 (en), section {Y}, page 7")


def test_a_stale_date_warns_or_fails(tmp_path):
    assert run(lookup, tmp_path, Y, "--on", "2030-01-01").stderr.startswith("warning: stale: 2030-01-01 is")
    with pytest.raises(QueryError, match="at most 30"):
        run(lookup, tmp_path, Y, "--on", "2030-01-01", "--max-age-days", 30)


def test_a_batch_keeps_answers_in_step_with_questions(tmp_path):
    questions = [
        {"parameter": Y, "on": DAY, "facts": {"market": "mta", "instrument": "share"}},
        {"parameter": Y, "on": DAY, "facts": {"market": "mat"}},
        {"parameter": Y, "date": DAY},
        {"parameter": Y, "facts": {"on": DAY}},
        {"parameter": Y, "on": DAY, "facts": {"market": "mta"}},
    ]
    done = run(lookup, tmp_path, "--batch", "-", stdin="\n".join(map(json.dumps, questions)))
    statuses = [json.loads(line)["status"] for line in done.stdout.splitlines()]
    assert (done.exit_code, statuses) == (3, ["ok", "invalid", "invalid", "invalid", "missing_facts"])
    assert "standard input, line 2: unknown market 'mat'" in done.stderr


@pytest.mark.parametrize("arguments", [[], [Y, "--batch", "x"], [Y, "mta"], ["--batch", "x", "--format", "text"]])
def test_wrong_usage_exits_with_2(tmp_path, arguments):
    assert run(lookup, tmp_path, *arguments).exit_code == 2


def test_a_built_pack_comes_before_the_shipped_one(tmp_path, monkeypatch):
    built = pack_of(rule(Y, "mta", limit("77")))
    (tmp_path / "outputs").mkdir()
    (tmp_path / "outputs" / "pack.json").write_text(json.dumps(built))
    monkeypatch.chdir(tmp_path)
    assert open_pack(None).lookup(Y, DAY, market="mta")["value"] == limit("77")
    assert json.loads(command("history", Y, "market=mta", "--format", "json").stdout)["periods"][0]["value"] == limit(
        "77"
    )


def test_settled_facts_include_what_is_implied():
    profile, numbers = Rulebook(small_pack()).vocabulary.settle({"market": "MOTX", "price": "2"})
    assert (profile.possible["instrument"], numbers) == ({"government_bond", "other_bond"}, {"price": 2})


@pytest.mark.parametrize("name", ["on", "parameter", "self"])
def test_history_refuses_a_fact_that_is_named_like_an_argument_of_a_look_up(tmp_path, name):
    with pytest.raises(QueryError, match=f"unknown fact '{name}'"):
        run(history, tmp_path, Y, "market=mta", f"{name}=2021-01-04")


def test_a_blank_market_lists_the_parameters_of_every_market(tmp_path):
    listed = json.loads(run(parameters, tmp_path, " ", "--format", "json").stdout)
    assert listed.keys() == {"mta", "mot", "sedex", "idem", "eurotlx"}
