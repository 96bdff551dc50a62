"""A user's own `sources/catalog.toml`, through the review page and every command that must know of it."""

import re
from pathlib import Path

from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.review.session import ReviewSession
from borsa_rules.review.web.app import create_app
from tests.ask.models import reply, saying
from tests.pipeline.conftest import desk, run  # noqa: F401 - the fixtures
from tests.pipeline.folder import NAME, drop
from tests.writing import prose

CATALOG = """format = 1

[facts.market.values]
lighthouse = "Lighthouse"

[facts.green]
type = "boolean"
meaning = "Green bond"
default = false

[parameters."quoting.rest_period"]
meaning = "Rest period between quotes"
units = ["seconds"]
"""
REST = "quoting.rest_period"
SENTENCE = "From 10 June 2030 the rest period between quotes for {} on the Lighthouse market is 2 seconds."


def write_sources(subject):
    Path("sources/catalog.toml").write_text(CATALOG)
    drop("notice", prose(SENTENCE.format(subject)))


def test_the_commands_know_the_additions(desk):  # noqa: F811
    def printed(*arguments):
        code, output, errors = desk(*arguments)
        assert code == 0, errors
        return output

    write_sources("frobnicated green bonds")
    assert "market=lighthouse green=true" in printed("explain", "sources/notice.txt")
    prompt = printed("prompt", "sources/notice.txt")
    assert all(words in prompt for words in (f"- {REST} (seconds)", "- green: Green bond", "lighthouse"))
    facts = {"market": "lighthouse", "green": True}
    answer = reply({"parameter": REST, "facts": facts, "value": "2 seconds", "from": "2030-06-10", "passage": 15})
    assert "with 1 change" in printed("ask", "sources/notice.txt", "--by", "model", "--with", saying(answer))
    Path(f"sources/changesets/{NAME}.model.json").unlink()
    assert desk("build")[0] == 3
    findings = printed("review")
    assert "Withheld: Lighthouse" in findings
    assert "with 1 change" in printed("approve", NAME, "--by", "me", "--take", findings.split()[0])
    assert desk("build")[0] == 0
    assert re.search("Lighthouse.*green bond.*2 seconds", printed("diff", "--document", NAME), re.DOTALL)
    assert "2 seconds" in printed("history", REST, "market=lighthouse", "green=true")
    assert REST in printed("parameters", "lighthouse")


def test_the_page_knows_the_additions_and_can_try_save_and_undo_another(desk):  # noqa: F811
    write_sources("zorbs")
    client = create_app(ReviewSession([], BuildOptions()), "me").test_client()

    def section():
        return client.get(f"/document/{NAME}", follow_redirects=True).text

    finding = re.search(r'href="(/finding/.*?)"', client.get("/").text)[1]
    assert "Lighthouse: Rest period between quotes" in client.get(finding).text
    assert "instrument=zorb" not in section()

    entries = [{"kind": "value", "fact": "instrument", "name": "zorb", "label": "zorbs"}]
    tried = client.post("/effect", json={"entries": entries}).json
    assert re.search("Lighthouse: Rest period.*zorbs.*2 seconds", tried["html"], re.DOTALL)
    signed = {"entries": entries, "receipt": tried["receipt"], "reason": "It is new.", "name": "me"}
    assert client.post("/save", json=signed).json == {"go": "/"}
    assert "market=lighthouse instrument=zorb" in section()

    assert client.post("/undo").json == {"go": finding}
    assert Path("sources/catalog.toml").read_text() == CATALOG
    assert "instrument=zorb" not in section()

    Path("sources/catalog.toml").write_text("[facts")
    assert "sources/catalog.toml: not valid TOML" in client.get("/").text
