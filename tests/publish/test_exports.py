import csv
import io
import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
from jsonschema import Draft202012Validator

from borsa_rules.model.errors import InputError
from borsa_rules.publish import workbook
from tests.publish import invented

ROOT = Path(__file__).resolve().parents[2]


def read(path):
    return json.loads(path.read_bytes())


def csv_rows(folder):
    with (folder / "rules.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def schema(invented_out):
    Draft202012Validator.check_schema(read(invented_out / "pack.schema.json"))
    return Draft202012Validator(read(invented_out / "pack.schema.json"))


def test_packs_validate(schema, shipped_out, invented_out, empty_out):
    packs = [read(folder / "pack.json") for folder in (shipped_out, invented_out, empty_out)]
    # Thousands of the shipped rules differ only in their figures, so one of each shape will do.
    packs[0]["rules"] = list({re.sub(r"\d+", "0", json.dumps(rule)): rule for rule in packs[0]["rules"]}.values())
    packs.append(read(empty_out / "evaluator/conformance.json")["pack"])
    assert [error.message for pack in packs for error in schema.iter_errors(pack)] == []


def test_the_schema_tolerates_added_keys(schema, invented_out):
    pack = read(invented_out / "pack.json")
    rule = pack["rules"][0]
    for part in (
        pack,
        pack["documents"][0],
        pack["gaps"][0],
        pack["facts"]["price"],
        rule,
        rule["value"],
        *rule["sources"],
    ):
        part["added_later"] = [1]
    assert schema.is_valid(pack)


@pytest.mark.parametrize(
    "damage",
    [
        {"status": "fine"},
        {"status": "no_limit"},
        {"value": {"unit": "percent", "up": 5, "down": 5}},
        {"value": {"unit": "percent", "up": "5"}},
        {"value": {"unit": "currency", "amount": "5"}},
        {"formula": {"factor": "2", "of": "tick.size"}},
        {"scope": {"price": {"from": "1", "above": "1"}}},
        {"scope": {"price": {"to": "1,5"}}},
        {"valid_from": "05/01/2015"},
        {"sources": []},
    ],
)
def test_the_schema_refuses_a_damaged_rule(schema, invented_out, damage):
    pack = read(invented_out / "pack.json")
    pack["rules"][0] |= damage
    assert not schema.is_valid(pack)


def test_the_manual_names_every_key_of_the_pack(shipped_out):
    pack, manual = read(shipped_out / "pack.json"), (ROOT / "docs/pack-format.md").read_text("utf-8")
    parts = [pack, *pack["documents"], *pack["gaps"], *pack["facts"].values(), *pack["parameters"].values()]
    for rule in pack["rules"]:
        parts += [rule, rule.get("value", {}), rule.get("formula", {}), *rule["sources"]]
    keys = {key for part in parts for key in part}
    assert {key for key in keys if f"`{key}`" not in manual and f'"{key}"' not in manual} == set()


def test_a_csv_row_is_both_readable_and_exact(invented_out):
    row = next(row for row in csv_rows(invented_out) if row["up"] == "70")
    expected = {
        "market": "sedex",
        "parameter": "price_limit.order_static",
        "applies_to": "reference price up to 2",
        "reads": "±70%",
        "scope": '{"reference_price": {"to": "2"}}',
        "down": "70",
        "amount": "",
        "valid_from": "2020-03-02",
        "valid_to": "",
        "source": "guide-4 (it), line 12",
    }
    assert {key: row[key] for key in expected} == expected


def test_the_csv_holds_every_rule_in_order(shipped_out):
    rules = read(shipped_out / "pack.json")["rules"]
    assert [(row["parameter"], json.loads(row["scope"]), row["amount"]) for row in csv_rows(shipped_out)] == [
        (rule["parameter"], rule["scope"], rule.get("value", {}).get("amount", "")) for rule in rules
    ]


@pytest.mark.parametrize("delimiter", [",", ";"])
def test_no_csv_cell_starts_a_formula(invented_out, shipped_out, delimiter):
    text = "".join((folder / "rules.csv").read_text("utf-8-sig") for folder in (invented_out, shipped_out))
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row]
    assert "'=1+1" in text
    assert [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))] == []


def test_the_workbook_has_a_sheet_for_each_market_and_no_formula(invented_out):
    book = openpyxl.load_workbook(invented_out / "rules.xlsx")
    rows = {sheet.title: sheet.max_row - 1 for sheet in book}
    assert rows == {"MTA": 5, "MOT": 1, "IDEM": 1, "AIM Italia": 9, "SeDeX": 6}
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert not any(cell.hyperlink for cell in cells)
    columns = {column[0]: column[1:] for column in book["AIM Italia"].iter_cols(values_only=True)}
    assert [text.strip() for text in columns["printed"]] == [text.strip() for text in invented.FORMULAS]
    assert columns["amount"][:2] == ("0.12345678901234567", 0.0001)


def test_an_empty_pack_still_has_its_tables(empty_out):
    assert csv_rows(empty_out) == []
    assert openpyxl.load_workbook(empty_out / "rules.xlsx")["Rules"]["A1"].value == "market"


def test_the_published_checker_is_a_copy_that_needs_only_the_standard_library(invented_out, tmp_path):
    def sources(folder):
        return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.py")}

    assert sources(invented_out / "borsa_checker") == sources(ROOT / "borsa_rules/checker")
    script = (
        "import sys; sys.path.append(sys.argv[1]); import borsa_checker; pack = borsa_checker.load();"
        "print(pack.lookup('quoting.max_spread', on='2020-03-02', market='mta', instrument='share')['value']['amount'],"
        " pack.check(dict(market='mot', date='2020-03-02', price='122', static_price='100', quantity=1))['verdict'])"
    )
    command = [sys.executable, "-I", "-S", "-B", "-c", script, invented_out]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("4 reject\n", "")


def test_another_process_renders_the_same_bytes(invented_out, tmp_path):
    (tmp_path / "renamed.pdf").write_bytes(invented.pdf())
    script = (
        "import sys, pathlib; from tests.publish import invented; from borsa_rules.publish.atomic_write import manifest;"
        "files = invented.files(pathlib.Path(sys.argv[1]));"
        "sys.stdout.buffer.write(manifest.with_checksums(files)['SHA256SUMS'])"
    )
    environment = os.environ | {"PYTHONHASHSEED": "7", "TZ": "Asia/Tokyo"}
    sums = subprocess.check_output([sys.executable, "-c", script, tmp_path / "renamed.pdf"], cwd=ROOT, env=environment)
    assert sums == (invented_out / "SHA256SUMS").read_bytes()
    with zipfile.ZipFile(invented_out / "rules.xlsx") as book:
        assert {member.date_time[0] for member in book.infolist()} == {1980}


def test_the_workbook_is_written_even_if_its_child_process_fails(monkeypatch):
    def refuse(job):
        raise InputError("It is too heavy.")

    monkeypatch.setattr(workbook, "worker_for", refuse)
    written = workbook.start_workbook({"Notes": "Nothing yet."}).result()
    assert openpyxl.load_workbook(io.BytesIO(written))["Notes"]["A1"].value == "Nothing yet."
