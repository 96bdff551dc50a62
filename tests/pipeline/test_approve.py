"""From a Notice that is held back to a confirmed value, through the command line."""

import io
import shutil
import sys
from pathlib import Path

import jsonschema
import pytest

from tests.pipeline.folder import (
    CLEAR,
    NAME,
    POSTPONING,
    UNCLEAR,
    answer,
    change,
    changeset,
    drop,
    load,
    only_finding,
    open_codes,
    open_findings,
    save,
    value,
)
from tests.writing import CERTIFICATES, SHARES, X, Y, bilingual, guide, notice, prose

APPROVE = ("approve", NAME, "--by", "test")
SAVED = Path(f"sources/changesets/{NAME}.parser.json")
DRAFT = Path(f"outputs/drafts/{NAME}.json")


@pytest.fixture
def held(desk):
    """The id of the finding that holds a Notice back."""
    drop("notice", UNCLEAR)
    assert desk("build")[0] == 3
    return only_finding()


def test_the_build_shows_the_draft_the_words_and_how_to_settle_it(desk):
    drop("notice", UNCLEAR)
    code, out, _ = desk("build", "--out", "my outputs")
    assert code == 3
    assert f"Held back: {NAME}" in out and "“zufolando”" in out
    assert "(warrants): ±25% -> ±20%, from 2030-06-10" in out
    assert f"borsa-rules approve {NAME} --by NAME --out 'my outputs'" in out
    assert str(Path(f"my outputs/drafts/{NAME}.json")) in out


def test_a_finding_in_both_languages_is_shown_and_asked_about_once(desk):
    italian = "1 - MERCATO MTA\n\nA - Limiti di variazione dei prezzi\n\nStrumento | Y\nwarrant zorp | ±20%"
    text = bilingual(italian, "1 - MTA MARKET\n\nA - Price variation limits\n\nInstrument | Y\nwarrant zorp | ±20%")
    drop("notice", text)
    lines = [number for number, line in enumerate(text.splitlines(), 1) if "zorp" in line]
    out = desk("build")[1]
    (finding,) = open_findings()
    assert (out.count(f"Stopped by {finding['id']}"), out.count("±25% -> ±20%")) == (1, 1)
    assert f"at line {lines[0]}: " in out and f"and at line {lines[1]}\n" in out
    assert [(one["language"], one["line"]) for one in finding["sources"]] == [("it", lines[0]), ("en", lines[1])]
    assert finding["message"].startswith("“warrant zorp” is not understood, and stops 1 value")
    assert desk("approve", "notice-101-2030", "--by", "test", "--take", finding["id"])[0] == 0
    assert (desk("build")[0], value()) == (0, ("20", True))


def test_an_approval_outlasts_its_pdf_with_the_page_of_each_value(desk):
    Path("sources/guide.txt").unlink()
    shutil.copy(Path(__file__).resolve().parents[2] / "examples/specimen/specimen-notice.pdf", "sources")
    assert desk("approve", "notice-99999-2021", "--by", "test")[0] == 0
    Path("sources/specimen-notice.pdf").unlink()
    assert desk("build")[0] == 0
    cases = {"on": "2021-06-07", "instrument": "ftse_mib_share"}
    source = answer(**cases)["sources"][0]
    assert (value(**cases), source["document"], "page" in source) == (("6", True), "notice-99999-2021", True)


def test_approving_never_passes_over_the_words_unseen(desk, held):
    code, _, err = desk(*APPROVE)
    assert (code, SAVED.exists()) == (1, False)
    assert "zufolando" in err and f"--take {held}" in err and f"--dismiss {held}" in err


