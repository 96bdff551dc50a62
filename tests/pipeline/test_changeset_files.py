"""Changesets that a user writes: what they publish, and how a bad one is refused."""

import json
from pathlib import Path

import jsonschema
import pytest

from borsa_rules.model.changeset_file import ChangesetFile, json_schema
from tests.pipeline.folder import (
    CLEAR,
    NAME,
    UNCLEAR,
    answer,
    change,
    changeset,
    drop,
    load,
    open_codes,
    published,
    save,
    value,
)
from tests.writing import SHARES, Y, Z, guide, prose

ANOTHER_FILE = {"kind": "notice", "series": "guide", "whole": False, "files": ["0" * 64]}
LOOKUP = ("lookup", Y, "market=mta", "instrument=warrant", "--on")


def approved(*changes, **keys):
    return changeset(*changes, approved_by="test", **keys)


def second(**keys):
    """Return a changeset whose second entry has these keys."""
    return approved(change(), change(**keys))


def test_the_published_schema_and_the_build_accept_the_same_example():
    example = changeset(change(to="2030-06-14"))
    jsonschema.Draft202012Validator.check_schema(json_schema())
    jsonschema.validate(example, json_schema())
    assert ChangesetFile.parse(json.dumps(example), "example.json").changes[0].to.isoformat() == "2030-06-14"
    for spoilt in (changeset(change(value=None)), changeset(change(untill="2030-06-14")), {"changes": []}):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(spoilt, json_schema())


@pytest.mark.parametrize(
    ("content", "entry", "cause"),
    [
        (second(parameter="price_limit.trade_statik"), "change no. 2", f"did you mean {Y!r}?"),
        (second(facts={"market": "mta", "instrumnet": "warrant"}), "change no. 2", "did you mean 'instrument'?"),
        (second(facts={"market": "mta", "instrument": "warant"}), "change no. 2", "warant"),
        (second(facts={"market": "mta", "instrument": []}), "change no. 2", "instrument"),
        (second(facts={"market": "mta", "price": {"form": 1}}), "change no. 2", "a range of price"),
        (second(facts={"market": "mta", "price": {"from": 5, "to": 1}}), "change no. 2", "price"),
        (second(facts={"market": "mta", "price": "cheap"}), "change no. 2", "price"),
        (second(facts={"market": "mta", "isin": "IT1"}), "change no. 2", "isin takes codes"),
        (second(value="±0%"), "change no. 2", "not a possible value"),
        (second(value="400 EMS"), "change no. 2", "takes one figure in percent"),
        (second(parameter="tick.size", value=0.01), "change no. 2", "give the value with its unit"),
        (second(value="±12,5%"), "change no. 2", "'±12,5%' is not like"),
        (second(value=["±12%"]), "change no. 2, value", "not a text such as"),
        (second(value=None), "change no. 2, value", "missing"),
        (second(**{"from": "10/06/2030"}), "change no. 2, from", "not a date such as"),
        (second(**{"from": None, "form": "2030-06-10"}), "change no. 2, form", "did you mean 'from'?"),
        (second(to="2030-06-01"), "change no. 2", "before it starts"),
        (second(quote="dal 25% al 21%"), "change no. 2", f"'dal 25% al 21%' is not in {NAME}"),
        (second(quote="The maximum quantity"), "change no. 2", f"is not in {NAME}"),
        (second(quote=None), "change no. 2", "needs a `quote`, or a `page`"),
        (approved(change(), document="notice-210-2030"), "document", "no document 'notice-210-2030' is held"),
        (approved(change(), about=ANOTHER_FILE), "about", "made from another file"),
        (approved(change(), replaces=[NAME]), "`replaces`", "the document itself"),
        (approved(change(), replaces=["Avviso 200"]), "replaces", "like notice-"),
        (approved(change(), format=2), "format 2", "upgrade"),
        (json.dumps(approved(change()))[:-1] + ",}", "line 1", "not valid JSON"),
        ('{"changes": [], "changes": []}', "'changes'", "twice"),
        ("[]", "", "one JSON object"),
        ("", "", "not valid JSON"),
    ],
)
def test_a_bad_changeset_is_named_and_nothing_is_published(desk, content, entry, cause):
    drop("notice", CLEAR)
    path = save(content)
    code, _, err = desk("build")
    error = err.splitlines()[-1]
    assert (code, Path("outputs/pack.json").exists()) == (1, False)
    assert error.startswith(f"error: {path}") and entry in error and cause in error


