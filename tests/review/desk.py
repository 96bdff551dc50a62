"""What the tests of a review share."""

from pathlib import Path

from borsa_rules import Pack, load
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.review.choices import choices_for
from borsa_rules.review.session import ReviewSession
from borsa_rules.review.settings_entry import Signature
from tests.writing import BASE, Y, notice, shown

SIGNED = Signature("Read from the table.", "model-labelled")
HEADING = "1 - MTA MARKET\n\nA - Price variation limits\n\n"


def session_on(*texts):
    """Start a session in the current folder, on an invented Guide and these documents, with no shipped history."""
    Path("sources").mkdir(exist_ok=True)
    for number, text in enumerate([BASE, *texts]):
        Path(f"sources/{number}.txt").write_text(text, "utf-8")
    return ReviewSession([], BuildOptions(fresh=True))


def row(text):
    """Return a Notice with one row for Y. The Guide holds ±25% for warrants, and ±12% for other shares."""
    return notice(f"{HEADING}Instrument | Y\n{text}")


def options(session):
    (finding,) = session.state.open_findings
    return choices_for(finding, session.state)


def save(session, *entries, signature=SIGNED):
    effect, receipt = session.try_entries(entries)
    session.save(entries, signature, receipt)
    return effect


def value_in(session, parameter=Y, on="2030-03-04", **facts):
    """Return the value on MTA that a build would publish from the sources as they are now."""
    session.refresh()
    return shown(Pack(session.state.pack).lookup(parameter, on=on, market="mta", **facts))


def published(parameter=Y, on="2030-03-04", **facts):
    return shown(load("outputs/pack.json").lookup(parameter, on=on, market="mta", **facts))


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
