"""The `preview` command."""

import json
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from borsa_rules.cli.build import ConfirmedOption, OutOption, PathsArgument
from borsa_rules.cli.catalog_in_use import use_catalog_in_sources
from borsa_rules.cli.terminal import page_progress, warn, without_control_codes
from borsa_rules.model.errors import InputError

if TYPE_CHECKING:
    from borsa_rules.pipeline.draft import Draft


class PreviewFormat(StrEnum):
    text = "text"
    json = "json"


def preview(
    context: typer.Context,
    paths: PathsArgument = None,
    out: OutOption = Path("outputs"),
    save_pack: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the pack here, to try it.")] = None,
    format: PreviewFormat = PreviewFormat.text,
    *,
    require_confirmed: ConfirmedOption = False,
) -> None:
    """Show what a build would change and find, and publish nothing. Exit 3: findings would be open."""
    from borsa_rules.model.jsonfile import dump
    from borsa_rules.pipeline.draft import draft
    from borsa_rules.pipeline.options import BuildOptions
    from borsa_rules.pipeline.reading import Observer
    from borsa_rules.pipeline.report import review_report, revisions_report
    from borsa_rules.pipeline.settings import Settings
    from borsa_rules.publish.atomic_write.manifest import MANIFEST

    if save_pack and save_pack.name == "pack.json" and save_pack.with_name(MANIFEST).exists():
        raise typer.BadParameter("--save-pack would overwrite a published pack; choose another file")
    use_catalog_in_sources(context, paths)
    options = BuildOptions(out, require_confirmed=require_confirmed)
    drafted = draft(paths or [], options, Settings.load(paths or []), Observer(warn, page_progress))
    assembly = drafted.assembly
    if save_pack:
        _save(save_pack, dump(assembly.pack))
    if format is PreviewFormat.json:
        print(json.dumps(_as_json(drafted)))
    else:
        print(without_control_codes("\n".join([*revisions_report(drafted), "", *review_report(assembly, options)])))
    warn("Nothing was published. A build also tests the rules with Great Expectations, and a preview does not.")
    if assembly.open_findings:
        raise typer.Exit(3)


def _as_json(drafted: "Draft") -> dict[str, Any]:
    """Return the documents given, the changes, and the findings that are open or are about those documents."""
    assembly = drafted.assembly
    documents = [document for document in assembly.pack["documents"] if document["sha256"] in drafted.readings.files]
    ids = {document["id"] for document in documents}
    findings = [
        finding.to_json()
        for finding in assembly.findings
        if finding.is_open or any(source.document in ids for source in finding.sources)
    ]
    changes = [change.to_json() for change in drafted.revisions or []]
    return {"documents": documents, "changes": changes, "findings": findings}


def _save(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8", newline="\n")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
