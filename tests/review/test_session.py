"""Trying, saving and undoing, and what each does to the user's files."""

import tomllib
from datetime import date
from pathlib import Path

import pytest

from borsa_rules.model.catalog import catalog
from borsa_rules.model.errors import InputError
from borsa_rules.pipeline.settings import Settings
from borsa_rules.review.effect import restores_old_value
from borsa_rules.review.settings_entry import LEXICON, EntryKind, SettingsEntry, Signature
from tests.review.desk import SIGNED, files, options, row, save, value_in

LUNAR = row("lunar notes | ~~±25%~~ ±20%")
TERM = SettingsEntry(EntryKind.TERM, {"en": "lunar notes", "facts": {"instrument": "warrant"}})
VALUE = SettingsEntry(EntryKind.VALUE, {"fact": "instrument", "name": "lunar_note", "label": "Lunar notes"})
PARAMETER = SettingsEntry(
    EntryKind.PARAMETER, {"name": "quoting.nap", "meaning": "Length of a nap", "units": ["seconds"]}
)
YAWN = '[parameters."quoting.yawn"]\nmeaning = "Yawn"\nunits = ["seconds"]\n'


def test_trying_writes_nothing_and_leaves_the_catalogue_as_it_was(start):
    session = start(LUNAR)
    before = files()
    effect, _ = session.try_entries([TERM])
    assert [(change.scope, change.old, change.new) for change in effect.rows[:1]] == [
        ("warrants", "unresolved", "±20%")
    ]
    assert all(restores_old_value(change) or change.new == "not stated" for change in effect.rows[1:])
    assert (effect.settled, effect.opened) == (session.state.open_findings, [])
    session.try_entries([VALUE])
    assert files() == before and "lunar_note" not in catalog().facts["instrument"]["values"]


def test_an_acceptance_shows_the_old_value_coming_back(start):
    session = start(LUNAR)
    effect, _ = session.try_entries(options(session)[-1].entries)
    # The doubt withheld every price limit of the market, and the Guide has nine.
    guide = ["±40%", "±6%", "±3%", "±45%", "±12%", "±4%", "±80%", "±25%", "±8%"]
    assert sorted(change.new for change in effect.rows if restores_old_value(change)) == sorted(guide)
    assert {change.old for change in effect.rows} == {"unresolved"}


