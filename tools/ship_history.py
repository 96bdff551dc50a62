"""Rebuilds the shipped records and pack, and the page generated from them.

usage: python tools/ship_history.py FOLDER_OF_TRANSCRIPTS
"""

import sys
from dataclasses import replace
from pathlib import Path

from borsa_rules.extract.source_file import SourceFile
from borsa_rules.model.corrections import Corrections
from borsa_rules.model.jsonfile import dump
from borsa_rules.normalize.words.lexicon import Lexicon
from borsa_rules.pipeline.assembly import assemble
from borsa_rules.pipeline.places import SHIPPED, shipped_corrections
from borsa_rules.pipeline.reading import read_file
from borsa_rules.pipeline.regulation import regulation_changeset, tick_regulation
from borsa_rules.pipeline.settings import Settings, read_texts
from borsa_rules.pipeline.shipped import shipped_changesets
from borsa_rules.publish.reference import parameters_by_market, reference_page
from borsa_rules.validate.checked import Checked, steps_of
from borsa_rules.validate.versions import check_steps

ROOT = Path(__file__).resolve().parents[1]


def shipped_files(corpus: Path) -> dict[str, str]:
    """Each tracked file that derives from the corpus, by its path in the checkout."""
    settings = Settings(Lexicon(), Corrections.parse(read_texts([shipped_corrections()])))
    records = [read_file(SourceFile.open(path), settings) for path in sorted(corpus.glob("*.txt"))]
    # Without the reader's digest, a change of code that changes no reading leaves these files alone.
    records = [replace(record, read_with=record.read_with | {"reader": ""}) for record in records]
    accepted = {acceptance.finding: acceptance for acceptance in settings.corrections.acceptance}
    regulation = tick_regulation()
    changesets = [*shipped_changesets(SHIPPED, records), regulation_changeset(regulation)]
    assembly = assemble([*records, regulation], accepted, rulings=settings.corrections.ruling, changesets=changesets)
    pack, timeline = assembly.pack, assembly.timeline
    return {
        "borsa_rules/shipped/pack.json": dump(pack),
        "borsa_rules/shipped/checked.json": Checked(steps_of(timeline), check_steps(timeline.steps)).dumps(),
        "docs/parameters.md": reference_page(pack, parameters_by_market(pack)) + "\n",
        **{f"borsa_rules/shipped/records/{record.name}.json": record.dumps() for record in records},
    }


if __name__ == "__main__":
    if len(sys.argv) != 2 or not list(Path(sys.argv[1]).glob("*.txt")):
        sys.exit(__doc__)
    for name, text in shipped_files(Path(sys.argv[1])).items():
        (ROOT / name).write_text(text, "utf-8", newline="\n")
