"""What the tests of a review share."""

from pathlib import Path

import borsa_rules
from borsa_rules.review.choices import choices_for
from borsa_rules.review.entry import Signature
from tests.writing import Y, notice, shown

SIGNED = Signature("Read from the table.", "model-labelled")
HEADING = "1 - MTA MARKET\n\nA - Price variation limits\n\n"


def row(text, lead=""):
    """A Notice with one row for Y. The Guide holds ±25% for warrants, and ±12% for shares outside the FTSE MIB."""
    return notice(f"{HEADING}{lead}Instrument | Y\n{text}")


def options(sitting):
    (finding,) = sitting.standing.open_findings
    return choices_for(finding, sitting.standing)


def save(sitting, *entries, signature=SIGNED):
    effect, receipt = sitting.attempt(entries)
    sitting.save(entries, signature, receipt)
    return effect


def published(parameter=Y, on="2030-03-04", **facts):
    return shown(borsa_rules.load("outputs/pack.json").lookup(parameter, on=on, market="mta", **facts))


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
