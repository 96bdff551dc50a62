import sys
from pathlib import Path
from typing import Annotated

import typer

from borsa_rules.cli.build import OutOption
from borsa_rules.cli.terminal import page_progress, plain, warn
from borsa_rules.model.finding import Finding


def approve(
    document: Annotated[str, typer.Argument(metavar="DOCUMENT", help="Its id, like notice-6764-2021, or its file.")],
    by: Annotated[str, typer.Option(metavar="NAME", help="Who approves it.")],
    use: Annotated[str | None, typer.Option(metavar="AUTHOR", help="Whose changeset. Default: the parser's.")] = None,
    take: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Use what the parser reads at this finding.")
    ] = None,
    dismiss: Annotated[list[str] | None, typer.Option(metavar="ID", help="This finding's words alter nothing.")] = None,
    out: OutOption = Path("outputs"),
) -> None:
    """Save a document's changeset as approved, in sources/changesets/. The next build publishes it as confirmed."""
    from borsa_rules.model.changeset import PARSER
    from borsa_rules.pipeline.held_back import describe_draft
    from borsa_rules.pipeline.options import Options
    from borsa_rules.pipeline.reading import Observer
    from borsa_rules.pipeline.report import revisions_report
    from borsa_rules.review.approval import Approver

    if not by.strip():
        raise typer.BadParameter("--by needs a name")
    if both := set(take or ()) & set(dismiss or ()):
        raise typer.BadParameter(f"{min(both)} is given to both --take and --dismiss")
    given = dict.fromkeys(take or (), True) | dict.fromkeys(dismiss or (), False)

    def ask(finding: Finding, lines: list[str]) -> bool | None:
        return given[finding.id] if finding.id in given else _prompt(lines) if sys.stdin.isatty() else None

    approver = Approver(document, Options(out), Observer(warn, page_progress))
    parser = approver.document.parser
    if parser and parser.open_objections and (use or sys.stdin.isatty()):
        print(plain("\n".join([approver.document.identity.id, *describe_draft(approver.document), ""])))
    is_parsers = use is None or use.casefold() == PARSER
    approval = approver.approve_parser(by, ask) if is_parsers else approver.approve_author(by, use or "", ask)
    closing = f"Saved {approval.path}. Publish it with: borsa-rules build"
    print(plain("\n".join([*revisions_report(approval.drafted), "", closing])))


def _prompt(lines: list[str]) -> bool | None:
    print(plain("\n".join(lines)))
    question = "  Take what the parser reads (t), dismiss the words as altering nothing (d), or leave it open (o)?"
    while (answer := typer.prompt(question).strip().lower()) not in ("t", "d", "o"):
        pass
    return None if answer == "o" else answer == "t"
