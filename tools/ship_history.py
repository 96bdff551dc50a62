"""Rebuilds the shipped records and pack, the passages of the shipped changesets, and the page generated from them.

usage: python tools/ship_history.py FOLDER_OF_TRANSCRIPTS

The PDFs of the same Guides are taken from the folder `pdf` beside it.
"""

import json
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from borsa_rules.extract.source_file import SourceFile
from borsa_rules.model.catalog import catalog
from borsa_rules.model.corrections import Corrections
from borsa_rules.model.document import Place
from borsa_rules.model.jsonfile import dump
from borsa_rules.model.passage_digest import PassageDigest, PassagePart
from borsa_rules.model.record import Record
from borsa_rules.normalize import normalize
from borsa_rules.normalize.words.lexicon import Lexicon
from borsa_rules.pipeline.assembly import assemble
from borsa_rules.pipeline.input_paths import SHIPPED, shipped_corrections
from borsa_rules.pipeline.reading import read_file
from borsa_rules.pipeline.regulation import regulation_changeset, tick_regulation
from borsa_rules.pipeline.settings import Settings, read_texts
from borsa_rules.pipeline.shipped import shipped_changesets
from borsa_rules.publish.reference import parameters_by_market, reference_page

ROOT = Path(__file__).resolve().parents[1]


def shipped_files(corpus: Path) -> dict[str, str]:
    """Return the text of each tracked file that derives from the corpus, by its path in the checkout."""
    settings = Settings(catalog(), Lexicon(), Corrections.parse(read_texts([shipped_corrections()])))
    paths = sorted(corpus.glob("*.txt"))
    records = [read_file(SourceFile.open(path), settings) for path in paths]
    guides = [(record, path) for record, path in zip(records, paths, strict=True) if record.passages]
    # Without the reader's digest, a change of code that changes no reading leaves these files alone.
    records = [replace(record, read_with=record.read_with | {"reader": ""}) for record in records]
    accepted = {acceptance.finding: acceptance for acceptance in settings.corrections.acceptance}
    regulation = tick_regulation()
    changesets = [*shipped_changesets(SHIPPED, records), regulation_changeset(regulation)]
    assembly = assemble([*records, regulation], accepted, rulings=settings.corrections.ruling, changesets=changesets)
    pack = assembly.pack
    return {
        "borsa_rules/shipped/pack.json": dump(pack),
        "docs/parameters.md": _parameters_page(pack),
        **{f"borsa_rules/shipped/records/{record.name}.json": record.dumps() for record in records},
        **dict(_with_passages(record, corpus.parent / "pdf" / f"{path.stem}.pdf") for record, path in guides),
    }


def _parameters_page(pack: dict[str, Any]) -> str:
    """Return the manual's page of parameters and facts. It gives each parameter once, with its markets."""
    listing = parameters_by_market(pack)
    lines = [
        "# Parameters and facts",
        "",
        "`borsa-rules parameters MARKET` lists one market's parameters, with the facts that each depends on.",
        "",
        "| Parameter | Meaning | Units | Markets |",
        "| --- | --- | --- | --- |",
    ]
    for name, parameter in pack["parameters"].items():
        markets = [market for market, entries in listing.items() if name in {entry["parameter"] for entry in entries}]
        lines.append(f"| `{name}` | {parameter['meaning']} | {', '.join(parameter['units'])} | {', '.join(markets)} |")
    facts = reference_page(pack, {}).partition("## Facts")[2]
    return "\n".join([*lines, "", f"## Facts{facts}", ""])


def _with_passages(record: Record, pdf: Path) -> tuple[str, str]:
    """Return the path and the text of a Guide's changeset, with the passages of its transcript and of its PDF."""
    name = f"borsa_rules/shipped/changesets/{record.identity.id}.json"
    file = SourceFile.open(pdf)
    copy = normalize(file.read(), str(pdf), file.sha256, Lexicon(), Corrections())
    if copy.identity != record.identity:
        sys.exit(f"{pdf}: it is not the same edition as the transcript of {record.identity.id}")
    known = {passage.digest for passage in record.passages}
    others = [passage for passage in _placed_in(record.passages, copy.passages) if passage.digest not in known]
    passages = [passage.to_json() for passage in (*record.passages, *others)]
    return name, dump(json.loads((ROOT / name).read_bytes()) | {"passages": passages})


def _placed_in(transcript: Sequence[PassageDigest], pdf: Sequence[PassageDigest]) -> Iterator[PassageDigest]:
    """Yield the PDF's passages, each at the lines of the transcript that print the same figures in the same section.

    A transcript loses a word here and a column there, so its digests alone would not know the edition's own PDF.
    """

    def key(passage: PassageDigest) -> tuple[str, ...]:
        return (passage.section or "").partition(",")[0], *passage.figures

    # Many passages have the same key. Another aligner would pair them otherwise, and so alter the stored passages.
    matcher = SequenceMatcher(None, list(map(key, transcript)), list(map(key, pdf)), autojunk=False)
    for tag, start, end, pdf_start, pdf_end in matcher.get_opcodes():
        for offset, passage in enumerate(pdf[pdf_start:pdf_end]):
            counterparts = [transcript[start + offset]] if tag == "equal" else transcript[start:end]
            parts = tuple(part for counterpart in counterparts for part in counterpart.parts)
            if parts and [figure for part in parts for figure in part.figures] == passage.figures:
                yield replace(passage, parts=parts)
            elif not passage.figures:
                yield replace(passage, parts=(PassagePart(Place(), ()),))


if __name__ == "__main__":
    if len(sys.argv) != 2 or not list(Path(sys.argv[1]).glob("*.txt")):
        sys.exit(__doc__)
    for name, text in shipped_files(Path(sys.argv[1])).items():
        (ROOT / name).write_text(text, "utf-8", newline="\n")
