from enum import StrEnum
from pathlib import Path
from textwrap import indent
from typing import TYPE_CHECKING, Annotated

import typer

from borsa_rules.cli.build import OutOption, PathsArgument
from borsa_rules.cli.terminal import plain
from borsa_rules.model.errors import InputError

if TYPE_CHECKING:
    from borsa_rules.model.finding import Finding
    from borsa_rules.pipeline.review import Review

_MOST_SOURCES = 4


class Language(StrEnum):
    it = "it"
    en = "en"


def review(
    paths: PathsArgument = None,
    out: OutOption = Path("outputs"),
    append: Annotated[
        bool, typer.Option("--append", help="Add the entries to sources/corrections.toml, commented out.")
    ] = False,
    accept: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Accept this finding. Needs --reason and --by.")
    ] = None,
    reason: Annotated[str, typer.Option(help="The evidence for accepting it.")] = "",
    by: Annotated[str, typer.Option(help="Who decided.")] = "",
    use: Annotated[Language | None, typer.Option(help="The language to publish, for a mismatch.")] = None,
) -> None:
    """Show each open finding beside its source, with the correction or acceptance to fill in."""
    from borsa_rules.pipeline import review as pipeline
    from borsa_rules.pipeline.settings import CORRECTIONS

    if accept and not (reason.strip() and by.strip()):
        raise typer.BadParameter("--accept needs --reason and --by")
    state = pipeline.Review(out, paths or [])
    found = {finding.id: finding for finding in state.findings if finding.is_open}
    if accept:
        if strangers := [name for name in accept if name not in found]:
            raise InputError(f"{out / 'findings.json'}: no open finding is called {strangers[0]}")
        pipeline.append(CORRECTIONS, [pipeline.acceptance(name, reason, by, use and use.value) for name in accept])
        print(f"Accepted in {CORRECTIONS}. Run `borsa-rules build` to publish.")
        return
    print(plain("\n\n".join(_shown(finding, state) for finding in found.values())) or "No finding is open.")
    if append and found:
        pipeline.append(
            CORRECTIONS, [indent(entry, "# ") for finding in found.values() for entry in state.entries(finding)]
        )
        print(f"\nAdded to {CORRECTIONS}: fill in each entry that you want, and remove its # signs.")


def _shown(finding: "Finding", state: "Review") -> str:
    by_language: dict[str | None, list[str]] = {}
    for source in finding.sources:
        quotes = by_language.setdefault(source.language, [])
        if len(quotes) < _MOST_SOURCES:
            quotes.append(f"  {source}: {state.quote(source)}".rstrip(": "))
    quoted = dict.fromkeys(line for quotes in by_language.values() for line in quotes)
    action = f"  What to do: {finding.to_json()['action']}"
    entries = [indent(entry, "    ") for entry in state.entries(finding)]
    return "\n".join(
        [f"{finding.id} ({finding.severity})", f"  {finding.message}", *quoted, action, "", "\n\n".join(entries)]
    )
