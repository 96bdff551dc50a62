"""What is proposed for each kind of finding, and that saving it publishes the printed value."""

import re
import tomllib
from datetime import date
from pathlib import Path

import pytest
from typer.testing import CliRunner

from borsa_rules.cli.app import app
from borsa_rules.model.errors import InputError
from borsa_rules.review.entry import Entry, Kind
from borsa_rules.review.held import held_rows
from tests.review.desk import HEADING, options, published, row, save
from tests.writing import X, Y, bilingual, notice, typed


def settled(sitting, option):
    save(sitting, *option.entries)
    sitting.build()
    return not sitting.standing.open_findings


def of_kind(sitting, kind):
    return next(option for option in options(sitting) if option.entries[0].kind == kind)


def test_the_values_held_are_shown_with_the_doubted_case_first(sit):
    sitting = sit(row("frobnicated warrants | ~~±25%~~ ±20%"))
    rows = held_rows(sitting.standing.open_findings[0], sitting.standing)
    assert "(Y)" in rows[0].parameter and any("(X)" in one.parameter for one in rows)
    assert (rows[0].markets, rows[0].cases, rows[0].since, rows[0].value) == ("MTA", "warrants", "2030-03-04", "±25%")


def test_a_struck_figure_is_ruled_on_with_its_successor(sit):
    sitting = sit(row("frobnicated warrants | ~~±25%~~ ±20%"))
    assert settled(sitting, of_kind(sitting, Kind.RULING))
    assert [published(on=day, instrument="warrant") for day in ("2030-03-03", "2030-03-04")] == ["25", "20"]
    assert published(instrument="share") == "12"


def test_a_row_stays_withheld_until_each_of_its_figures_is_ruled_on(sit):
    sitting = sit(notice(f"{HEADING}Instrument | X | Y\nfrobnicated warrants | ±70% | ±20%"))
    first, second = (option for option in options(sitting) if option.entries[0].kind == Kind.RULING)
    assert not settled(sitting, first) and published(instrument="warrant") == "unresolved"
    assert settled(sitting, second)
    assert (published(X, instrument="warrant"), published(instrument="warrant")) == ("70", "20")


@pytest.mark.parametrize("label", ["convertable bnods | ±9%", "lunar notes | ~~±25%~~ ±20%"])
def test_neither_a_near_spelling_nor_an_old_value_gives_a_word_a_meaning(sit, label):
    offered = options(sit(row(label)))
    assert {option.entries[0].kind for option in offered} == {Kind.RULING, Kind.NEUTRAL, Kind.ACCEPTANCE}
    assert all(option.caution for option in offered)


def test_a_ruling_on_an_unknown_label_is_not_saved_until_its_cases_are_named(sit):
    sitting = sit(row("lunar notes | ±20%"))
    (blank,) = of_kind(sitting, Kind.RULING).entries
    with pytest.raises(InputError, match="instrument"):
        sitting.attempt([blank])
    save(sitting, Entry(blank.kind, blank.fields | {"facts": {"market": "mta", "instrument": "warrant"}}))
    sitting.build()
    assert (published(instrument="warrant"), published(instrument="share")) == ("20", "12")


def test_a_word_of_exception_is_never_offered_to_be_ignored(sit):
    offered = options(sit(row("warrants unless frobnicated | ±20%")))
    assert not [option for option in offered if "unless" in option.entries[0].fields.get("en", "")]
    assert offered[-1].entries[0].kind == Kind.ACCEPTANCE


def test_words_can_be_ignored(sit):
    sitting = sit(row("frobnicated warrants | ±20%"))
    neutral = of_kind(sitting, Kind.NEUTRAL)
    assert neutral.entries[0].fields == {"en": "frobnicated"} and "every document" in neutral.caution
    assert settled(sitting, neutral) and published(instrument="warrant") == "20"