@pytest.mark.parametrize(("flag", "expected"), [("--take", "20"), ("--dismiss", "25")])
def test_an_answered_finding_is_settled_and_the_draft_is_gone(desk, held, flag, expected):
    assert desk(*APPROVE, flag, held)[0] == 0
    assert value() == ("unresolved", False)
    assert desk("build")[0] == 0
    assert (value()[0], value(on="2030-06-09")[0], value(X)[0], DRAFT.exists()) == (expected, "25", "80", False)
    assert value()[1] == (flag == "--take")
    assert ("zufolando" in "".join(load(SAVED).get("dismissed", ()))) == (flag == "--dismiss")
    jsonschema.validate(load(SAVED), load("outputs/changeset.schema.json"))
    jsonschema.validate(load("outputs/pack.json"), load("outputs/pack.schema.json"))
    (document,) = [one for one in load("outputs/pack.json")["documents"] if one["id"] == NAME]
    assert (document["authors"], document["approved_by"]) == (["parser"], ["test"])


def test_wrong_arguments_are_named_and_nothing_is_saved(desk, held):
    for arguments, expected, cause in [
        ((*APPROVE, "--take", held, "--dismiss", "nonesuch"), 1, f"called nonesuch; those to answer are {held}"),
        ((*APPROVE, "--take", held, "--take", "rule_vanished-0"), 1, "called rule_vanished-0"),
        ((*APPROVE, "--take", held, "--dismiss", held), 2, "both"),
        ((*APPROVE, "--use", "nobody"), 1, "'nobody' has no changeset"),
        (("approve", NAME, "--by", " "), 2, "needs a name"),
        (("approve", "notice-210-2030", "--by", "test"), 1, f"did you mean {NAME}?"),
    ]:
        code, _, err = desk(*arguments)
        assert (code, cause in err, SAVED.parent.exists()) == (expected, True, False), err


def test_a_passage_with_no_reading_cannot_be_taken(desk):
    drop("notice", prose("Dal 10 giugno 2030 sul mercato MTA il parametro Y dei warrant è modificato."))
    desk("build")
    code, _, err = desk(*APPROVE, "--take", only_finding())
    assert (code, "there is nothing to take" in err, SAVED.exists()) == (1, True, False)


@pytest.mark.parametrize(("typed", "values"), [("yes\nt\n", ["±20%"]), ("Dismiss\n", []), ("o\n", None), ("", None)])
def test_a_terminal_is_asked_about_each_finding(desk, monkeypatch, typed, values):
    drop("notice", UNCLEAR)
    keyboard = io.StringIO(typed)
    keyboard.isatty = lambda: True
    monkeypatch.setattr(sys, "stdin", keyboard)
    code, out, _ = desk(*APPROVE)
    assert "zufolando" in out and "±25% -> ±20%" in out
    assert code == (1 if values is None else 0)
    assert ([entry["value"] for entry in load(SAVED)["changes"]] if SAVED.exists() else None) == values


def test_a_file_outside_the_sources_is_approved_by_its_path_and_only_once(desk):
    Path("notice.txt").write_text(CLEAR, "utf-8")
    assert desk("approve", "notice.txt", "--by", "test")[0] == 0
    assert (desk("build")[0], value()) == (0, ("20", True))
    code, _, err = desk(*APPROVE)
    assert (code, f"{SAVED}: test has approved" in err) == (1, True)


def test_approving_a_language_mismatch_confirms_the_italian(desk):
    italian = "1 - MERCATO MTA\n\nA - Limiti di variazione dei prezzi\n\nStrumento | Y\nwarrant | ±20%"
    drop(
        "notice", bilingual(italian, "1 - MTA MARKET\n\nA - Price variation limits\n\nInstrument | Y\nwarrants | ±21%")
    )
    desk("build")
    command = ("approve", "notice-101-2030", "--by", "test")
    assert [desk(*command, flag, only_finding())[0] for flag in ("--dismiss", "--take")] == [1, 0]
    assert (desk("build")[0], value(), answer()["disputed"]) == (0, ("20", True), False)


