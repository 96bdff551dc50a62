"""Joins the answers to a document's prompts, and saves them as one author's changeset."""

from collections.abc import Iterable
from pathlib import Path

from borsa_rules.ask.answer import CheckedAnswer
from borsa_rules.ask.prompts import Prompt, Prompter
from borsa_rules.model.changeset import PARSER
from borsa_rules.model.changeset_file import ChangesetFile
from borsa_rules.model.errors import InputError
from borsa_rules.model.jsonfile import dump
from borsa_rules.pipeline.entries import about_of
from borsa_rules.pipeline.settings import Settings
from borsa_rules.review import files


def changeset_path(prompter: Prompter, author: str, *, again: bool) -> Path:
    """Return the path for the author's changeset. An existing one is replaced only with `again`, and if unapproved."""
    document = prompter.document.identity.id
    if author.casefold() == PARSER:
        raise InputError(f"--by: {author!r} is the parser's own name; give the model's")
    for file in prompter.settings.changesets:
        if (file.document, file.labelled_by.casefold()) != (document, author.casefold()):
            continue
        if file.approved_by:
            raise InputError(f"{file.name}: {file.approved_by} has approved it; remove it to ask again")
        if not again:
            raise InputError(f"{file.name}: {author} has answered for {document}; give --again to replace that answer")
        return Path(file.name)
    return files.free_changeset_path(document, author)


def save_changeset(
    prompter: Prompter, author: str, answered: Iterable[tuple[Prompt, CheckedAnswer]], path: Path
) -> ChangesetFile:
    """Save the answers as a changeset. Raise InputError if it clashes with another, as when two replace each other."""
    # The Italian parts come last, because the later entry wins and the Italian prevails.
    answers = [answer for _, answer in sorted(answered, key=lambda pair: pair[0].language == "it")]
    content = {
        "document": prompter.document.identity.id,
        "labelled_by": author,
        "text_only": True,
        "replaces": sorted({name for answer in answers for name in answer.replaces}),
        **about_of(prompter.document, prompter.draft.assembly.records),
        "notes": list(dict.fromkeys(note for answer in answers for note in answer.notes)),
        "changes": [change for answer in answers for change in answer.changes],
    }
    file = ChangesetFile.checked(content, f"the answers of {author}")
    text = dump(file.to_json())
    Settings.load([], unsaved={path: text})
    files.save_in_sources(path, text)
    return file
