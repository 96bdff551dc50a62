"""A pack with a market, an instrument, facts and parameters that no code names."""

import json
import shutil
import subprocess
from copy import deepcopy
from pathlib import Path

import jsonschema
import pandas as pd
import pytest
from typer.testing import CliRunner

from borsa_rules import Pack
from borsa_rules.cli.app import app
from borsa_rules.publish.assets import EVALUATOR
from borsa_rules.publish.vectors import vectors
from tests.checker.rows import gist
from tests.checker.shipped import SHIPPED
from tests.checker.small_pack import DAY, amount, limit, rule

RULING = {"document": "notice-1-2021", "ruling": {"reason": "Read from page 2.", "labelled_by": "model-labelled"}}
FACTS = ["market=tokens", "instrument=token", "venue=lit", "depth=3"]


@pytest.fixture(scope="module")
def data():
    data = deepcopy(SHIPPED | {"rules": []})
    data["facts"]["market"]["values"]["tokens"] = "Tokens"
    data["facts"]["instrument"]["values"]["token"] = "tokens"
    data["facts"]["venue"] = {"type": "name", "meaning": "Venue", "values": {"lit": "lit", "dark": "dark"}}
    data["facts"]["depth"] = {"type": "number", "meaning": "Depth"}
    data["parameters"]["quoting.update_size"] = {"meaning": "Time to update a quote", "units": ["seconds"]}
    data["parameters"]["order.min_value"] = {"meaning": "Smallest order value", "units": ["currency"]}
    data["parameters"]["rfq.min_quantity"] = {"meaning": "Smallest RFQ", "units": ["pieces"]}
    data["documents"][0] |= {"nature": "general", "amends": [{"document": "notice-1-2021", "action": "withdraws"}]}
    data["rules"] = [
        rule("price_limit.order_static", "tokens", limit("8"), {"venue": "lit", "depth": {"from": "2.5"}}),
        rule("order.min_value", "tokens", amount("50", "EUR"), {"instrument": "token"}, temporary=True, resumed=True),
        rule("rfq.min_quantity", "tokens", amount("20", "pieces")),
        rule("quoting.update_size", "tokens", amount("3", "seconds"), proof=["ruling"], sources=[RULING]),
    ]
    return data


@pytest.fixture
def run(data, tmp_path):
    (tmp_path / "pack.json").write_text(json.dumps(data))

    def invoke(*arguments, stdin=None):
        arguments = [*arguments, "--pack", str(tmp_path / "pack.json")]
        return CliRunner().invoke(app, arguments, input=stdin, catch_exceptions=False).stdout

    return invoke


def test_the_schema_allows_it(data):
    jsonschema.validate(data, json.loads((EVALUATOR.parent / "pack.schema.json").read_bytes()))


def test_lookup_shows_the_value_and_the_ruling(run):
    printed = run("lookup", "quoting.update_size", "--on", DAY, *FACTS, "--format", "text")
    assert printed.startswith("3 seconds\n")
    assert printed.endswith("notice-1-2021, by a ruling\n  ruling     Read from page 2. (model-labelled)\n")


def test_rules_and_parameters_list_it(run):
    for printed in (run("rules", "--on", DAY, *FACTS), run("parameters", "tokens")):
        assert all(name in printed for name in ("price_limit.order_static", "order.min_value", "quoting.update_size"))


def test_check_reads_its_columns_and_applies_its_limits(run):
    rows = "Venue;Depth;price;quantity;quoting.update_size\nlit;2,5;10;5;2 seconds\nlit;2,5;11;5;\nlit;2,5;10;4;\n;3;10;5;\n"
    printed = run("check", "-", "--on", DAY, *FACTS[:2], "static_price=10", "--format", "jsonl", stdin=rows)
    assert [gist(json.loads(line)) for line in printed.splitlines()] == [
        "accept",
        "reject price_limit.order_static",
        "reject order.min_value",
        "incomplete ?venue",
    ]


def test_an_added_limit_binds_on_every_path(data):
    pack, fields = Pack(data), dict(fact.split("=") for fact in FACTS) | {"static_price": 10}
    assert [pack.instrument(DAY, **fields).allows(10, quantity) for quantity in (4, 5)] == [False, True]
    frame = pd.DataFrame({"date": DAY, "price": 10, "quantity": [4, 5, 6], **fields})
    assert list(pack.check_frame(frame)["verdict"]) == ["reject", "accept", "accept"]
    assert gist(pack.check({"kind": "rfq", "date": DAY, "quantity": 19, **fields})) == "reject rfq.min_quantity"


def test_the_evaluator_agrees(data, tmp_path):
    node = shutil.which("node") or pytest.skip("node is not on PATH")
    Path(tmp_path, "own.json").write_text(json.dumps(vectors(data) | {"pack": data}))
    done = subprocess.run([node, EVALUATOR / "run-vectors.cjs", tmp_path / "own.json"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
