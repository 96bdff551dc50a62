"""Finds the passages of a whole Guide that were approved in another edition, and reuses their approved values."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from borsa_rules.history.overlaps import OverlapIndex
from borsa_rules.model.changeset import Changeset, Objection
from borsa_rules.model.document import Place
from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.statement import Statement, by_topic
from borsa_rules.validate.doubt_findings import places_of, settled
from borsa_rules.validate.held import HeldDocument
from borsa_rules.validate.passage_comparison import NewWording, PassageComparison

REMEMBERED = "Settled by an approval of the same passage."
_ON_THE_DATE = (Code.UNCERTAIN_DATE, Code.UNDATED_DOCUMENT)


def with_remembered(
    document: HeldDocument, approvals: Sequence[Changeset], held: Mapping[str, HeldDocument]
) -> HeldDocument:
    """Return a whole Guide with the approved values of its unchanged passages, and with their doubts settled.

    Of the editions in which a passage was approved, the nearest in date decides.
    """
    day = document.identity.effective
    if day is None or not _may_remember(document):
        return document
    approvals = [approval for approval in approvals if _is_usable(approval, held[approval.document], document)]
    if not approvals:
        return document
    approvals.sort(key=lambda other: (abs((held[other.document].identity.effective or date.min) - day), other.document))
    document = _with_carried_entries(document, approvals, held)
    return document.with_objections(_outside_remembered(objection, document) for objection in document.objections)


def with_carried(document: HeldDocument, statements: Sequence[Statement]) -> list[Statement]:
    """Return `statements`, followed by the entries that the document takes from the approvals of other editions.

    If only the figures of a passage have changed, each of its entries takes its new value from `statements`.
    """
    lasting = by_topic(new for new in statements if not (new.blanket or new.temporary or new.struck))
    latest_first = {topic: OverlapIndex(reversed(group)) for topic, group in lasting.items()}
    result = list(statements)
    for entry in document.carried:
        if not entry.confirmed and entry.sources[0].place != Place() and entry.topic in latest_first:
            entry = _with_new_value(entry, latest_first[entry.topic].overlapping(entry.scope))
        result.append(replace(entry, confirmed=False) if entry.outcome == UNRESOLVED else entry)
    return result


def _with_new_value(entry: Statement, stated: Sequence[Statement]) -> Statement:
    wider = (statement for statement in stated if entry.scope.within(statement.scope))
    new = min(wider, key=lambda statement: statement.precedence, default=None)
    if new is None or new.effective != entry.effective:
        return entry
    return replace(new, scope=entry.scope, exact=entry.exact, residual=entry.residual)


def _may_remember(document: HeldDocument) -> bool:
    has_doubtful_date = any(objection.finding.code in _ON_THE_DATE for objection in document.open_objections)
    return bool(document.parser and document.passages) and not (document.is_decided_by_others or has_doubtful_date)


def _is_usable(approval: Changeset, edition: HeldDocument, document: HeldDocument) -> bool:
    """Return whether an approval has passages, is not the document's own, and agrees with any whole approval."""
    if not approval.passages or any(approval is changeset for changeset in document.changesets):
        return False
    return all(other.statements == approval.statements for other in edition.approved)


def _with_carried_entries(
    document: HeldDocument, approvals: Sequence[Changeset], held: Mapping[str, HeldDocument]
) -> HeldDocument:
    """Return the document with what it takes from each approval. The nearest approval comes first, and prevails."""
    approved = {passage.digest for approval in approvals for passage in approval.passages}
    decided = {passage.digest for passage in document.passages if document.approves(passage.section)}
    new_wording = NewWording(document, approved | decided)
    carried: list[Statement] = []
    remembered: set[str] = set()
    is_copy = False
    for approval in approvals:
        comparison = PassageComparison(approval, held[approval.document], document, new_wording, decided)
        carried = comparison.carried() + carried
        remembered |= comparison.remembered
        decided |= comparison.repeated
        is_same_edition = (approval.document, approval.effective) == (document.identity.id, document.identity.effective)
        is_copy |= is_same_edition and comparison.is_complete
    return replace(
        document,
        carried=tuple(carried),
        remembered_passages=frozenset(remembered),
        remembered_from=tuple(approval.document for approval in approvals),
        is_approved_copy=is_copy,
    )


def _outside_remembered(objection: Objection, document: HeldDocument) -> Objection:
    """Return an objection without its doubts on passages approved before, or settled if it has no others."""
    if objection.finding.code.is_about_the_page:
        return objection
    if document.remembers(places_of(objection)):
        return settled(objection, REMEMBERED)
    doubts = tuple(doubt for doubt in objection.doubts if not document.remembers([doubt.source]))
    return replace(objection, doubts=doubts)
