"""What is offered for each kind of finding, and that saving it publishes the printed value."""

import re
import tomllib
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from typer.testing import CliRunner

from borsa_rules.cli.app import app
from borsa_rules.model.errors import InputError
from borsa_rules.review.entry import EntryKind, SettingsEntry
from borsa_rules.review.held import held_rows
from tests.review.desk import HEADING, options, published, row, save
from tests.writing import X, bilingual, notice, typed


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


def filled(choice, **fields):
    (entry,) = choice.entries
    given = {key: item for key, item in (entry.fields | fields).items() if item}
    return replace(choice, entries=(SettingsEntry(entry.kind, given),))


@pytest.mark.parametrize("label", ["convertable bnods | ±9%", "lunar notes | ~~±25%~~ ±20%"])
def test_neither_a_near_spelling_nor_an_old_value_gives_a_word_a_meaning(sit, label):
    entries = [entry for option in options(sit(row(label))) for entry in option.entries]
    assert [entry.kind for entry in entries] == ["term", "neutral", "value", "parameter", "acceptance"]
    assert entries[0].fields == {"en": label.split(" |")[0], "facts": None, "measure": ""}


@pytest.mark.parametrize("kind", [EntryKind.TERM, EntryKind.VALUE, EntryKind.PARAMETER])
def test_an_entry_that_is_pasted_without_being_filled_in_is_refused(sit, kind):
    sitting = sit(row("lunar notes | ±20%"))
    with pytest.raises(InputError, match=r"sources.(lexicon|catalog)\.toml"):
        sitting.attempt(of_kind(sitting, kind).entries)


@pytest.mark.parametrize("header", ["Zorb Control", "Zorb&Blorb (lunar) control"])
def test_a_phrase_is_taught_once_for_all_its_tables(sit, header):
    table = f"Instrument | {header}\n"
    sitting = sit(notice(f"{HEADING}{table}warrants | ±70%\n\n{table}other shares | ±44%"))
    assert settled(sitting, filled(of_kind(sitting, EntryKind.TERM), measure=X))
    assert [published(X, instrument=name) for name in ("warrant", "share")] == ["70", "44"]


def test_a_phrase_can_be_a_new_instrument(sit):
    sitting = sit(row("Lunar notes | ±20%"))
    assert settled(sitting, filled(of_kind(sitting, EntryKind.VALUE), fact="instrument", name="lunar_note"))
    assert [published(instrument=name) for name in ("lunar_note", "warrant")] == ["20", "25"]


def test_a_word_of_exception_is_never_offered_to_be_taught_or_ignored(sit):
    offered = options(sit(row("warrants unless frobnicated | ±20%")))
    assert [option.entries[0].kind for option in offered] == [EntryKind.CORRECTION, EntryKind.ACCEPTANCE]


def test_only_the_unknown_words_of_a_phrase_are_ignored(sit):
    sitting = sit(row("frobnicated warrants | ±20%"))
    neutral = of_kind(sitting, EntryKind.NEUTRAL)
    assert neutral.entries[0].fields == {"en": "frobnicated"} and "every document" in neutral.caution
    assert settled(sitting, neutral) and [published(instrument=name) for name in ("warrant", "share")] == ["20", "12"]


def test_a_fused_value_is_offered_as_printed_and_corrected_by_typing(sit):
    sitting = sit(row("other shares | ±1213%"))
    correction = of_kind(sitting, EntryKind.CORRECTION)
    assert correction.entries[0].fields["reading"] == "±1213%"
    assert "stay withheld" in of_kind(sitting, EntryKind.ACCEPTANCE).caution
    assert settled(sitting, filled(correction, reading="±~~12~~13%")) and published(instrument="share") == "13"


def test_an_undated_notice_is_offered_a_date(sit):
    sitting = sit(
        "AVVISO n.101\n\n20 Febbraio 2030\n\nAn excerpt of the Guide to the Parameters.\n\n"
        + typed(f"{HEADING}Instrument | Y\nwarrants | ±20%")
    )
    (dating,) = options(sitting)[0].entries
    save(sitting, SettingsEntry(dating.kind, dating.fields | {"effective": date(2030, 4, 1)}))
    sitting.build()
    assert [published(on=day, instrument="warrant") for day in ("2030-03-31", "2030-04-01")] == ["25", "20"]


def test_either_language_of_a_mismatch_can_be_accepted(sit):
    italian = "1 - MERCATO MTA\n\nA - Limiti di variazione dei prezzi\n\nStrumento | Y\nwarrant | ±20%"
    sitting = sit(bilingual(italian, f"{HEADING}Instrument | Y\nwarrants | ±21%"))
    assert [option.title for option in options(sitting)[-2:]] == ["Accept the Italian", "Accept the English"]
    assert settled(sitting, options(sitting)[-1]) and published(instrument="warrant") == "21"


@pytest.mark.parametrize("is_at_hand", [True, False])
def test_the_terminal_offers_the_same_ready_to_paste(sit, is_at_hand):
    sitting = sit(row("frobnicated warrants | ~~±25%~~ ±20%"))
    sitting.build()
    titles = [option.title for option in options(sitting)]
    if not is_at_hand:
        Path("sources/1.txt").unlink()
    printed = CliRunner().invoke(app, ["review"], catch_exceptions=False).stdout
    assert re.findall(r"^  - (.*)", printed, re.MULTILINE) == titles
    assert "warrants: ±25%" in printed and "the old values stay in force" in printed
    assert "borsa-rules approve notice-101-2030 --by NAME" in printed
    pasted = re.search(r"- Ignore.*?In sources/lexicon.toml:\n(.*?)\n  - ", printed, re.DOTALL)[1]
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