def test_a_draft_is_published_only_once_it_is_corrected_and_approved(desk, held):
    draft = load(DRAFT)
    jsonschema.validate(draft, load("outputs/changeset.schema.json"))
    draft["changes"][0]["facts"]["instrument"] = ["warrant", "right"]
    for keys, cause in [({"approved_by": "test"}, "`doubts` still lists"), ({"doubts": []}, "`approved_by`")]:
        save(draft | keys)
        code, _, err = desk("build")
        assert (code, cause in err) == (1, True)
    save(draft | {"doubts": [], "approved_by": "test"})
    assert (desk("build")[0], value(), value(instrument="right")) == (0, ("20", True), ("20", True))


def test_an_undated_draft_asks_for_its_date(desk):
    drop("notice", prose("Sul mercato MTA il parametro Y dei warrant passa dal 25% al 20%."))
    desk("build")
    code, _, err = desk(*APPROVE, "--take", only_finding())
    assert (code, "the day on which it takes effect is not read" in err) == (1, True)
    save(load(DRAFT) | {"doubts": [], "approved_by": "test"})
    code, _, err = desk("build")
    assert (code, "change no. 1, from: " in err) == (1, True)


def test_another_authors_changeset_is_published_once_it_is_approved(desk):
    drop("notice", UNCLEAR)
    path = save(changeset(change(), labelled_by="a model"))
    code, out, _ = desk("build")
    assert (code, value()[0], "--use 'a model'" in out) == (3, "unresolved", True)
    code, out, _ = desk(*APPROVE, "--use", "A Model")
    assert (code, "zufolando" in out, load(path)["approved_by"]) == (0, True, "test")
    jsonschema.validate(load(path), load("outputs/changeset.schema.json"))
    assert (desk("build")[0], value()) == (0, ("20", True))


@pytest.mark.parametrize("author", ["parser", "model-labelled"])
def test_an_approval_outlasts_the_lexicon_the_file_and_the_outputs(desk, author):
    drop("notice", CLEAR.replace("warrant", "titoli lunari"))
    lexicon = Path("sources/lexicon.toml")
    lexicon.write_text('[[term]]\nit = "titoli lunari"\nfacts = { instrument = "warrant" }\n')
    if author != "parser":
        save(changeset(change()))
    assert desk(*APPROVE, "--use", author)[0] == 0
    line = CLEAR.count("\n")
    for lose in (lexicon.unlink, Path("sources/notice.txt").unlink, lambda: shutil.rmtree("outputs")):
        lose()
        assert (desk("build")[0], value()) == (0, ("20", True))
        assert [(source["document"], source["line"]) for source in answer()["sources"]] == [(NAME, line)]


def test_a_postponement_is_held_back_and_then_replaces_the_approved_notice(desk):
    drop("notice", CLEAR)
    desk(*APPROVE)
    drop("later", POSTPONING)
    code, out, _ = desk("build")
    assert (code, value()[0], f"it replaces {NAME}" in out) == (3, "unresolved", True)
    assert desk("approve", "notice-202-2030", "--by", "test", "--take", only_finding())[0] == 0
    for _ in ("with the files", "without them"):
        assert desk("build")[0] == 0
        assert [value(on=day) for day in ("2030-06-30", "2030-07-01")] == [("25", False), ("20", True)]
        for path in ("sources/notice.txt", "sources/later.txt"):
            Path(path).unlink(missing_ok=True)
        shutil.rmtree("outputs")


@pytest.mark.parametrize("is_first", [True, False])
def test_a_changeset_replaces_a_notice_whichever_arrives_first(desk, is_first):
    def postpone():
        drop("later", POSTPONING)
        entry = change(**{"from": "2030-07-01"})
        save(changeset(entry, document="notice-202-2030", replaces=[NAME], approved_by="test"))

    warnings = ""
    for arrive in [postpone, lambda: drop("notice", UNCLEAR)][:: 1 if is_first else -1]:
        arrive()
        warnings += desk("build")[2]
    assert (f"replaces {NAME}, which is not held" in warnings) == is_first
    assert (open_codes(), value(on="2030-06-30")[0], value(on="2030-07-01")) == ([], "25", ("20", True))
    assert answer(on="2030-07-01")["sources"][0]["document"] == NAME


