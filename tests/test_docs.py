"""The manual's examples are run, and its links followed."""

import doctest
import json
import re
import shlex
from pathlib import Path

import jsonschema
import openpyxl
import pytest
from typer.testing import CliRunner

from borsa_rules.cli.app import app
from borsa_rules.model.changeset_file import json_schema
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import CODES
from tests.pipeline.conftest import real_suite, run  # noqa: F401 - the fixtures

ROOT = Path(__file__).parents[1]
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
FENCE = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def text(name):
    return PAGES[name].read_text("utf-8")


def pages_with(kind):
    return [name for name in PAGES if f"```{kind}" in text(name)]


def output_of(command):
    """Return what a command prints, or its error as the program words it."""
    try:
        return CliRunner().invoke(app, shlex.split(command)[1:], catch_exceptions=False).stdout
    except InputError as error:
        return f"error: {error}\n"


@pytest.mark.parametrize("name", pages_with("pycon"))
def test_python_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testfile(str(PAGES[name]), module_relative=False, encoding="utf-8")
    assert tried and not failed


@pytest.mark.parametrize("name", pages_with("console"))
def test_walk_throughs(name, run, request):  # noqa: F811
    """A block that names a file is saved as that file. A console block is run."""
    if "sources/expectations/" in text(name):
        request.getfixturevalue("real_suite")
    for kind, file, body in FENCE.findall(text(name)):
        if file:
            Path(file).parent.mkdir(exist_ok=True)
            Path(file).write_text(body, "utf-8")
        for step in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:] if kind == "console" else ():
            command, _, expected = step.partition("\n")
            printed = output_of(command)
            assert printed.startswith("error: ") == expected.startswith("error: "), printed
            assert doctest.OutputChecker().check_output(expected, printed, LOOSELY), printed


def test_the_checkers_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("questions.jsonl").write_text(
        '{"parameter": "order.max_value", "on": "2021-04-26", "facts": {"market": "aim"}}\n'
    )
    book = openpyxl.Workbook()
    book.active.append(["instrument", "liquidity_band", "static_price", "ems", "price", "quantity"])
    book.active.append(["share", "b", 2.5, 1000, 2.51, 100])
    book.save("orders.xlsx")
    commands = re.findall(r"^borsa-rules (.*)", text("checker.md"), re.MULTILINE)
    assert [CliRunner().invoke(app, shlex.split(one)).exit_code for one in commands] == [0, 0, 0]


def test_the_readmes_excerpt_is_from_the_shipped_history():
    (excerpt,) = [body for kind, _, body in FENCE.findall(text("README.md")) if kind == "markdown"]
    printed = CliRunner().invoke(app, ["diff", "--from", "2021-03-21", "--to", "2021-03-22"]).stdout
    assert set(excerpt.splitlines()) <= set(printed.splitlines())


def test_the_example_changesets_fit_the_schema():
    examples = [
        json.loads(body)
        for kind, _, body in FENCE.findall(text("changesets.md") + text("adding-a-notice.md"))
        if kind == "json"
    ]
    assert examples
    for example in examples:
        jsonschema.validate(example, json_schema())


def test_every_key_of_a_changeset_is_explained():
    schema = json_schema()
    keys = [key for shape in (schema, *schema["$defs"].values()) for key in shape["properties"]]
    assert [key for key in keys if f"`{key}`" not in text("changesets.md")] == []


def test_every_finding_is_explained():
    assert [code for code in CODES if f"`{code}`" not in text("findings.md")] == []


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    broken = []
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(name)):
        target = PAGES[name].parent / path if path else PAGES[name]
        titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE) if anchor and target.exists() else []
        anchors = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
        if not target.exists() or (anchor and anchor not in anchors):
            broken.append(f"{path}#{anchor}")
    assert broken == []
