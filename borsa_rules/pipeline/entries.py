"""Writes the parser's reading of a document as the content of a changeset file."""

from collections.abc import Sequence
from typing import Any

from borsa_rules.model.changeset import PARSER, Changeset, Objection
from borsa_rules.model.changeset_file import FORMAT
from borsa_rules.model.jsonfile import dump
from borsa_rules.model.record import Record
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement
from borsa_rules.validate.approved_passages import with_carried
from borsa_rules.validate.held import HeldDocument

Json = dict[str, Any]

_PLACE = ("page", "line", "box", "section", "language")


def guesses_of(objection: Objection) -> list[Statement]:
    """Return what the parser would add if the words that stopped it meant nothing."""
    return [statement for doubt in objection.doubts for statement in doubt.reading]


def place_of(source: Source) -> Json:
    return {key: item for key, item in source.to_json().items() if key in _PLACE}


def entry_for(statement: Statement, document: HeldDocument) -> Json:
    """Return the entry that gives a statement back. It is not checked, so `from` is null where no date was read."""
    outcome, source = statement.outcome, statement.sources[0]
    prose = {"figures": list(outcome.figures), "digest": outcome.digest} if outcome.digest else None
    is_quotable = source.printed and not source.corrected and not source.printed.endswith("…")
    optional = {
        "to": statement.until and statement.until.isoformat(),
        "quote": source.printed if is_quotable else None,
        **place_of(_in_its_own_words(source, document)),
        "also": [place_of(other) for other in statement.sources[1:] if other.document == source.document],
        "temporary": statement.temporary and not statement.until,
        "adjusts": statement.adjusts,
        "row": not statement.exact,
        "other": statement.residual and not statement.exact,
        "struck": statement.struck and not statement.exact,
        "old": next((old.typed for old in statement.old if old.factor is None and old.numbers), None),
    }
    return {
        "parameter": statement.parameter,
        "facts": {"market": statement.market, **statement.scope.to_json()},
        "value": outcome.to_json().get("formula") or prose or outcome.typed,
        "from": statement.effective and statement.effective.isoformat(),
        **{key: item for key, item in optional.items() if item},
    }


def _in_its_own_words(source: Source, document: HeldDocument) -> Source:
    """An entry's place is in its own document. For a value of a replaced Notice, that is where the Notice is cited."""
    if source.document == document.identity.id or not document.references:
        return source
    return document.references[0].source


def described(document: HeldDocument, records: Sequence[Record]) -> Json:
    """Return `about`, which lets a changeset outlast both the file and the record; or nothing, if no file was read."""
    files = [record.sha256 for record in records if record.identity.id == document.identity.id and record.languages]
    identity = document.identity.to_json().items()
    fields = {key: item for key, item in identity if key not in ("id", "nature") and item not in (None, [])}
    return {"about": fields | {"files": files}} if files else {}


def with_passages(content: Json, records: Sequence[Record]) -> Json:
    """Return the content of a changeset that is about to be saved as approved, with the digests of its passages.

    Only a whole Guide in one file has any. With `approved_sections`, only the passages of those are kept.
    """
    own = [record for record in records if record.identity.id == content["document"] and record.languages]
    if len(own) != 1 or not own[0].passages:
        return content
    sections = tuple(content.get("approved_sections", ()))
    approval = Changeset(content["document"], "", (), approved_by="", approved_sections=sections)
    return content | {"passages": [one.to_json() for one in own[0].passages if approval.approves(one.section)]}


def draft_file(document: HeldDocument, records: Sequence[Record]) -> bytes:
    """Return the parser's list with its guesses. A build refuses it until a person has emptied `doubts`."""
    assert document.parser
    objections = document.parser.open_objections
    read = [*document.parser.dated, *(guess for one in objections for guess in guesses_of(one))]
    statements = with_carried(document, document.rewritten(read))
    content = {
        "format": FORMAT,
        "document": document.identity.id,
        "labelled_by": PARSER,
        "replaces": list(dict.fromkeys(name for one in objections if one.replaces for name in one.cited)),
        **described(document, records),
        "doubts": [f"{one.finding.sources[0].place}: {one.finding.message}" for one in objections],
        "changes": [entry_for(statement, document) for statement in dict.fromkeys(statements)],
    }
    return dump(content).encode()