def test_a_ruling_has_the_printed_figure_and_says_what_it_leaves_out(sit):
    sitting = sit(row("frobnicated warrants | ±20.5%"))
    ruling = of_kind(sitting, Kind.RULING)
    fields = {key: given for key, given in ruling.entries[0].fields.items() if key != "line"}
    facts = {"market": "mta", "instrument": "warrant"}
    assert fields == {
        "document": "notice-101-2030",
        "parameter": Y,
        "facts": facts,
        "value": "±20.5%",
        "from": date(2030, 3, 4),
    }
    assert "frobnicated" in ruling.caution
    assert settled(sitting, ruling) and published(instrument="warrant") == "20.5"


@pytest.mark.parametrize(("printed", "reading"), [("±1213%", "±~~12~~13%"), ("±1312%", "±13~~12~~%")])
def test_a_fused_value_is_parted_at_the_value_held(sit, printed, reading):
    sitting = sit(row(f"other shares | {printed}"))
    first = options(sitting)[0]
    assert first.entries[0].fields["reading"] == reading
    assert "stay withheld" in of_kind(sitting, Kind.ACCEPTANCE).caution
    assert settled(sitting, first) and published(instrument="share") == "13"


def test_an_undated_notice_is_offered_a_date(sit):
    sitting = sit(
        "AVVISO n.101\n\n20 Febbraio 2030\n\nAn excerpt of the Guide to the Parameters.\n\n"
        + typed(f"{HEADING}Instrument | Y\nwarrants | ±20%")
    )
    (dating,) = options(sitting)[0].entries
    save(sitting, Entry(dating.kind, dating.fields | {"effective": date(2030, 4, 1)}))
    sitting.build()
    assert [published(on=day, instrument="warrant") for day in ("2030-03-31", "2030-04-01")] == ["25", "20"]


def test_either_language_of_a_mismatch_can_be_accepted(sit):
    italian = "1 - MERCATO MTA\n\nA - Limiti di variazione dei prezzi\n\nStrumento | Y\nwarrant | ±20%"
    sitting = sit(bilingual(italian, f"{HEADING}Instrument | Y\nwarrants | ±21%"))
    assert [option.title for option in options(sitting)[:2]] == ["Accept the Italian", "Accept the English"]
    assert settled(sitting, options(sitting)[1]) and published(instrument="warrant") == "21"


@pytest.mark.parametrize("is_at_hand", [True, False])
def test_the_terminal_offers_the_same_ready_to_paste(sit, is_at_hand):
    sitting = sit(row("frobnicated warrants | ~~±25%~~ ±20%"))
    sitting.build()
    titles = [option.title for option in options(sitting)]
    if not is_at_hand:
        Path("sources/1.txt").unlink()
    printed = CliRunner().invoke(app, ["review"], catch_exceptions=False).stdout
    assert re.findall(r"^  \d+\. (.*)", printed, re.MULTILINE) == titles
    assert "warrants: ±25%" in printed and "the old values stay in force" in printed
    assert "borsa-rules approve notice-101-2030 --by NAME" in printed
    pasted = re.search(r"In sources/lexicon.toml:\n(.*?)\n  \d\. ", printed, re.DOTALL)[1]
    assert tomllib.loads(pasted) == {"term": [{"en": "frobnicated"}]}


def test_accepting_in_the_terminal_warns_that_old_values_stay(sit):
    sitting = sit(row("lunar notes | ~~±25%~~ ±20%"))
    sitting.build()
    arguments = ["review", "--accept", sitting.standing.open_findings[0].id, "--reason", "r", "--by", "test"]
    assert "the old values stay in force" in CliRunner().invoke(app, arguments, catch_exceptions=False).stderr


def test_the_terminal_shows_a_file_that_cannot_be_opened(sit):
    Path("sources/empty.txt").touch()
    sit().build()
    assert "unreadable_file" in CliRunner().invoke(app, ["review"], catch_exceptions=False).stdout
