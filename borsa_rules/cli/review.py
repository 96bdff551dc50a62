"""The `review` command."""

from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from borsa_rules.cli.build import OutOption, PathsArgument
from borsa_rules.cli.catalog_in_use import use_catalog_in_sources
from borsa_rules.cli.terminal import page_progress, warn, without_control_codes
from borsa_rules.model.errors import InputError

if TYPE_CHECKING:
    from borsa_rules.review.state import ReviewState


class Language(StrEnum):
    it = "it"
    en = "en"


def review(
    context: typer.Context,
    paths: PathsArgument = None,
    *,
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
    web: Annotated[
        bool, typer.Option("--web", help="Review documents and findings in a page on this machine.")
    ] = False,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The page's port. 0 is any free one.")] = 0,
    fresh: Annotated[bool, typer.Option("--fresh", help="The page builds as `build --fresh` does.")] = False,
) -> None:
    """Review open findings, or whole documents with --web. Each finding is shown with ways to settle it."""
    if web and (accept or append):
        raise typer.BadParameter("--web goes with neither --accept nor --append")
    if (port or fresh) and not web:
        raise typer.BadParameter("--port and --fresh need --web")
    if accept and not (reason.strip() and by.strip()):
        raise typer.BadParameter("--accept needs --reason and --by")
    use_catalog_in_sources(context, paths)
    if web:
        _serve(paths or [], out, port, by, fresh=fresh)
        return

    from borsa_rules.review.state import ReviewState

    state = ReviewState.of_last_build(out, paths or [])
    if not accept:
        _show_findings(state, append=append)
    elif unknown := [finding_id for finding_id in accept if finding_id not in state.open_findings_by_id]:
        raise InputError(f"{out / 'findings.json'}: no open finding is called {unknown[0]}")
    else:
        _accept(state, accept, reason, by, use)


def _show_findings(state: "ReviewState", *, append: bool) -> None:
    from borsa_rules.pipeline.input_paths import CORRECTIONS
    from borsa_rules.review.files import append_corrections
    from borsa_rules.review.terminal import commented_out_entries, finding_text

    findings = state.open_findings_by_id.values()
    if not findings:
        print("No finding is open.")
        return
    print(without_control_codes("\n\n".join(finding_text(finding, state) for finding in findings)))
    if append and (entries := [entry for finding in findings for entry in commented_out_entries(finding, state)]):
        append_corrections(entries)
        print(f"\nAdded to {CORRECTIONS}: fill in each entry that you want, and remove its # signs.")
    else:
        warn("\nTo try these and save them in a page, add --web.")


def _accept(state: "ReviewState", finding_ids: list[str], reason: str, by: str, use: Language | None) -> None:
    from borsa_rules.pipeline.input_paths import CORRECTIONS
    from borsa_rules.review.choices import acceptance_caution
    from borsa_rules.review.files import append_corrections
    from borsa_rules.review.settings_entry import EntryKind, SettingsEntry, Signature

    language = {"use": use.value} if use else {}
    entries = [SettingsEntry(EntryKind.ACCEPTANCE, {"finding": finding_id} | language) for finding_id in finding_ids]
    append_corrections([entry.toml(Signature(reason, by)) for entry in entries])
    for finding_id in finding_ids:
        if caution := acceptance_caution(state.open_findings_by_id[finding_id]):
            warn(f"warning: {finding_id}: {caution}")
    print(f"Accepted in {CORRECTIONS}. Run `borsa-rules build` to publish.")


def _serve(paths: list[Path], out: Path, port: int, name: str, *, fresh: bool) -> None:
    from borsa_rules.pipeline.options import BuildOptions
    from borsa_rules.pipeline.reading import Observer
    from borsa_rules.review.session import ReviewSession
    from borsa_rules.review.web.server import listen

    session = ReviewSession(paths, BuildOptions(out, fresh=fresh), Observer(warn, page_progress))
    server, address = listen(session, port, name)
    with server, suppress(KeyboardInterrupt):
        print(address, flush=True)
        warn("Open that address in a browser on this machine. Ctrl+C stops the page.")
        server.serve_forever()
