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
    """Return what the parser would add if the words that stopped it meant nothing."""
    return [statement for doubt in objection.doubts for statement in doubt.reading]


def guessed_replacements(objections: Sequence[Objection]) -> list[str]:
    """Return the Notices that the parser guesses a document to replace."""
    return list(dict.fromkeys(name for objection in objections if objection.replaces for name in objection.cited))


def located_message(objection: Objection) -> str:
    return f"{objection.finding.sources[0].place}: {objection.finding.message}"


def place_of(source: Source) -> Json:
    """Return the keys by which an entry gives its place."""
    return {key: item for key, item in source.to_json().items() if key in _PLACE}


def entry_for(statement: Statement, document: HeldDocument) -> Json:
    """Return the entry that gives a statement back. It is not checked, so `from` is null where no date was read."""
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
    """Return a place in the entry's own document. For a value of a replaced Notice, it is where that is cited."""
    if source.document == document.identity.id or not document.references:
        return source
    return document.references[0].source


def _files_read(document: str, records: Sequence[Record]) -> list[Record]:
    return [record for record in records if record.identity.id == document and record.languages]


def about_of(document: HeldDocument, records: Sequence[Record]) -> Json:
    """Return `about`, which lets a changeset outlast both the file and the record; or nothing, if no file was read."""
    files = [record.sha256 for record in _files_read(document.identity.id, records)]
    identity = document.identity.to_json().items()
    fields = {key: item for key, item in identity if key not in ("id", "nature") and item not in (None, [])}
    return {"about": fields | {"files": files}} if files else {}


def with_passages(content: Json, records: Sequence[Record]) -> Json:
    """Return the content of a changeset that is about to be saved as approved, with the digests of its passages.

    Only a whole Guide in one file has any. With `approved_sections`, only the passages of those are kept.
    """
    files = _files_read(content["document"], records)
    if len(files) != 1 or not files[0].passages:
        return content
    sections = tuple(content.get("approved_sections", ()))
    approval = Changeset(content["document"], "", (), approved_by="", approved_sections=sections)
    passages = [passage.to_json() for passage in files[0].passages if approval.approves(passage.section)]
    return content | {"passages": passages}


def draft_file(document: HeldDocument, records: Sequence[Record]) -> bytes:
    """Return the parser's list with its guesses. A build refuses it until a person has emptied `doubts`."""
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
