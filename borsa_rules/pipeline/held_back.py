"""Shows what the parser would have published from a document that it holds back, and drafts that as a changeset."""

from collections.abc import Iterable, Sequence

from borsa_rules.model.changeset import PARSER, Objection
from borsa_rules.model.changeset_file import Change, Described
from borsa_rules.model.describe import describe_outcome, describe_scope, describe_topic
from borsa_rules.model.jsonfile import dump
from borsa_rules.model.record import Record
from borsa_rules.model.statement import Statement
from borsa_rules.pipeline.assembly import Assembly
from borsa_rules.validate.held import HeldDocument

DRAFTS = "drafts"
_MOST_CHANGES, _MOST_DOCUMENTS = 20, 10


def held_back(assembly: Assembly) -> list[HeldDocument]:
    """Return the documents of which some part waits for a person because of a doubt of the parser's."""
    waiting = (one for name, one in assembly.documents.items() if name not in assembly.settled)
    return [document for document in waiting if document.parser and document.parser.doubts]


def guesses_of(objection: Objection) -> list[Statement]:
    """Return what the parser would add if the words that stopped it meant nothing."""
    return [statement for doubt in objection.doubts for statement in doubt.reading]


def held_back_report(documents: Sequence[HeldDocument]) -> list[str]:
    lines = []
    for document in documents[:_MOST_DOCUMENTS]:
        name = document.identity.id
        lines += [f"Held back: {name}", *describe_draft(document), "  To settle it, do one of these:"]
        lines += [f"    borsa-rules approve {name} --by NAME    (it asks about each finding)"]
        lines += [f"    borsa-rules approve {name} --by NAME --use '{one.author}'" for one in document.others]
        lines += [f"    correct {DRAFTS}/{name}.json from the output folder, and save it in sources/changesets/", ""]
    more = len(documents) - _MOST_DOCUMENTS
    return lines + ([f"{more} more documents are held back.", ""] if more > 0 else [])


def describe_draft(document: HeldDocument) -> list[str]:
    """Return the lines that show the parser's changes, old beside new, and each finding that stopped it."""
    assert document.parser
    changes = _changes(document, document.parser.dated)
    lines = ["  The parser reads:", *changes] if changes else []
    for objection in document.parser.open_objections:
        lines += describe_objection(document, objection)
    return lines


def describe_objection(document: HeldDocument, objection: Objection) -> list[str]:
    finding = objection.finding
    lines = [f"  Stopped by {finding.id}, at {finding.sources[0].place}: {finding.message}"]
    guessed = _changes(document, guesses_of(objection))
    if objection.replaces:
        outcome = "with these changes:" if guessed else "and nothing of it takes effect."
        lines.append(f"  The parser's guess is that it replaces {', '.join(objection.cited)}, {outcome}")
    elif guessed:
        lines.append("  If those words alter nothing, it reads:")
    return lines + guessed


def _changes(document: HeldDocument, statements: Iterable[Statement]) -> list[str]:
    lines = []
    for statement in statements:
        olds = document.old_values.get((statement.topic, statement.scope)) or statement.old
        if set(olds) == {statement.outcome} and not statement.struck:
            continue
        old = " or ".join(dict.fromkeys(map(describe_outcome, olds))) or describe_outcome(None)
        new = "struck out" if statement.struck else describe_outcome(statement.outcome)
        days = f"from {statement.effective or 'a day that is not read'}" + (
            f" to {statement.until}" if statement.until else ""
        )
        lines.append(
            f"    {describe_topic(statement.topic)} ({describe_scope(statement.scope)}): {old} -> {new}, {days}"
        )
    lines = list(dict.fromkeys(lines))
    return lines[:_MOST_CHANGES] + (
        [f"    and {len(lines) - _MOST_CHANGES} more"] if len(lines) > _MOST_CHANGES else []
    )


def described(document: HeldDocument, records: Sequence[Record]) -> Described | None:
    """Return what a changeset says of its document, so that it outlasts both the file and the record."""
    files = [record.sha256 for record in records if record.identity.id == document.identity.id and record.languages]
    fields = {key: item for key, item in document.identity.to_json().items() if key not in ("id", "nature")}
    return Described.model_validate(fields | {"files": files}) if files else None


def draft_file(document: HeldDocument, records: Sequence[Record]) -> bytes:
    """Return the parser's list with its guesses. A build refuses it until a person has emptied `doubts`."""
    assert document.parser
    objections = document.parser.open_objections
    statements = [*document.parser.dated, *(guess for one in objections for guess in guesses_of(one))]
    about = described(document, records)
    changes = [Change.of(statement) for statement in statements if statement.effective]
    content = {
        "format": 1,
        "document": document.identity.id,
        "labelled_by": PARSER,
        "replaces": [name for one in objections if one.replaces for name in one.cited],
        **({"about": about.model_dump(mode="json", exclude_defaults=True)} if about else {}),
        "doubts": [f"{one.finding.sources[0].place}: {one.finding.message}" for one in objections],
        "changes": [change.model_dump(mode="json", by_alias=True, exclude_defaults=True) for change in changes],
    }
    return dump(content).encode()
