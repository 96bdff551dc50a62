"""Works out which earlier Notices each Notice replaces, and which it may alter."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta

from borsa_rules.history.rescheduling import is_meant, rescheduled
from borsa_rules.model.changeset import Objection
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.record import Nature
from borsa_rules.model.reference import Action, Reference
from borsa_rules.model.source import Source
from borsa_rules.validate.held import HeldDocument

HeldDocuments = Mapping[str, HeldDocument]

# A measure that ended on Friday may still be extended on Monday.
_WEEKEND = timedelta(days=3)


def objections_to_references(document: HeldDocument, held: HeldDocuments) -> Iterator[Objection]:
    """Yield an objection for each earlier Notice that the document may alter. The parser never decides how."""
    for reference in _undecided_references(document):
        targets = cited_by(reference, document, held)
        for target in targets:
            only_names_it = reference.action == Action.MENTIONS and not _is_live(target, document)
            if not only_names_it or (reference.on_parameters and not document.statements):
                yield _unclear(reference, target, document)
        if not targets and _needs_its_notice(reference, document, held):
            yield _missing(reference, document)


def cited_by(reference: Reference, later: HeldDocument, held: HeldDocuments) -> list[HeldDocument]:
    """Return the Notices that a reference names. If one has no changes of its own, follow its references instead."""
    if reference.number is None:
        return _meant_without_a_number(reference, later, held)
    target = next((held[name] for name in _possible_ids(reference, later) if name in held), None)
    if target is None or target is later:
        return []
    if target.statements or target.rulings or (target.doubts and not target.references):
        return [target]
    rest = {name: other for name, other in held.items() if other is not target}
    return [cited for earlier in target.references for cited in cited_by(earlier, target, rest)]


def replaced_notices(held: HeldDocuments) -> dict[str, str]:
    """Return, for each Notice that a published changeset replaces, the id of the document that replaces it."""
    replaced: dict[str, str] = {}
    for name, document in held.items():
        authors = document.approved or document.changesets
        if document.is_decided_by_others:
            replaced |= dict.fromkeys(set.intersection(*(set(changeset.replaces) for changeset in authors)), name)
    return replaced


def questioned_notices(
    held: HeldDocuments, replaced: Mapping[str, str]
) -> dict[str, list[tuple[HeldDocument, Source]]]:
    """Map each Notice that a later document may alter to those documents, each with the place of its citation."""
    questioned: dict[str, list[tuple[HeldDocument, Source]]] = {}
    for name, document in held.items():
        if name in replaced:
            continue
        cited = _citations(document, held)
        for target in sorted(target for target in cited if target in held and target not in replaced):
            questioned.setdefault(target, []).append((document, cited[target]))
    return questioned


def _citations(document: HeldDocument, held: HeldDocuments) -> dict[str, Source]:
    """Return the Notices that any author says a document replaces, and those that it cites if it has open doubts."""
    authors = document.approved or document.changesets
    cited = {name: Source(document.identity.id) for changeset in authors for name in changeset.replaces}
    if document.is_decided_by_others or not document.doubts:
        return cited
    # By accepting such an objection, the user has said that the earlier Notice still applies.
    accepted = {name for objection in document.objections if not objection.finding.is_open for name in objection.cited}
    for reference in _undecided_references(document):
        names = {target.identity.id for target in cited_by(reference, document, held)}
        cited |= dict.fromkeys(names - accepted, reference.source)
    return cited


def _undecided_references(document: HeldDocument) -> list[Reference]:
    return [reference for reference in document.references if not reference.stands]


def _possible_ids(reference: Reference, later: HeldDocument) -> list[str]:
    """Return the possible ids of a cited Notice. With no date, it is from the citing Notice's year or the last."""
    published = reference.published or later.identity.published
    if published is None:
        return []
    years = [published.year] if reference.published else [published.year, published.year - 1]
    return [f"notice-{reference.number}-{year}" for year in years]


def _meant_without_a_number(reference: Reference, later: HeldDocument, held: HeldDocuments) -> list[HeldDocument]:
    candidates = [other for other in held.values() if other is not later and _could_be_meant(reference, other, later)]
    return [other for other in candidates if other.identity.published == reference.published] or candidates


def _could_be_meant(reference: Reference, earlier: HeldDocument, later: HeldDocument) -> bool:
    """Return whether a Notice has a change still to come or a measure in force, on the markets of a reference."""
    first, second = earlier.identity.published, later.identity.published
    if not (first and second and first <= second) or earlier.identity.nature != later.identity.nature:
        return False
    if not _is_live(earlier, later):
        return False
    if not earlier.statements:
        return bool(earlier.doubts)
    return any(is_meant(statement, reference) for statement in earlier.statements)


def _is_live(earlier: HeldDocument, later: HeldDocument) -> bool:
    """Return whether a Notice has a change still to come, or a measure in force, when a later one is published."""
    today = later.identity.published or date.min
    if not earlier.statements:
        return (earlier.identity.effective or date.max) >= today
    is_coming = any((change.effective or date.max) >= today for change in earlier.statements)
    is_running = any(change.temporary and (change.until or today) + _WEEKEND >= today for change in earlier.statements)
    return is_coming or is_running


def _needs_its_notice(reference: Reference, later: HeldDocument, held: HeldDocuments) -> bool:
    """Return whether a Notice cannot be understood without one that it cites, and that is not held."""
    is_held = any(name in held for name in _possible_ids(reference, later))
    stands_alone = reference.action in (Action.MENTIONS, Action.REPLACES) or (not reference.number and later.statements)
    return reference.on_parameters and later.identity.nature == Nature.GENERAL and not (is_held or stands_alone)


def _missing(reference: Reference, document: HeldDocument) -> Objection:
    which = f"Notice no. {reference.number}" if reference.number else "a Notice whose number it does not give"
    when = f" of {reference.published}" if reference.published else ""
    message = f"It {reference.action.replace('_', ' ')} {which}{when}, which is not held."
    finding = Finding(Code.MISSING_NOTICE, message, (reference.source,), about=(str(reference.number),))
    return Objection(finding, (_doubt(finding, document),))


def _unclear(reference: Reference, target: HeldDocument, later: HeldDocument) -> Objection:
    """Return an objection to a reference, with the parser's guess at what is left of the Notice that it cites."""
    name, action = target.identity.id, reference.action.replace("_", " ")
    verb = "names" if reference.action == Action.MENTIONS else f"apparently {action}"
    message = f"It {verb} {name}, and may alter it."
    finding = Finding(Code.UNCLEAR_REFERENCE, message, (reference.source,), about=(name,))
    is_understood = bool(target.approved) or not target.doubts
    guess = rescheduled(target.statements, reference, later.identity) if is_understood else None
    doubt = replace(_doubt(finding, later), reading=tuple(guess or ()))
    return Objection(finding, (doubt,), cited=(name,), replaces=guess is not None)


def _doubt(finding: Finding, document: HeldDocument) -> Doubt:
    doubt = Doubt(finding.code, finding.sources[0], since=document.identity.published)
    if document.identity.nature != Nature.INSTRUMENTS:
        return doubt
    return replace(doubt, isins=tuple(sorted({isin for change in document.statements for isin in change.isins})))
