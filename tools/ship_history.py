"""Rebuilds the shipped records and pack, and the page generated from them.

usage: python tools/ship_history.py FOLDER_OF_TRANSCRIPTS
"""

import sys
from dataclasses import replace
from pathlib import Path

from borsa_rules.extract.source_file import SourceFile
from borsa_rules.model.corrections import Corrections
from borsa_rules.model.jsonfile import dump
from borsa_rules.normalize.lexicon import Lexicon
from borsa_rules.pipeline.assembly import assemble
from borsa_rules.pipeline.reading import read_file
from borsa_rules.pipeline.regulation import tick_regulation
from borsa_rules.pipeline.settings import Settings, read_texts, shipped_corrections
from borsa_rules.publish.reference import parameters_by_market, reference_page

ROOT = Path(__file__).resolve().parents[1]


def shipped_files(corpus: Path) -> dict[str, str]:
    """Each tracked file that derives from the corpus, by its path in the checkout."""
    settings = Settings(Lexicon(), Corrections.parse(read_texts([shipped_corrections()])))
    records = [read_file(SourceFile.open(path), settings) for path in sorted(corpus.glob("*.txt"))]
    # Without the reader's digest, a change of code that changes no reading leaves these files alone.
    records = [replace(record, read_with=record.read_with | {"reader": ""}) for record in records]
    accepted = {acceptance.finding: acceptance for acceptance in settings.corrections.acceptance}
    pack = assemble([*records, tick_regulation()], accepted).pack
    return {
        "borsa_rules/shipped/pack.json": dump(pack),
        "docs/parameters.md": reference_page(pack, parameters_by_market(pack)) + "\n",
        **{f"borsa_rules/shipped/records/{record.name}.json": record.dumps() for record in records},
    }


if __name__ == "__main__":
    if len(sys.argv) != 2 or not list(Path(sys.argv[1]).glob("*.txt")):
        sys.exit(__doc__)
    for name, text in shipped_files(Path(sys.argv[1])).items():
        (ROOT / name).write_text(text, "utf-8", newline="\n")
