import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from borsa_rules.cli.build import OutOption
from borsa_rules.cli.catalog_in_use import use_catalog_in_sources
from borsa_rules.cli.terminal import page_progress, plain, warn

if TYPE_CHECKING:
    from borsa_rules.review.approval import Approval
    from borsa_rules.review.questions import Question


def approve(
    context: typer.Context,
    document: Annotated[str, typer.Argument(metavar="DOCUMENT", help="Its id, like notice-6764-2021, or its file.")],
    by: Annotated[str, typer.Option(metavar="NAME", help="Who approves it.")],
    use: Annotated[str | None, typer.Option(metavar="AUTHOR", help="Whose changeset. Default: the parser's.")] = None,
    take: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Publish what the parser reads at this finding.")
    ] = None,
    dismiss: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Publish nothing from this finding's passage.")
    ] = None,
    out: OutOption = Path("outputs"),
    fresh: Annotated[bool, typer.Option("--fresh", help="Judge it as `build --fresh` does.")] = False,
) -> None:
    """Save a document's changeset as approved, in sources/changesets/. The next build publishes it as confirmed."""
    from borsa_rules.model.changeset import PARSER
    from borsa_rules.pipeline.held_back import describe_changes, describe_objections
    from borsa_rules.pipeline.options import BuildOptions
    from borsa_rules.pipeline.reading import Observer
    from borsa_rules.review.approval import Approver
    from borsa_rules.review.questions import Answers

    if not by.strip():
        raise typer.BadParameter("--by needs a name")
    if both := set(take or ()) & set(dismiss or ()):
        raise typer.BadParameter(f"{min(both)} is given to both --take and --dismiss")
    given = dict.fromkeys(take or (), True) | dict.fromkeys(dismiss or (), False)
    answers = Answers(given, _prompt if sys.stdin.isatty() else None)
    use_catalog_in_sources(context)
    approver = Approver(document, BuildOptions(out, fresh), Observer(warn, page_progress))
    held = approver.document
    if use and use.casefold() != PARSER:
        _show(describe_objections(held))
        approval = approver.approve_author(by, use, answers)
    else:
        if held.parser and held.parser.open_objections and (changes := describe_changes(held, held.parser.dated)):
            _show([f"In {held.identity.id} the parser reads:", *changes])
        approval = approver.approve_parser(by, answers)
    build = [
        "borsa-rules",
        "build",
        *(["--fresh"] if fresh else []),
        *([] if out == BuildOptions.out else ["--out", out]),
    ]
    _report(approval, shlex.join(map(str, build)))


def _report(approval: "Approval", command: str) -> None:
    from borsa_rules.pipeline.report import revisions_report
    from borsa_rules.publish.wording import counted

    changes = approval.file.changes
    saved = f"Saved {approval.path}, with {counted(len(changes), 'change')}. Publish it with: {command}"
    _show([*revisions_report(approval.drafted), "", saved])
    if count := sum(change.value == "unresolved" for change in changes):
        warn(f'warning: the value is "unresolved" in {counted(count, "change")}; give it in {approval.path}')


def _show(lines: list[str]) -> None:
    if lines:
        print(plain("\n".join(lines)))


def _prompt(question: "Question") -> bool | None:
    choices = question.choices | {"open": "leave it open, and approve nothing"}
    _show([*question.lines, *(f"  {word[0]}) {word}: {does}" for word, does in choices.items())])
    words = {typed: word for word in choices for typed in (word, word[0])}
    while (answer := typer.prompt(f"  {', '.join(word[0] for word in choices)}").strip().lower()) not in words:
        pass
    return None if words[answer] == "open" else words[answer] == "take"
