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
from borsa_rules.review.settings_entry import EntryKind, SettingsEntry
from borsa_rules.review.withheld import withheld_rows
from tests.review.desk import HEADING, options, row, save, value_in
from tests.writing import X, bilingual, notice, typed


def settled(session, option):
    save(session, *option.entries)
    return not session.state.open_findings


def of_kind(session, kind):
    return next(option for option in options(session) if option.entries[0].kind == kind)


def test_the_values_held_are_shown_with_the_doubted_case_first(start):
    session = start(row("frobnicated warrants | ~~±25%~~ ±20%"))
    rows = withheld_rows(session.state.open_findings[0], session.state)
    assert "(Y)" in rows[0].parameter and any("(X)" in other.parameter for other in rows)
    assert (rows[0].markets, rows[0].cases, rows[0].since, rows[0].old_value) == (
        "MTA",
        "warrants",
        "2030-03-04",
        "±25%",
    )


def filled(choice, **fields):
    (entry,) = choice.entries
    given = {key: item for key, item in (entry.fields | fields).items() if item}
    return replace(choice, entries=(SettingsEntry(entry.kind, given),))


@pytest.mark.parametrize("label", ["convertable bnods | ±9%", "lunar notes | ~~±25%~~ ±20%"])
def test_neither_a_near_spelling_nor_an_old_value_gives_a_word_a_meaning(start, label):
    entries = [entry for option in options(start(row(label))) for entry in option.entries]
    assert [entry.kind for entry in entries] == ["term", "neutral", "value", "parameter", "acceptance"]
    assert entries[0].fields == {"en": label.split(" |")[0], "facts": None, "measure": ""}


@pytest.mark.parametrize("kind", [EntryKind.TERM, EntryKind.VALUE, EntryKind.PARAMETER])
def test_an_entry_that_is_pasted_without_being_filled_in_is_refused(start, kind):
    session = start(row("lunar notes | ±20%"))
    with pytest.raises(InputError, match=r"sources.(lexicon|catalog)\.toml"):
        session.try_entries(of_kind(session, kind).entries)


@pytest.mark.parametrize("header", ["Zorb Control", "Zorb&Blorb (lunar) control"])
def test_a_phrase_is_taught_once_for_all_its_tables(start, header):
    table = f"Instrument | {header}\n"
    session = start(notice(f"{HEADING}{table}warrants | ±70%\n\n{table}other shares | ±44%"))
    assert settled(session, filled(of_kind(session, EntryKind.TERM), measure=X))
    assert [value_in(session, X, instrument=name) for name in ("warrant", "share")] == ["70", "44"]


def test_a_phrase_can_be_a_new_instrument(start):
    session = start(row("Lunar notes | ±20%"))
    assert settled(session, filled(of_kind(session, EntryKind.VALUE), fact="instrument", name="lunar_note"))
    assert [value_in(session, instrument=name) for name in ("lunar_note", "warrant")] == ["20", "25"]


def test_a_word_of_exception_is_never_offered_to_be_taught_or_ignored(start):
    offered = options(start(row("warrants unless frobnicated | ±20%")))
    assert [option.entries[0].kind for option in offered] == [EntryKind.CORRECTION, EntryKind.ACCEPTANCE]


def test_only_the_unknown_words_of_a_phrase_are_ignored(start):
    session = start(row("frobnicated warrants | ±20%"))
    neutral = of_kind(session, EntryKind.NEUTRAL)
    assert neutral.entries[0].fields == {"en": "frobnicated"} and "every document" in neutral.caution
    assert settled(session, neutral) and [value_in(session, instrument=name) for name in ("warrant", "share")] == [
        "20",
        "12",
    ]


def test_a_fused_value_is_offered_as_printed_and_corrected_by_typing(start):
    session = start(row("other shares | ±1213%"))
    correction = of_kind(session, EntryKind.CORRECTION)
    assert correction.entries[0].fields["reading"] == "±1213%"
    assert "stay withheld" in of_kind(session, EntryKind.ACCEPTANCE).caution
    assert settled(session, filled(correction, reading="±~~12~~13%")) and value_in(session, instrument="share") == "13"


def test_an_undated_notice_is_offered_a_date(start):
    session = start(
        "AVVISO n.101\n\n20 Febbraio 2030\n\nAn excerpt of the Guide to the Parameters.\n\n"
        + typed(f"{HEADING}Instrument | Y\nwarrants | ±20%")
    )
    (dating,) = options(session)[0].entries
    save(session, SettingsEntry(dating.kind, dating.fields | {"effective": date(2030, 4, 1)}))
    assert [value_in(session, on=day, instrument="warrant") for day in ("2030-03-31", "2030-04-01")] == ["25", "20"]


def test_either_language_of_a_mismatch_can_be_accepted(start):
    italian = "1 - MERCATO MTA\n\nA - Limiti di variazione dei prezzi\n\nStrumento | Y\nwarrant | ±20%"
    session = start(bilingual(italian, f"{HEADING}Instrument | Y\nwarrants | ±21%"))
    assert [option.title for option in options(session)[-2:]] == ["Accept the Italian", "Accept the English"]
    assert settled(session, options(session)[-1]) and value_in(session, instrument="warrant") == "21"


def review(*arguments):
    return CliRunner().invoke(app, ["review", *arguments], catch_exceptions=False)


def test_the_terminal_offers_the_same_choices_and_warns_on_accepting(start):
    session = start(row("frobnicated warrants | ~~±25%~~ ±20%"))
    session.build()
    titles = [option.title for option in options(session)]
    with_the_file = review().stdout
    Path("sources/1.txt").unlink()
    for printed in (with_the_file, review().stdout):
        assert re.findall(r"^  - (.*)", printed, re.MULTILINE) == titles
        assert "warrants: ±25%" in printed and "the old values stay in force" in printed
        assert "borsa-rules approve notice-101-2030 --by NAME" in printed
        pasted = re.search(r"- Ignore.*?In sources/lexicon.toml:\n(.*?)\n  - ", printed, re.DOTALL)[1]
        assert tomllib.loads(pasted) == {"term": [{"en": "frobnicated"}]}
    accepting = review("--accept", session.state.open_findings[0].id, "--reason", "r", "--by", "test")
    assert "the old values stay in force" in accepting.stderr


def test_the_terminal_shows_a_file_that_cannot_be_opened(start):
    Path("sources/empty.txt").touch()
    start().build()
    assert "unreadable_file" in review().stdout
