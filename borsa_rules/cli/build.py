"""The `build` command."""

import sys
from contextlib import nullcontext
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from borsa_rules.cli.terminal import page_progress, warn, without_control_codes

PathsArgument = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="[PATH]...",
        help="PDFs or transcripts; or signed files, mails, archives or folders of them. Default: sources/.",
    ),
]
OutOption = Annotated[Path, typer.Option(metavar="DIR", help="The output folder.")]
ConfirmedOption = Annotated[
    bool,
    typer.Option("--require-confirmed", help="Withhold each Guide or general Notice that only the parser has read."),
]


def build(
    paths: PathsArgument = None,
    out: OutOption = Path("outputs"),
    *,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Use only the documents given, with no earlier history.")
    ] = False,
    no_corrections: Annotated[
        bool,
        typer.Option("--no-corrections", help="Ignore corrections and changesets, to see what the parser reads alone."),
    ] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Publish nothing while a finding is open.")] = False,
    require_confirmed: ConfirmedOption = False,
) -> None:
    """Add documents to the history, and publish the pack. Exit 3: findings are open."""
    from borsa_rules.pipeline.options import BuildOptions
    from borsa_rules.pipeline.unchanged import NO_DIFFERENCE, inputs_digest, last_build
    from borsa_rules.validate.suite import in_another_process, in_this_process

    options = BuildOptions(
        out, fresh=fresh, corrections=not no_corrections, strict=strict, require_confirmed=require_confirmed
    )
    if stamp := last_build(inputs_digest(paths or [], options), options, date.today()):
        for line in stamp.skipped:
            warn(line)
        print(without_control_codes("\n".join([NO_DIFFERENCE, "", *stamp.report(out)])))
        raise typer.Exit(3 if stamp.is_open else 0)
    is_loaded = "great_expectations" in sys.modules
    with nullcontext(in_this_process) if is_loaded else in_another_process() as suite:
        # Imported only now, so that the child loads Great Expectations meanwhile.
        from borsa_rules.pipeline import build as pipeline
        from borsa_rules.pipeline.reading import Observer

        built = pipeline.build(paths or [], options, Observer(warn, page_progress), suite)
    print(without_control_codes(built.report))
    if built.assembly.open_findings:
        raise typer.Exit(3)
