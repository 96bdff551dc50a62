from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from borsa_rules.cli.terminal import page_progress, plain, warn

if TYPE_CHECKING:
    from borsa_rules.pipeline.build import Built

PathsArgument = Annotated[
    list[Path] | None,
    typer.Argument(metavar="[PATH]...", help="PDFs, transcripts, or folders of them. Default: sources/."),
]
OutOption = Annotated[Path, typer.Option(metavar="DIR", help="The output folder.")]
_MOST_CHANGES, _MOST_FINDINGS = 30, 10


def build(
    paths: PathsArgument = None,
    out: OutOption = Path("outputs"),
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Use only the documents given, with no earlier history.")
    ] = False,
    no_corrections: Annotated[bool, typer.Option("--no-corrections", help="Read the documents as they are.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Publish nothing while a finding is open.")] = False,
) -> None:
    """Read documents, add them to the history, validate, and publish the pack. Exit 3: findings are open."""
    from borsa_rules.pipeline import build as pipeline
    from borsa_rules.pipeline.reading import Observer

    options = pipeline.Options(out, fresh, not no_corrections, strict)
    built = pipeline.build(paths or [], options, Observer(warn, page_progress))
    print(plain("\n".join([*_revisions(built), "", *_findings(built, out), "", _destination(built, out)])))
    if built.assembly.open_findings:
        raise typer.Exit(3)


def _revisions(built: "Built") -> list[str]:
    from borsa_rules.publish.changelog import describe_change

    if built.revisions is None:
        return ["There is no earlier pack to compare with."]
    if not built.revisions:
        return ["No value differs from the pack that this one replaces."]
    count = len(built.revisions)
    lines = [f"  {describe_change(change)}" for change in built.revisions[:_MOST_CHANGES]]
    rest = [f"  and {count - _MOST_CHANGES} more"] * (count > _MOST_CHANGES)
    return [f"Differences from the pack that this one replaces: {count}", *lines, *rest]


def _findings(built: "Built", out: Path) -> list[str]:
    found = built.assembly.open_findings
    if not found:
        return ["No finding is open."]
    lines = [f"  {one.code}  {one.sources[0] if one.sources else ''}: {one.message}" for one in found[:_MOST_FINDINGS]]
    rest = [f"  and {len(found) - _MOST_FINDINGS} more"] * (len(found) > _MOST_FINDINGS)
    review = ["See them with: borsa-rules review" + f" --out {out}" * (out != Path("outputs"))] * built.published
    return [f"Open findings: {len(found)}", *lines, *rest, *review]


def _destination(built: "Built", out: Path) -> str:
    if not built.published:
        return "Nothing was published (--strict)."
    pack = built.assembly.pack
    counts = f"{len(pack['rules'])} rules from {len({one['id'] for one in pack['documents']})} documents"
    return f"Published {counts}: {out / 'pack.json'}, {out / 'CHANGELOG.md'}, {out / 'site' / 'index.html'}"
