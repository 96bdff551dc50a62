"""Writes the parser's reading of a document as the content of a changeset file."""

from collections.abc import Sequence

from borsa_rules.history.pack_rules import Json
from borsa_rules.model.changeset import PARSER, Changeset, Objection
from borsa_rules.model.changeset_file import FORMAT
from borsa_rules.model.jsonfile import dump
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.record import Record
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement
from borsa_rules.validate.approved_passages import with_carried
from borsa_rules.validate.held import HeldDocument

_PLACE = ("page", "line", "box", "section", "language")


def guesses_of(objection: Objection) -> list[Statement]:
    """Return the parser's guesses: the statements that it would make if it ignored the words that it does not know."""
    return [statement for doubt in objection.doubts for statement in doubt.reading]


def guessed_replacements(objections: Sequence[Objection]) -> list[str]:
    """Return the Notices that the parser guesses a document to replace."""
    return list(dict.fromkeys(name for objection in objections if objection.replaces for name in objection.cited))


def located_message(objection: Objection) -> str:
    return f"{objection.finding.sources[0].place}: {objection.finding.message}"


def place_of(source: Source) -> Json:
    """Return a source's page, line, box, section and language, as keys of a changeset's entry."""
    return {key: item for key, item in source.to_json().items() if key in _PLACE}


def entry_for(statement: Statement, document: HeldDocument) -> Json:
    """Convert a statement to a changeset's entry. It is not validated, so `from` is null where no date was read."""
    source = statement.sources[0]
    is_quotable = source.printed and not source.corrected and not source.printed.endswith("…")
    optional = {
        "to": statement.until and statement.until.isoformat(),
        "quote": source.printed if is_quotable else None,
        **place_of(_in_this_document(source, document)),
        "also": [place_of(other) for other in statement.sources[1:] if other.document == source.document],
        "temporary": statement.temporary and not statement.until,
        "adjusts": statement.adjusts,
        **({} if statement.exact else {"row": True, "other": statement.residual, "struck": statement.struck}),
        "old": _old_value(statement),
    }
    return {
        "parameter": statement.parameter,
        "facts": {"market": statement.market, **statement.scope.to_json()},
        "value": _value(statement.outcome),
        "from": statement.effective and statement.effective.isoformat(),
        **{key: item for key, item in optional.items() if item},
    }


def _value(outcome: Outcome) -> Json | str:
    if outcome.digest:
        return {"figures": list(outcome.figures), "digest": outcome.digest}
    return outcome.to_json().get("formula") or outcome.typed


def _old_value(statement: Statement) -> str | None:
    return next((old.typed for old in statement.old if old.factor is None and old.numbers), None)


def _in_this_document(source: Source, document: HeldDocument) -> Source:
    """Return the source, or, if it is in a replaced Notice, the place where `document` first cites a Notice."""
    if source.document == document.identity.id or not document.references:
        return source
    return document.references[0].source


def _files_read(document: str, records: Sequence[Record]) -> list[Record]:
    return [record for record in records if record.identity.id == document and record.languages]


def about_of(document: HeldDocument, records: Sequence[Record]) -> Json:
    """Return a changeset's `about` key, which identifies the document if its file and record are lost. May be empty."""
    files = [record.sha256 for record in _files_read(document.identity.id, records)]
    identity = document.identity.to_json().items()
    fields = {key: item for key, item in identity if key not in ("id", "nature") and item not in (None, [])}
    return {"about": fields | {"files": files}} if files else {}


def with_passages(content: Json, records: Sequence[Record]) -> Json:
    """Return an approved changeset's content with `passages` added: the hashes of the passages that it approves.

    Only a whole Guide in one file gets them. With `approved_sections`, only the passages in those sections are listed.
    """
    files = _files_read(content["document"], records)
    if len(files) != 1 or not files[0].passages:
        return content
    sections = tuple(content.get("approved_sections", ()))
    approval = Changeset(content["document"], "", (), approved_by="", approved_sections=sections)
    passages = [passage.to_json() for passage in files[0].passages if approval.approves(passage.section)]
    return content | {"passages": passages}


def draft_file(document: HeldDocument, records: Sequence[Record]) -> bytes:
    """Return a draft changeset with the parser's values and guesses. A build refuses it until `doubts` is emptied."""
    assert document.parser
    objections = document.parser.open_objections
    read = [*document.parser.dated, *(guess for objection in objections for guess in guesses_of(objection))]
    statements = with_carried(document, document.rewritten(read))
    content = {
        "format": FORMAT,
        "document": document.identity.id,
        "labelled_by": PARSER,
        "replaces": guessed_replacements(objections),
        **about_of(document, records),
        "doubts": list(map(located_message, objections)),
        "changes": [entry_for(statement, document) for statement in dict.fromkeys(statements)],
    }
    return dump(content).encode()
