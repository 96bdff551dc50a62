"""The `compare` command."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from borsa_rules.cli.terminal import page_progress, warn, without_control_codes


class CompareFormat(StrEnum):
    text = "text"
    html = "html"
    json = "json"


def compare(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The earlier edition; or, alone, a redline.")],
    new: Annotated[Path | None, typer.Argument(metavar="[NEW]", help="The later edition.")] = None,
    format: CompareFormat = CompareFormat.text,
) -> None:
    """Show every edit between two documents, or in one redline. Each may be a PDF or a transcript."""
    from borsa_rules.compare.report import as_html, as_text
    from borsa_rules.pipeline.comparing import compare_files

    comparison = compare_files(old, new, page_progress)
    for warning in comparison.warnings:
        warn(f"warning: {warning}")
    if format is CompareFormat.json:
        print(json.dumps(comparison.to_json()))
    else:
        print(without_control_codes(as_html(comparison) if format is CompareFormat.html else as_text(comparison)))
