"""The `approve` command."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from borsa_rules.cli.build import OutOption
from borsa_rules.cli.catalog_in_use import use_catalog_in_sources
from borsa_rules.cli.terminal import page_progress, warn, without_control_codes

if TYPE_CHECKING:
    from borsa_rules.review.questions import Question


def approve(
    context: typer.Context,
    document: Annotated[str, typer.Argument(metavar="DOCUMENT", help="Its id, like notice-6764-2021, or its file.")],
    *,
    by: Annotated[str, typer.Option(metavar="NAME", help="Who approves it.")],
    use: Annotated[str | None, typer.Option(metavar="AUTHOR", help="Whose changeset. Default: the parser's.")] = None,
    take: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Publish what the parser reads at this finding.")
    ] = None,
    dismiss: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Publish nothing from this finding's passage.")
    ] = None,
    out: OutOption = Path("outputs"),
    fresh: Annotated[bool, typer.Option("--fresh", help="Give it if you build with --fresh.")] = False,
) -> None:
    """Approve a document's changes. The next build publishes them, from sources/changesets/, as confirmed."""
    from borsa_rules.model.changeset import PARSER
    from borsa_rules.pipeline.held_back import describe_changes, describe_objections
    from borsa_rules.pipeline.options import BuildOptions
    from borsa_rules.pipeline.reading import Observer
    from borsa_rules.pipeline.report import revisions_report
    from borsa_rules.publish.wording import counted
    from borsa_rules.review.approval import Approver
    from borsa_rules.review.questions import Answers

    if not by.strip():
        raise typer.BadParameter("--by needs a name")
    answers = Answers(_given_answers(take or [], dismiss or []), _ask_in_terminal if sys.stdin.isatty() else None)
    use_catalog_in_sources(context)
    approver = Approver(document, BuildOptions(out, fresh=fresh), Observer(warn, page_progress))
    held = approver.document
    if use and use.casefold() != PARSER:
        if objections := describe_objections(held):
            _print_lines(
                [f"The changeset of {use} takes the place of the parser's, which had these doubts:", *objections]
            )
        approval = approver.approve_author(by, use, answers)
    else:
        if (
            held.parser
            and held.open_objections
            and not held.approved
            and (changes := describe_changes(held, held.parser.dated))
        ):
            _print_lines([f"In {held.identity.id} the parser reads:", *changes])
        approval = approver.approve_parser(by, answers)
    build_command = ["borsa-rules", "build"]
    if fresh:
        build_command.append("--fresh")
    if out != Path("outputs"):
        build_command += ["--out", str(out)]
    entries, command = approval.file.changes, shlex.join(build_command)
    saved = f"Saved {approval.path}, with {counted(len(entries), 'change')}. Publish it with: {command}"
    _print_lines([*revisions_report(approval.draft), "", saved])
    if count := sum(entry.value == "unresolved" for entry in entries):
        warn(f'warning: the value is "unresolved" in {counted(count, "change")}; give it in {approval.path}')


def _given_answers(take: list[str], dismiss: list[str]) -> dict[str, str]:
    if both := set(take) & set(dismiss):
        raise typer.BadParameter(f"{min(both)} is given to both --take and --dismiss")
    return dict.fromkeys(take, "take") | dict.fromkeys(dismiss, "dismiss")


def _print_lines(lines: list[str]) -> None:
    if lines:
        print(without_control_codes("\n".join(lines)))


def _ask_in_terminal(question: "Question") -> str | None:
    """Return the user's answer, or None if they leave the finding open."""
    choices = question.choices | {"open": "leave it open, and approve nothing"}
    _print_lines([*question.lines, *(f"  {word[0]}) {word}: {effect}" for word, effect in choices.items())])
    while True:
        typed = typer.prompt(f"  {', '.join(word[0] for word in choices)}").strip().lower()
        for word in choices:
            if typed in (word, word[0]):
                return None if word == "open" else word
