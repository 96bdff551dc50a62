"""Both evaluators against the conformance set, which neither of them wrote, and against each other."""

import json
import random
import subprocess
from decimal import Decimal

import pytest

from borsa_rules.checker import Pack, QueryError
from borsa_rules.publish.assets import EVALUATOR

CONFORMANCE = json.loads((EVALUATOR / "conformance.json").read_bytes())


def run(node, folder, *files):
    return subprocess.run([node, folder / "evaluator/run-vectors.cjs", *files], capture_output=True, text=True)


def vectors_of(folder):
    return json.loads((folder / "evaluator/vectors.json").read_bytes())["vectors"]


@pytest.mark.parametrize("vector", CONFORMANCE["vectors"], ids=lambda vector: vector["about"])
def test_the_checker_conforms(vector):
    try:
        answer = Pack(CONFORMANCE["pack"]).lookup(vector["parameter"], vector["on"], **vector["facts"])
    except QueryError:
        answer = {"error": True}
    assert {key: answer.get(key) for key in vector["expect"]} == vector["expect"]


@pytest.mark.parametrize("out", ["shipped_out", "invented_out", "empty_out"])
def test_javascript_passes_the_published_vectors(node, request, out):
    folder = request.getfixturevalue(out)
    done = run(node, folder)
    counts = {"conformance.json": len(CONFORMANCE["vectors"]), "vectors.json": len(vectors_of(folder))}
    assert done.stdout.splitlines() == [f"{name}: {count} of {count} passed" for name, count in counts.items()]
    assert (done.returncode, done.stderr) == (0, "")


def test_the_runner_fails_on_a_wrong_answer_and_on_a_missing_file(node, empty_out, tmp_path):
    wrong = CONFORMANCE["vectors"][0] | {"expect": {"status": "no_limit"}}
    (tmp_path / "wrong.json").write_text(json.dumps(CONFORMANCE | {"vectors": [wrong]}))
    done = run(node, empty_out, tmp_path / "wrong.json")
    assert (done.returncode, done.stdout) == (1, "wrong.json: 0 of 1 passed\n")
    done = run(node, empty_out, tmp_path / "absent.json")
    assert (done.returncode, done.stderr[:7], len(done.stderr.splitlines())) == (1, "error: ", 1)


def test_the_vectors_reach_every_kind_of_answer_and_stay_few(shipped_out):
    vectors, pack = vectors_of(shipped_out), json.loads((shipped_out / "pack.json").read_bytes())
    statuses = {rule["status"] for rule in pack["rules"]} | {"missing_facts", "unknown"}
    assert {vector["expect"]["status"] for vector in vectors} == statuses
    assert {vector["expect"]["certainty"] for vector in vectors} == {"stated", "carried", "latest", None}
    cited = {json.dumps(source) for vector in vectors for source in vector["expect"]["sources"]}
    reached = [rule for rule in pack["rules"] if json.dumps(rule["sources"][0]) in cited]
    assert any("adjusts" in rule for rule in reached)
    assert any("of" in rule.get("formula", {}) for rule in reached)
    assert any(vector["facts"]["market"] == "Euronext Milan" for vector in vectors)
    assert len(vectors) < 2000


def test_the_vectors_stand_on_both_sides_of_an_edge(invented_out):
    sedex = [vector for vector in vectors_of(invented_out) if vector["facts"]["market"] == "sedex"]
    sizes = {one["facts"]["reference_price"]: one["expect"]["value"]["up"] for one in sedex if one["expect"]["value"]}
    assert sizes == {"2": "16", "2.00000000000000001": "9"}


def random_fact(chance, spec, conditions):
    if spec["type"] == "number":
        bands = [band for one in conditions for band in (one if isinstance(one, list) else [one])]
        edge = Decimal(chance.choice([edge for band in bands for edge in band.values()] or ["1"]))
        number = edge + chance.choice([-1, 0, 0, 1]) * (1 if spec.get("whole") else Decimal("0.00001"))
        return str(number)
    if spec["type"] == "name":
        named = [one for one in conditions if isinstance(one, str)]
        return chance.choice(named * 4 + [*spec["values"], *spec.get("aliases", ())])
    return chance.choice([True, False] if spec["type"] == "boolean" else ["JPY", "usd", "EUR", "IT", "de"])


def test_the_two_evaluators_agree_on_random_questions(node, shipped_out, tmp_path):
    data = json.loads((shipped_out / "pack.json").read_bytes())
    pack, chance, topics, vectors = Pack(data), random.Random(3), {}, []
    for rule in data["rules"]:
        topics.setdefault((rule["parameter"], rule["market"]), []).append(rule)
    for rule in chance.choices(data["rules"], k=2000):
        candidates = [rule, *chance.choices(topics[rule["parameter"], rule["market"]], k=2)]
        facts = {"market": rule["market"]}
        for fact in [*(fact for one in candidates for fact in one["scope"]), chance.choice(list(data["facts"]))]:
            conditions = [one["scope"][fact] for one in candidates if fact in one["scope"]]
            if chance.random() < 0.8:
                facts[fact] = random_fact(chance, data["facts"][fact], conditions)
        on = chance.choice([rule["valid_from"], rule["valid_to"] or data["newest"]])
        try:
            answer = pack.lookup(rule["parameter"], on, **facts)
        except QueryError:
            answer = {"error": True}
        answer.pop("warnings", None)
        vectors.append({"parameter": rule["parameter"], "on": on, "facts": facts, "expect": answer})
    assert sum(vector["expect"].get("status") == "ok" for vector in vectors) > 500
    (tmp_path / "random.json").write_text(json.dumps({"pack": str(shipped_out / "pack.json"), "vectors": vectors}))
    done = run(node, shipped_out, tmp_path / "random.json")
    assert (done.stdout, done.stderr[:2000]) == ("random.json: 2000 of 2000 passed\n", "")
