"""Trying, saving and undoing, and what each does to the user's files."""

import tomllib
from pathlib import Path

import pytest

from borsa_rules.model.catalog import catalog
from borsa_rules.model.errors import InputError
from borsa_rules.pipeline.settings import Settings
from borsa_rules.review.entry import LEXICON, EntryKind, SettingsEntry, Signature
from tests.review.desk import SIGNED, files, options, row, save

LUNAR = row("lunar notes | ~~±25%~~ ±20%")
TERM = SettingsEntry(EntryKind.TERM, {"en": "lunar notes", "facts": {"instrument": "warrant"}})
VALUE = SettingsEntry(EntryKind.VALUE, {"fact": "instrument", "name": "lunar_note", "label": "Lunar notes"})
PARAMETER = SettingsEntry(
    EntryKind.PARAMETER, {"name": "quoting.nap", "meaning": "Length of a nap", "units": ["seconds"]}
)


def test_trying_writes_nothing_and_leaves_the_catalogue_as_it_was(sit):
    sitting = sit(LUNAR)
    before = files()
    effect, _ = sitting.attempt([TERM])
    assert [(change.cases, change.old, change.new) for change in effect.rows[:1]] == [
        ("warrants", "unresolved", "±20%")
    ]
    assert all(change.revived or change.new == "not stated" for change in effect.rows[1:])
    assert (effect.settled, effect.opened) == (sitting.standing.open_findings, [])
    sitting.attempt([VALUE])
    assert files() == before and "lunar_note" not in catalog().facts["instrument"]["values"]


def test_an_acceptance_shows_the_old_value_coming_back(sit):
    sitting = sit(LUNAR)
    effect, _ = sitting.attempt(options(sitting)[-1].entries)
    # The doubt withheld every price limit of the market, and the Guide has nine.
    guide = ["±40%", "±6%", "±3%", "±45%", "±12%", "±4%", "±80%", "±25%", "±8%"]
    assert sorted(change.new for change in effect.rows if change.revived) == sorted(guide)
    assert {change.old for change in effect.rows} == {"unresolved"}


@pytest.mark.parametrize(
    ("encoding", "ending"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\n")]
)
def test_saving_keeps_comments_and_undoing_restores_every_byte(sit, encoding, ending):
    LEXICON.write_text('# Perché sì.\nformat = 1\n[[term]]\nen = "zorp"  # ours', encoding, newline=ending)
    sitting = sit(LUNAR)
    before = files()
    save(sitting, TERM)
    added = (
        '# Read from the table. (model-labelled)\n[[term]]\nen = "lunar notes"\nfacts = { instrument = "warrant" }\n'
    )
    expected = f'# Perché sì.\nformat = 1\n[[term]]\nen = "zorp"  # ours\n\n{added}'
    assert LEXICON.read_bytes() == expected.replace("\n", ending).encode()
    assert sitting.standing.open_findings == []
    save(sitting, VALUE)
    sitting.undo()
    sitting.undo()
    assert files() == before and len(sitting.standing.open_findings) == 1
    with pytest.raises(InputError, match="left to undo"):
        sitting.undo()


@pytest.mark.parametrize(
    "layout",
    [
        '[facts.instrument.values]\nold = "Old things"\n\n[parameters."quoting.yawn"]\nmeaning = "Yawn"\nunits = ["seconds"]\n',
        '[facts.instrument]\nvalues = { old = "Old things" }\n',
        '[facts]\ninstrument.values.old = "Old things"\n',
        'facts = { instrument = { values = { old = "Old things" } } }\nparameters = {}\n',
        '[facts.instrument.values]\nold = "Old things"\n[parameters."quoting.yawn"]\nmeaning = "Yawn"\nunits = ["seconds"]\n[facts.segment.values]\nodd = "Odd"\n',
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


def test_only_what_was_seen_and_signed_is_saved(sit):
    sitting = sit(LUNAR)
    before = files()
    _, receipt = sitting.attempt([TERM])
    with pytest.raises(InputError, match="since you saw"):
        sitting.save([VALUE], SIGNED, receipt)
    with pytest.raises(InputError, match="reason"):
        sitting.save([TERM], Signature("", "me"), receipt)
    assert files() == before
    LEXICON.write_text("format = 1\n")
    with pytest.raises(InputError, match="since you saw"):
        sitting.save([TERM], SIGNED, receipt)


def test_an_edit_by_hand_is_taken_in_and_never_undone(sit):
    sitting = sit(LUNAR)
    save(sitting, TERM)
    LEXICON.write_text("# Mine.\n")
    with pytest.raises(InputError, match="edited since"):
        sitting.undo()
    sitting.refresh()
    assert (LEXICON.read_text(), len(sitting.standing.open_findings)) == ("# Mine.\n", 1)


def test_a_link_out_of_sources_is_not_written_through(sit):
    Path("elsewhere.toml").write_text("format = 1\n")
    LEXICON.symlink_to(Path("elsewhere.toml").absolute())
    with pytest.raises(InputError, match="only in sources"):
        save(sit(LUNAR), TERM)
    assert Path("elsewhere.toml").read_text() == "format = 1\n"


def test_unsaved_settings_are_those_that_a_build_would_load(sit):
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
