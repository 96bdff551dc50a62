"""An invented rulebook, and short ways to compare texts."""

from borsa_rules.compare.editions import compare_editions
from borsa_rules.extract.transcript import read_transcript
from tests.writing import typed

DUES = """
## 1 - NORTH QUAY

## A - Dues

1. Each vessel pays the dues in the table below for every day on which it lies at the quay, whatever its cargo.

Vessel | Daily due | Longest stay
Ferries | 40 | 2 days
Tankers | 90 | 5 days
Trawlers | 15 | 9 days

2. A master who stays longer must tell the harbour office, in writing, before noon of the last day.

## B - Pilots

- A pilot boards each vessel of more than 80 metres at the outer buoy.

- The fee for a pilot is 300 crowns.
"""
SOUTH = """
## 2 - SOUTH QUAY

## A - Dues

1. Each vessel pays the dues in the table below for every day on which it lies at the quay, whatever its cargo.

Vessel | Daily due | Longest stay
Ferries | 35 | 2 days
Tankers | 90 | 4 days
Yachts | 20 | 30 days

## B - Pilots

- A pilot boards each vessel of more than 80 metres at the outer buoy.

- The fee for a pilot is 450 crowns.
"""
TUGS = """
## 3 - TUGS

Tugs are booked through the harbour office, which assigns them in the order of the requests that it receives.
"""
BOOK = "HARBOUR RULES\n" + DUES + SOUTH + TUGS


def read(text):
    return read_transcript(typed(text))


def brief(edits):
    """Return the kind, the old text and the new text of each edit."""
    return [(edit.kind, edit.old and edit.old.text, edit.new and edit.new.text) for edit in edits]


def edits(old, new):
    return brief(compare_editions(read(old), read(new))[0])


def edited(*replacements, text=BOOK):
    """Return a text with the first occurrence of each old string replaced."""
    for old, new in replacements:
        assert old in text, old
        text = text.replace(old, new, 1)
    return text
