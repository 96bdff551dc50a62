"""The sources of a build with one approved Notice, which two authors and the parser have read."""

import json
from contextlib import chdir
from unittest.mock import patch

from borsa_rules.pipeline.build import BuildOptions, build
from tests.pipeline.folder import no_suite
from tests.publish.invented import HOSTILE, Y
from tests.writing import guide

GUIDE = guide("1 - MTA MARKET\n\nA - Price variation limits\n\nInstrument | Y\nrights | ±30%\nwarrants | ±30%")
NOTICE = "notice-77001-2030"
TEXT = """AVVISO n.77001

20 May 2030

From 3 June 2030 the Guide to the Parameters is amended as follows.

Limits on the MTA market

Instrument\tY Parameter
Rights\t±30%
Warrants\t~~±30%~~ ±21%
"""


def write_sources(folder):
    sources = folder / "sources"
    (sources / "changesets").mkdir(parents=True)
    (sources / "guide.txt").write_text(GUIDE, "utf-8")
    (sources / "notice.txt").write_text(TEXT, "utf-8")
    facts = {"market": "mta", "instrument": "warrant"}
    change = {"parameter": Y, "facts": facts, "value": "±21%", "from": "2030-06-03", "line": 11}
    approval = {"approved_by": "risk-desk", "dismissed": [f"The opening hours are no limit. {HOSTILE}"]}
    authors = {
        "operations": approval | {"changes": [change | {"note": "The column is Y."}]},
        "second-model": {"text_only": True, "notes": ["Rights are left as they were."], "changes": [change]},
    }
    for author, content in authors.items():
        content |= {"format": 1, "document": NOTICE, "labelled_by": author}
        (sources / f"changesets/{author}.json").write_text(json.dumps(content))
    return sources


def build_alone(sources, out):
    """Build without the shipped history, which is slow, and without waiting for the disk."""
    absent = sources.parent / "nothing-shipped"
    with (
        chdir(sources.parent),
        patch("borsa_rules.pipeline.draft.SHIPPED", absent),
        patch("borsa_rules.pipeline.input_paths.shipped_corrections", lambda: absent),
        patch("os.fsync"),
    ):
        build([sources], BuildOptions(out), suite=no_suite)