@pytest.mark.parametrize(
    ("flag", "status", "codes"), [("--take", "unknown", []), ("--dismiss", "unresolved", ["rule_vanished"])]
)
def test_a_rule_that_a_whole_guide_omits_is_repealed_only_if_the_approver_says_so(desk, flag, status, codes):
    shorter = SHARES.replace("1. The maximum quantity of an order is 300*EMS.", "")
    drop("second", guide(shorter + CERTIFICATES, version=2, day="4 March 2030"))
    desk("build")
    command = ("approve", "guide-2", "--by", "test")
    code, _, err = desk(*command)
    assert (code, "order.max_quantity" in err, f"--take {only_finding()}: repeal" in err) == (1, True, True)
    assert desk(*command, flag, only_finding())[0] == 0
    desk("build")
    assert (value("order.max_quantity")[0], open_codes(), value(Y)) == (status, codes, ("25", True))


def test_accepting_an_omission_warns_that_it_is_a_repeal(desk):
    shorter = SHARES.replace("1. The maximum quantity of an order is 300*EMS.", "")
    drop("second", guide(shorter + CERTIFICATES, version=2, day="4 March 2030"))
    _, out, _ = desk("build")
    assert only_finding() in out
    _, _, err = desk("review", "--accept", only_finding(), "--reason", "Dropped.", "--by", "test")
    assert "Accepting repeals the omitted rules" in err
    assert (desk("build")[0], value("order.max_quantity")[0]) == (0, "unknown")


def test_an_approval_lists_the_new_value_before_those_that_only_come_back(desk, held):
    lines = desk(*APPROVE, "--take", held)[1].partition("Differences")[2].splitlines()
    assert "warrants: unresolved -> ±20%" in lines[1] and len(lines) > 9


def test_a_guess_does_not_call_a_withheld_value_unstated(desk, held):
    drop("later", prose("Dal 1 luglio 2030 sul mercato MTA il parametro Y dei warrant è zufolando pari al 15%.", 202))
    assert "(warrants): unresolved -> ±15%" in desk("build")[1]


def test_repealing_an_omitted_adjustment_leaves_the_rule_that_it_adjusted(desk):
    drop("notice", notice("1 - MTA MARKET\n\nA - Price variation limits\n\nInstrument | Y\nwarrants | ±25%"))
    doubling = change(facts={"market": "mta", "stressed": True}, value={"factor": "2"}, adjusts="stress", quote="±25%")
    save(changeset(doubling | {"from": "2030-03-04"}, document="notice-101-2030", approved_by="test"))
    drop("third", guide(SHARES + CERTIFICATES, version=3, day="1 April 2030"))
    desk("build")
    assert desk("approve", "guide-3", "--by", "test", "--take", only_finding())[0] == 0
    repeal = load("sources/changesets/guide-3.parser.json")["changes"][0]
    assert (repeal["value"], repeal.get("adjusts")) == ("unknown", "stress")
    assert desk("build")[0] == 0
    assert [value(on=day, stressed=True)[0] for day in ("2030-03-31", "2030-04-01")] == ["50", "25"]


def test_require_confirmed_withholds_a_notice_until_it_is_approved(desk):
    desk("approve", "guide-1", "--by", "test")
    drop("notice", CLEAR)
    assert (desk("build")[0], value()) == (0, ("20", False))
    code, out, _ = desk("build", "--require-confirmed")
    assert (code, open_codes(), value()[0], "±25% -> ±20%" in out) == (3, ["not_confirmed"], "unresolved", True)
    assert value(on="2030-06-09") == ("25", True)
    assert desk(*APPROVE)[0] == 0
    assert (desk("build", "--require-confirmed")[0], value()) == (0, ("20", True))
