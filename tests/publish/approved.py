"""The sources of a build with one approved Notice, which two authors and the parser have read."""

import json

from tests.publish.invented import HOSTILE, Y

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
