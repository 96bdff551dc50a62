"""The `explain` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from borsa_rules.cli.catalog_in_use import use_catalog_in_sources
from borsa_rules.cli.terminal import page_progress, warn, without_control_codes

if TYPE_CHECKING:
    from borsa_rules.model.scope import Scope
    from borsa_rules.normalize import Explanation


def explain(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="A PDF or a transcript.")],
    page: Annotated[int | None, typer.Option(min=1, metavar="N", help="Only this page of a PDF.")] = None,
    line: Annotated[int | None, typer.Option(min=1, metavar="N", help="Only this line of a transcript.")] = None,
) -> None:
    """Show how each figure of a document was read, and why."""
    from borsa_rules.extract.source_file import SourceFile
    from borsa_rules.pipeline.reading import explain_file
    from borsa_rules.pipeline.settings import Settings

    if page and line:
        raise typer.BadParameter("give --page or --line, not both")
    source = SourceFile.open(file, warn)
    if (line and source.is_pdf) or (page and not source.is_pdf):
        raise typer.BadParameter("--page is for a PDF, and --line for a transcript")
    use_catalog_in_sources(context)
    with page_progress(file.name) as progress:
        figures = explain_file(source, Settings.load([]), progress)
    figures = [figure for figure in figures if page in (None, figure.place.page) and line in (None, figure.place.line)]
    if figures:
        print(without_control_codes("\n".join(map(_figure_text, figures))))
    elif page or line:
        print(f"No figure is read on {'page' if page else 'line'} {page or line}.")
    else:
        print("No figure is read.")


def _figure_text(figure: "Explanation") -> str:
    printed = f"“{figure.printed}”" if figure.printed else "the text"
    struck = ", struck out" if figure.struck else ""
    lines = [f"{figure.place} ({figure.language}): {printed}{struck}: {_meaning(figure)}"]
    lines += [f"  for {_facts(scope)}" for scope in figure.cases if scope]
    for evidence in figure.evidence:
        words = f" “{evidence.words}”" if evidence.words else ""
        lines.append(f"    {evidence.part}{words}: {evidence.gave}")
    if figure.doubts:
        lines.append(f"  not understood: {', '.join(figure.doubts)}")
    return "\n".join(lines)


def _meaning(figure: "Explanation") -> str:
    if figure.value:
        replaced = f", in place of {figure.old}" if figure.old else ""
        return f"{', '.join(figure.parameters)} = {figure.value}{replaced}"
    candidates = f"; it could be {' or '.join(figure.parameters)}" if figure.parameters else ""
    return f"{figure.use}{candidates}"


def _facts(scope: "Scope") -> str:
    from borsa_rules.model.describe import typed_condition

    return " ".join(f"{fact}={typed_condition(fact, condition)}" for fact, condition in scope.items())