def test_a_bad_changeset_leaves_the_last_build_as_it_was(desk):
    desk("build")
    before = published()
    drop("notice", CLEAR)
    save(approved(change())).write_bytes(b'{"document": "\x81\x8d"}')
    code, _, err = desk("build")
    assert (code, "own.json, line 1" in err, "save the file as UTF-8" in err, published()) == (1, True, True, before)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_changeset_is_read_as_windows_saves_it(desk, encoding):
    drop("notice", UNCLEAR)
    save(approved(change()), encoding=encoding)
    assert (desk("build")[0], value()) == (0, ("20", True))


def test_one_author_has_one_vote(desk):
    drop("notice", UNCLEAR)
    save(changeset(change()), "first")
    save(changeset(change(), labelled_by="Model-Labelled"), "second")
    code, _, err = desk("build")
    assert (code, "first.json" in err, "second.json" in err) == (1, True, True)


def test_a_value_that_cannot_be_quoted_gives_its_page(desk):
    drop("notice", UNCLEAR)
    save(approved(change(quote=None, page=2)))
    assert (desk("build")[0], value(), answer()["sources"]) == (0, ("20", True), [{"document": NAME, "page": 2}])


@pytest.mark.parametrize("flags", [(), ("--fresh",)])
def test_a_citation_states_ticks_with_no_document(desk, flags):
    citation = "Instructions of the market, article <b>4</b>"
    ticks = [
        change(parameter="tick.size", facts={"market": "mot", "residual_days": days}, value=tick, quote=None)
        for days, tick in (({"to": 730}, "0.001 price"), ({"from": 731}, "0.01 price"))
    ]
    save(approved(*ticks, document="mot-instructions", citation=citation))
    code, _, err = desk("build", *flags)
    assert code == 0, err
    bond = {"market": "mot", "instrument": "other_bond"}
    assert [value("tick.size", residual_days=days, **bond) for days in (730, 731)] == [("0.001", True), ("0.01", True)]
    assert answer("tick.size", residual_days=1, **bond)["sources"][0]["citation"] == citation
    out = desk("lookup", "tick.size", "--on", "2030-06-10", "market=mot", "residual_days=1", "--format", "text")[1]
    assert citation in out
    assert not [path for path, data in published().items() if path.suffix == ".html" and b"<b>4</b>" in data]
    jsonschema.validate(load("outputs/pack.json"), load("outputs/pack.schema.json"))


def test_a_fresh_build_says_which_changeset_it_leaves_out(desk):
    path = save(approved(change()))
    code, _, err = desk("build", "--fresh")
    assert (code, f"skipped {path}" in err, value()) == (0, True, ("25", False))


def test_a_rule_that_a_whole_guides_changeset_omits_is_unresolved(desk):
    drop("second", guide(SHARES, version=2, day="7 February 2030"))
    save(approved(change(value="±25%", quote="±25%", **{"from": "2030-02-07"}), document="guide-2"))
    assert (desk("build")[0], set(open_codes())) == (3, {"rule_vanished"})
    assert (value(), value(Z), answer(Z)["last_known"]["up"]) == (("25", True), ("unresolved", False), "8")


def test_the_last_known_value_is_shown_everywhere_after_two_withholdings(desk):
    drop("notice", CLEAR)
    desk("approve", NAME, "--by", "test")
    for number, day in ((301, 17), (302, 24)):
        sentence = f"Dal {day} giugno 2030 sul mercato MTA il parametro Y dei warrant passa zufolando al {day}%."
        drop(str(number), prose(sentence, number, f"{day - 3} giugno 2030"))
    desk("build")
    trade = {"kind": "trade", "market": "mta", "instrument": "warrant", "price": 10, "static_price": 10}
    for day, confirmed, last_known in [
        ("2030-06-10", True, None),
        ("2030-06-17", False, "20"),
        ("2030-06-24", False, "20"),
    ]:
        Path("trades.jsonl").write_text(json.dumps(trade | {"date": day}))
        checks = json.loads(desk("check", "trades.jsonl", "--format", "jsonl")[1])["checks"]
        for found in (json.loads(desk(*LOOKUP, day)[1]), next(one for one in checks if one["parameter"] == Y)):
            assert (found["confirmed"], (found.get("last_known") or {}).get("up")) == (confirmed, last_known)
    assert "last known +/-20%" in desk(*LOOKUP, "2030-06-24", "--format", "text")[1]
    for name in ("CHANGELOG.md", "rules.csv"):
        assert "unresolved (last known ±20%)" in Path("outputs", name).read_text("utf-8")
    page = Path("outputs/notices/notice-302-2030.md").read_text("utf-8").partition("## What is withheld")[2]
    assert any("(Y)" in line and "warrants" in line and "±20%" in line for line in page.splitlines())
