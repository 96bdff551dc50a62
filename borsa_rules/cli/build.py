from pathlib import Path
from typing import Annotated

import typer

from borsa_rules.cli.terminal import page_progress, plain, warn

PathsArgument = Annotated[
    list[Path] | None,
    typer.Argument(metavar="[PATH]...", help="PDFs, transcripts, or folders of them. Default: sources/."),
]
OutOption = Annotated[Path, typer.Option(metavar="DIR", help="The output folder.")]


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
    print(plain(built.report))
    if built.assembly.open_findings:
        raise typer.Exit(3)
