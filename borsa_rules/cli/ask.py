"""The `prompt` and `ask` commands."""

from pathlib import Path
from typing import Annotated

import typer

from borsa_rules.cli.catalog_in_use import use_catalog_in_sources
from borsa_rules.cli.terminal import page_progress, progress_bar, warn, without_control_codes
from borsa_rules.model.errors import InputError

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="A Notice or a Guide: a PDF, or a transcript.")]
HistoryOption = Annotated[Path, typer.Option(metavar="DIR", help="The folder that your builds publish to.")]


def prompt(
    context: typer.Context,
    file: FileArgument,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save each prompt as a file here.")] = None,
    history: HistoryOption = Path("outputs"),
) -> None:
    """Print a document's prompts for a language model. Nothing is sent anywhere."""
    from borsa_rules.ask.collecting import ANSWER_SUFFIX, PROMPT_SUFFIX
    from borsa_rules.ask.prompts import Prompter
    from borsa_rules.pipeline.options import BuildOptions
    from borsa_rules.pipeline.reading import Observer
    from borsa_rules.review import files

    use_catalog_in_sources(context)
    prompts = Prompter(file, BuildOptions(history), Observer(warn, page_progress)).prompts()
    if out is None:
        print(without_control_codes(f"\n{'=' * 80}\n\n".join(part.text for part in prompts)), end="")
        if len(prompts) > 1:
            warn(f"These are {len(prompts)} prompts, to be asked one at a time. Save them apart with --out DIR.")
        return
    texts = {out / f"{part.name}{PROMPT_SUFFIX}": part.text for part in prompts}
    files.apply([files.FileEdit.to(path, text) for path, text in texts.items()])
    print(without_control_codes("\n".join(map(str, texts))))
    warn(f"Save each answer beside its prompt, as {prompts[0].name}{ANSWER_SUFFIX}. Then run `ask` with --answers.")


def ask(
    context: typer.Context,
    file: FileArgument,
    *,
    by: Annotated[str, typer.Option(metavar="NAME", help="The author of the changeset, such as the model's name.")],
    command: Annotated[
        str | None, typer.Option("--with", metavar="COMMAND", help="It reads a prompt and prints the answer.")
    ] = None,
    answers: Annotated[Path | None, typer.Option(metavar="DIR", help="Take the answers saved here.")] = None,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", min=0.1, help="The time allowed for one answer.")] = 600,
    jobs: Annotated[int, typer.Option(metavar="N", min=1, max=16, help="How many prompts to ask at once.")] = 3,
    again: Annotated[bool, typer.Option("--again", help="Replace this author's unapproved changeset.")] = False,
    history: HistoryOption = Path("outputs"),
) -> None:
    """Have a language model read a document. Its answers are checked, and saved in sources/changesets/."""
    from borsa_rules.ask.collecting import Asker, saved_answers
    from borsa_rules.ask.command import Command
    from borsa_rules.ask.prompts import Prompter
    from borsa_rules.ask.saving import changeset_path, save_changeset
    from borsa_rules.pipeline.options import BuildOptions
    from borsa_rules.pipeline.reading import Observer
    from borsa_rules.publish.wording import counted

    if (command is None) == (answers is None):
        raise typer.BadParameter("give either --with COMMAND or --answers DIR")
    if not (by := by.strip()):
        raise typer.BadParameter("--by needs a name")
    use_catalog_in_sources(context)
    prompter = Prompter(file, BuildOptions(history), Observer(warn, page_progress))
    path, prompts = changeset_path(prompter, by, again=again), prompter.prompts()
    asker = Asker(Command(command or "", timeout), by, prompter.checker())
    if answers:
        checked = saved_answers(prompts, answers, prompter.checker())
    else:
        try:
            with progress_bar(f"Asking {by}") as progress:
                checked = asker.answers(prompts, jobs, progress)
        except KeyboardInterrupt:
            raise InputError("interrupted. The answers received are kept; run the same command to go on") from None
    changeset = save_changeset(prompter, by, zip(prompts, checked, strict=True), path)
    asker.delete_kept_answers(prompts)
    lines = [f"Note from {by}: {' '.join(note.split())}" for note in changeset.notes]
    lines.append(f"Saved {path}, with {counted(len(changeset.changes), 'change')}. Next: borsa-rules build")
    print(without_control_codes("\n".join(lines)))