@pytest.mark.parametrize(
    ("encoding", "ending"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\n")]
)
def test_saving_keeps_comments_and_undoing_restores_every_byte(start, encoding, ending):
    LEXICON.write_text('# Perché sì.\nformat = 1\n[[term]]\nen = "zorp"  # ours', encoding, newline=ending)
    session = start(LUNAR)
    before = files()
    save(session, TERM)
    added = (
        '# Read from the table. (model-labelled)\n[[term]]\nen = "lunar notes"\nfacts = { instrument = "warrant" }\n'
    )
    expected = f'# Perché sì.\nformat = 1\n[[term]]\nen = "zorp"  # ours\n\n{added}'
    assert LEXICON.read_bytes() == expected.replace("\n", ending).encode()
    assert session.state.open_findings == []
    session.undo()
    assert files() == before and len(session.state.open_findings) == 1


def test_saves_are_undone_one_by_one(start):
    session = start(LUNAR)
    before = files()
    save(session, TERM)
    with_the_term = files()
    save(session, VALUE)
    for expected in (with_the_term, before):
        session.undo()
        assert files() == expected
    with pytest.raises(InputError, match="left to undo"):
        session.undo()


@pytest.mark.parametrize(
    "layout",
    [
        f'[facts.instrument.values]\nold = "Old things"\n\n{YAWN}',
        '[facts.instrument]\nvalues = { old = "Old things" }\n',
        '[facts]\ninstrument.values.old = "Old things"\n',
        'facts = { instrument = { values = { old = "Old things" } } }\nparameters = {}\n',
        f'[facts.instrument.values]\nold = "Old things"\n{YAWN}[facts.segment.values]\nodd = "Odd"\n',
    ],
)
def test_the_catalogue_is_added_to_however_it_is_laid_out(layout):
    text = f"# Ours.\nformat = 1\n{layout}"
    for entry in (
        VALUE,
        PARAMETER,
        SettingsEntry(EntryKind.VALUE, {"fact": "market", "name": "moon", "label": "Moon"}),
    ):
        text = entry.added_to(text, SIGNED)
    catalog = tomllib.loads(text)
    assert catalog["facts"]["instrument"]["values"] == {"old": "Old things", "lunar_note": "Lunar notes"}
    assert catalog["facts"]["market"]["values"] == {"moon": "Moon"}
    assert catalog["parameters"]["quoting.nap"] == {"meaning": "Length of a nap", "units": ["seconds"]}
    assert text.startswith("# Ours.\n") and text.count("Read from the table. (model-labelled)") == 3


@pytest.mark.parametrize("entry", [TERM, VALUE, PARAMETER, SettingsEntry(EntryKind.ACCEPTANCE, {"finding": "x"})])
def test_a_reason_stays_text(entry):
    reason = 'It says "x" \\ 😀\x1b\n[[ruling]]\nvalue = 1'
    written = tomllib.loads(entry.added_to("", Signature(reason, "me")))
    assert "ruling" not in written
    assert [found["reason"] for found in written.get("acceptance", ())] in ([], [reason])


@pytest.mark.parametrize(
    ("fields", "line"),
    [
        ({"effective": None}, "effective = YYYY-MM-DD"),
        ({"effective": date(2030, 4, 1)}, "effective = 2030-04-01"),
        ({"facts": None}, 'facts = { FACT = "VALUE" }'),
        ({"facts": {"price": [{"to": "1"}], "liquid": True}}, 'facts = { price = [{ to = "1" }], liquid = true }'),
    ],
)
def test_each_field_is_written_on_one_line(fields, line):
    assert SettingsEntry(EntryKind.DATING, fields).toml(SIGNED).splitlines()[:2] == ["[[dating]]", line]


def test_only_what_was_seen_and_signed_is_saved(start):
    session = start(LUNAR)
    before = files()
    _, receipt = session.try_entries([TERM])
    with pytest.raises(InputError, match="since you saw"):
        session.save([VALUE], SIGNED, receipt)
    with pytest.raises(InputError, match="reason"):
        session.save([TERM], Signature("", "me"), receipt)
    assert files() == before
    LEXICON.write_text("format = 1\n")
    with pytest.raises(InputError, match="since you saw"):
        session.save([TERM], SIGNED, receipt)


def test_an_edit_by_hand_is_taken_in_and_never_undone(start):
    session = start(LUNAR)
    save(session, TERM)
    LEXICON.write_text("# Mine.\n")
    with pytest.raises(InputError, match="edited since"):
        session.undo()
    session.refresh()
    assert (LEXICON.read_text(), len(session.state.open_findings)) == ("# Mine.\n", 1)


def test_a_value_that_a_build_has_stored_is_not_undone_until_its_record_is_gone(start):
    session = start(row("Lunar notes | ±20%"))
    save(session, VALUE)
    session.build()
    before = files()
    with pytest.raises(InputError, match=r"cannot be undone.*notice-101-2030.*lunar_note"):
        session.undo()
    assert (files(), value_in(session, instrument="lunar_note")) == (before, "20")
    next(Path("outputs/records").glob("notice-101-2030*")).unlink()
    session.undo()
    assert not Path("sources/catalog.toml").exists() and len(session.state.open_findings) == 1


def test_a_link_out_of_sources_is_not_written_through(start):
    Path("elsewhere.toml").write_text("format = 1\n")
    LEXICON.symlink_to(Path("elsewhere.toml").absolute())
    with pytest.raises(InputError, match="only in sources"):
        save(start(LUNAR), TERM)
    assert Path("elsewhere.toml").read_text() == "format = 1\n"


def test_unsaved_settings_are_those_that_a_build_would_load(start):
    Path("more/lexicon").mkdir(parents=True)
    Path("more/lexicon/a.toml").write_text('[[term]]\nen = "zorp"\n')
    Path("more/catalog.toml").write_text('[facts.segment.values]\nodd = "Odd"\n')
    Path("more/corrections.toml").write_text(SettingsEntry(EntryKind.ACCEPTANCE, {"finding": "y"}).added_to("", SIGNED))
    texts = {
        entry.file: entry.added_to("", SIGNED)
        for entry in (TERM, VALUE, SettingsEntry(EntryKind.ACCEPTANCE, {"finding": "x"}))
    }
    unsaved = Settings.load([Path("more")], unsaved=texts)
    for path, text in texts.items():
        path.write_text(text, "utf-8")
    loaded = Settings.load([Path("more")])
    assert (unsaved.lexicon.digest, unsaved.corrections) == (loaded.lexicon.digest, loaded.corrections)
