"""The `extract` command."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from borsa_rules.cli.terminal import page_progress, warn, without_control_codes


class MarkdownOrJson(StrEnum):
    markdown = "markdown"
    json = "json"


def extract(
    file: Annotated[Path, typer.Argument(help="A PDF or a transcript.")],
    format: MarkdownOrJson = MarkdownOrJson.markdown,
) -> None:
    """Show a file's live text, struck text and tables."""
    from borsa_rules.extract.render import as_json, as_markdown
    from borsa_rules.extract.source_file import SourceFile

    with page_progress(file.name) as progress:
        document = SourceFile.open(file, warn).read(progress)
    for flaw in document.flaws:
        warn(f"warning: {file}, {flaw.place}: {flaw.message}")
    print(
        json.dumps(as_json(document)) if format is MarkdownOrJson.json else without_control_codes(as_markdown(document))
    )
