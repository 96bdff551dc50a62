"""Works out what Notices say of earlier ones: which they replace, and which they call into question."""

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

Held = Mapping[str, HeldDocument]

# A measure that ended on Friday may still be extended on Monday.
_WEEKEND = timedelta(days=3)


def objections_to_references(document: HeldDocument, held: Held) -> Iterator[Objection]:
    """Yield an objection for each earlier Notice that the document may alter. The parser never decides how."""
    for reference in (reference for reference in document.references if not reference.stands):
        targets = cited_by(reference, document, held)
        for target in targets:
            only_names_it = reference.action == Action.MENTIONS and not _is_live(target, document)
            if not only_names_it or (reference.on_parameters and not document.statements):
                yield _unclear(reference, target, document)
        if not targets and _needs_its_notice(reference, document, held):
            which = f"Notice no. {reference.number}" if reference.number else "a Notice whose number it does not give"
            when = f" of {reference.published}" if reference.published else ""
            message = f"It {reference.action.replace('_', ' ')} {which}{when}, which is not held."
            finding = Finding(Code.MISSING_NOTICE, message, (reference.source,), about=(str(reference.number),))
            yield Objection(finding, (_doubt(finding, document),))


def cited_by(reference: Reference, later: HeldDocument, held: Held) -> list[HeldDocument]:
    """Return the Notices with changes that a reference names; and, through one that only cites another, that other."""
    if reference.number is None:
        found = [other for other in held.values() if other is not later and _could_be_meant(reference, other, later)]
        return [other for other in found if other.identity.published == reference.published] or found
    target = next((held[name] for name in _names(reference, later) if name in held), None)
    if target is None or target is later:
        return []
    if target.statements or target.rulings or (target.parser and target.parser.doubts and not target.references):
        return [target]
    rest = {name: other for name, other in held.items() if other is not target}
    return [found for earlier in target.references for found in cited_by(earlier, target, rest)]


def replaced_notices(held: Held) -> dict[str, str]:
    """Return, for each Notice that a published changeset replaces, the id of the document that replaces it."""
    replaced: dict[str, str] = {}
    for name, document in held.items():
        authors = document.approved or document.others
        if document.is_decided_by_others:
            replaced |= dict.fromkeys(set.intersection(*(set(changeset.replaces) for changeset in authors)), name)
    return replaced


def questioned_notices(held: Held, replaced: Mapping[str, str]) -> dict[str, list[tuple[HeldDocument, Source]]]:
    """Return, for each Notice that a document in doubt cites, those documents with the place of the citation."""
    questioned: dict[str, list[tuple[HeldDocument, Source]]] = {}
    for name, document in held.items():
        if name in replaced:
            continue
        cited = {one: Source(name) for changeset in document.approved or document.others for one in changeset.replaces}
        if document.parser and document.parser.doubts and not document.is_decided_by_others:
            for reference in (reference for reference in document.references if not reference.stands):
                targets = cited_by(reference, document, held)
                cited |= {target.identity.id: reference.source for target in targets if _is_at_stake(target, document)}
        for target in sorted(set(cited) & set(held) - set(replaced)):
            questioned.setdefault(target, []).append((document, cited[target]))
    return questioned


def _is_at_stake(target: HeldDocument, later: HeldDocument) -> bool:
    """Return false where the user has accepted that the earlier Notice stands."""
    objections = later.parser.objections if later.parser else ()
    return all(objection.finding.is_open for objection in objections if target.identity.id in objection.cited)


def _names(reference: Reference, later: HeldDocument) -> list[str]:
    published = reference.published or later.identity.published
    if published is None:
        return []
    years = [published.year] if reference.published else [published.year, published.year - 1]
    return [f"notice-{reference.number}-{year}" for year in years]


def _could_be_meant(reference: Reference, earlier: HeldDocument, later: HeldDocument) -> bool:
    """With no number given, it is a change still to come or a measure still in force, on the same markets."""
    days = earlier.identity.published, later.identity.published
    if not (days[0] and days[1] and days[0] <= days[1]) or earlier.identity.nature != later.identity.nature:
        return False
    is_unread = not earlier.statements and bool(earlier.parser and earlier.parser.doubts)
    return _is_live(earlier, later) and (is_unread or any(is_meant(found, reference) for found in earlier.statements))


def _is_live(earlier: HeldDocument, later: HeldDocument) -> bool:
    """Return whether a Notice has a change still to come, or a measure in force, when a later one is published."""
    today = later.identity.published or date.min
    if not earlier.statements:
        return (earlier.identity.effective or date.max) >= today
    return any(
        (found.effective or date.max) >= today or (found.temporary and (found.until or today) + _WEEKEND >= today)
        for found in earlier.statements
    )


def _needs_its_notice(reference: Reference, later: HeldDocument, held: Held) -> bool:
    is_held = any(name in held for name in _names(reference, later))
    stands_alone = reference.action in (Action.MENTIONS, Action.REPLACES) or (not reference.number and later.statements)
    return reference.on_parameters and later.identity.nature == Nature.GENERAL and not (is_held or stands_alone)


def _unclear(reference: Reference, target: HeldDocument, later: HeldDocument) -> Objection:
    name = target.identity.id
    verb = (
        "names" if reference.action == Action.MENTIONS else f"seems to be one that {reference.action.replace('_', ' ')}"
    )
    finding = Finding(
        Code.UNCLEAR_REFERENCE, f"It {verb} {name}, and may alter it.", (reference.source,), about=(name,)
    )
    is_sound = bool(target.approved) or not (target.parser and target.parser.doubts)
    guess = rescheduled(target.statements, reference, later.identity) if is_sound else None
    doubt = replace(_doubt(finding, later), reading=tuple(guess or ()))
    return Objection(finding, (doubt,), cited=(name,), replaces=guess is not None)


def _doubt(finding: Finding, document: HeldDocument) -> Doubt:
    isins = {isin for found in document.statements for isin in found.isins}
    own = sorted(isins) if document.identity.nature == Nature.INSTRUMENTS else ()
    return Doubt(finding.code, finding.sources[0], isins=tuple(own), since=document.identity.published)
