"""Applies what Notices say of earlier ones, in the order in which they were published."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import TypeVar

from borsa_rules.model.catalog import PARAMETERS
from borsa_rules.model.corrections import Acceptance, acceptance_of
from borsa_rules.model.edition import Edition
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.record import Nature
from borsa_rules.model.reference import Action, Reference
from borsa_rules.model.scope import names
from borsa_rules.model.sign import Sign
from borsa_rules.model.statement import Statement

_DAY = timedelta(days=1)
# The day of what is postponed with no new date.
_NO_DAY = date.max
Part = TypeVar("Part", Statement, Sign)


def with_later_notices(
    editions: Sequence[Edition], accepted: Mapping[str, Acceptance]
) -> tuple[list[Edition], list[Finding]]:
    held = {edition.identity.id: edition for edition in editions}
    findings: list[Finding] = []
    referring = [edition for edition in editions if edition.references]
    for name in [
        edition.identity.id
        for edition in sorted(
            referring, key=lambda edition: (edition.identity.published or date.max, edition.identity.id)
        )
    ]:
        for reference in held[name].references:
            targets = _targets(reference, held[name], held)
            for target in targets:
                finding = _unclear(reference, target, held[name])
                findings += [finding] if finding else []
                if not (finding and acceptance_of(finding, accepted)):
                    held[target.identity.id], later = _applied(
                        reference, held[target.identity.id], held[name], finding is not None
                    )
                    known = () if reference.action == Action.MENTIONS else ((target.identity.id, reference.action),)
                    held[name] = replace(later, amends=later.amends + known)
            if not targets and (finding := _missing(reference, held[name], held)):
                findings.append(finding)
                held[name] = _as_signs(held[name], finding) if not acceptance_of(finding, accepted) else held[name]
    return [_without_undated(edition) for edition in held.values()], findings


def _named(reference: Reference, later: Edition) -> list[str]:
    published = reference.published or later.identity.published
    years = (
        [] if published is None else [published.year] if reference.published else [published.year, published.year - 1]
    )
    return [f"notice-{reference.number}-{year}" for year in years]


def _targets(reference: Reference, later: Edition, held: Mapping[str, Edition]) -> list[Edition]:
    """The Notice named; and through one that only amends another, that other."""
    if reference.number is None:
        found = [
            edition for edition in held.values() if edition is not later and _could_be_meant(reference, edition, later)
        ]
        dated = [edition for edition in found if edition.identity.published == reference.published]
        return dated or (found if len(found) == 1 else [])
    target = next((held[name] for name in _named(reference, later) if name in held), None)
    if target is None:
        return []
    chain = [target] if target.statements or target.signs else []
    return chain or [held[name] for name in dict.fromkeys(name for name, _ in target.amends)]


def _could_be_meant(reference: Reference, edition: Edition, later: Edition) -> bool:
    """With no number given: a change still to come, or a measure still in force, on the same markets."""
    today, identity = later.identity.published, edition.identity
    if not (today and identity.published and identity.published <= today and identity.nature == later.identity.nature):
        return False
    parts = [statement for statement in edition.statements if _is_meant(statement, reference)]
    if reference.action in (Action.EXTENDS, Action.REVOKES) or any(statement.temporary for statement in parts):
        return any(statement.temporary and (statement.until or today) >= today - 3 * _DAY for statement in parts)
    return any((statement.effective or identity.effective or date.max) >= today for statement in parts)


def _is_meant(part: Statement | Sign, reference: Reference) -> bool:
    markets, parameters, scopes = (
        ([part.market], [part.parameter], [part.scope])
        if isinstance(part, Statement)
        else (part.markets, part.parameters, part.cases)
    )
    placed = [scope.replacing({"market": names(*markets)}) for scope in scopes]
    in_family = not reference.families or any(PARAMETERS[name].family in reference.families for name in parameters)
    return in_family and any(scope.overlaps(case) for scope in placed for case in reference.cases)


def _unclear(reference: Reference, target: Edition, later: Edition) -> Finding | None:
    """It names a change still to come, or a measure in force, and what it says of that is not understood."""
    today = later.identity.published or date.min
    main = target.identity.effective or date.max
    live = any(
        (found.effective or main) >= today or (found.temporary and (found.until or today) >= today)
        for found in target.statements
    )
    misprint = reference.action == Action.CORRECTS and not (
        later.statements or later.signs or reference.start or reference.end
    )
    if not (misprint or (reference.action == Action.MENTIONS and live and target.identity.nature == Nature.GENERAL)):
        return None
    message = f"What it says of {target.identity.id} is not understood."
    return Finding(Code.UNCLEAR_REFERENCE, message, (reference.source,), about=(target.identity.id,))


def _missing(reference: Reference, later: Edition, held: Mapping[str, Edition]) -> Finding | None:
    stands_alone = reference.action in (Action.MENTIONS, Action.REPLACES) or any(
        name in held for name in _named(reference, later)
    )
    if stands_alone or not reference.on_parameters or later.identity.nature != Nature.GENERAL:
        return None
    if reference.number is None and later.statements:
        return None
    which = f"Notice no. {reference.number}" if reference.number else "a Notice whose number it does not give"
    when = f" of {reference.published}" if reference.published else ""
    message = f"It {reference.action.replace('_', ' ')} {which}{when}, which is not held."
    return Finding(Code.MISSING_NOTICE, message, (reference.source,), about=(str(reference.number),))


def _as_signs(later: Edition, finding: Finding) -> Edition:
    """Values that it only recalls may or may not hold, so long as the Notice that set them is not at hand."""
    if later.references[0].action in (Action.CORRECTS, Action.CONFIRMS) and later.identity.effective:
        return later
    signs = [
        replace(Sign.of(statement, finding.code, *finding.sources), reported=True) for statement in later.statements
    ]
    return replace(later, statements=(), signs=(*later.signs, *signs))


def _applied(reference: Reference, target: Edition, later: Edition, unclear: bool) -> tuple[Edition, Edition]:
    if unclear:
        today = later.identity.published or date.min
        changes = [found for found in target.statements if found.old or found.own_words] or target.statements
        # It may bring the change forward as well as put it off, so it is in doubt from now, and on its day too.
        doubts = [
            replace(Sign.of(found, Code.UNCLEAR_REFERENCE, reference.source), reported=True, new=(), effective=day)
            for found in changes
            if not found.affirms
            for day in {today, max(today, found.effective or target.identity.effective or today)}
        ]
        return target, replace(
            later, signs=(*later.signs, *(replace(sign, until=None, temporary=False) for sign in doubts))
        )
    if reference.action == Action.MENTIONS:
        return target, later
    if reference.action == Action.CORRECTS:
        target, later = _corrected(target, later, reference)
    elif reference.action != Action.REPLACES:
        later = _without_recalled(later, target)
    if not any(_is_meant(statement, reference) for statement in target.statements):
        reference = replace(reference, cases=Reference.cases, families=())
    statements = [moved for statement in target.statements if (moved := _moved(statement, reference, target, later))]
    signs = [shifted for sign in target.signs if (shifted := _moved(sign, reference, target, later))]
    return _rebased(replace(target, statements=tuple(statements), signs=tuple(signs)), target), later


def _moved(part: Part, reference: Reference, target: Edition, later: Edition) -> Part | None:
    """With its new dates, and the later Notice as a source. None if it never takes effect."""
    start = part.effective or target.identity.effective
    if not _is_meant(part, reference):
        return replace(part, effective=start)
    part = replace(part, effective=start, sources=(*part.sources, reference.source))
    action, today = reference.action, later.identity.published or date.min
    if action in (Action.WITHDRAWS, Action.REVOKES, Action.REPLACES):
        succeeds = later.identity.effective if action != Action.WITHDRAWS else None
        end = reference.end or (succeeds - _DAY if succeeds else today)
        if start is None or start > end or (action != Action.REVOKES and start > today):
            return None
        # A Notice that replaces one already in force is simply the next change.
        if action == Action.REPLACES and not part.temporary:
            return part
        return replace(part, temporary=True, until=min(end, part.until or end))
    if action == Action.EXTENDS or reference.end:
        return replace(part, until=reference.end) if part.temporary else part
    if reference.start and (action != Action.CONFIRMS or start in (None, _NO_DAY, target.identity.effective)):
        is_one_day = part.until is not None and part.until == start
        return replace(part, effective=reference.start, until=reference.start if is_one_day else part.until)
    return replace(part, effective=_NO_DAY) if action == Action.POSTPONES else part


def _rebased(moved: Edition, before: Edition) -> Edition:
    """The document takes effect when the first of what is left of it does."""
    days = [part.effective for part in moved.parts if part.effective]
    effective = before.identity.effective if before.identity.effective in days else min(days, default=None)
    whole = moved.identity.whole and bool(days) and len(moved.statements) == len(before.statements)
    return replace(moved, identity=replace(moved.identity, effective=effective, whole=whole), settled=True)


def _without_recalled(later: Edition, target: Edition) -> Edition:
    """ "The rise from 5% to 7% is postponed" does not make that change a second time."""
    values = {(found.parameter, found.market, found.outcome, found.relative) for found in target.statements}
    keys = {outcome.key for found in target.statements for outcome in (found.outcome, *found.old)}
    statements = [
        found
        for found in later.statements
        if (found.parameter, found.market, found.outcome, found.relative) not in values
    ]
    signs = [sign for sign in later.signs if sign.new and keys.isdisjoint(sign.new)]
    return replace(later, statements=tuple(statements), signs=tuple(signs), settled=not statements and not signs)


def _corrected(target: Edition, later: Edition, reference: Reference) -> tuple[Edition, Edition]:
    """A corrected figure takes the place of the misprint, from the day on which that would have held."""
    statements = list(target.statements)
    unplaced: list[Statement | Sign] = []
    for part in later.parts:
        sign = (
            part
            if isinstance(part, Sign)
            else replace(Sign.of(part, Code.UNREAD_CHANGE), old=tuple(old.key for old in part.old))
        )
        misprints = [
            found
            for found in target.statements
            if found.market in sign.markets
            and found.parameter in sign.parameters
            and found.outcome.numbers
            and not found.struck
            if any(found.scope.overlaps(scope) for scope in sign.frame)
            and (found.outcome.key in sign.old or not sign.old)
        ]
        changed = [found for found in misprints if found.old] or misprints
        is_whole_row = isinstance(part, Sign) or all(
            found.scope.subject.within(part.scope.subject) or part.old for found in changed
        )
        if (
            len({found.spot for found in changed}) != 1
            or len(sign.new) != 1
            or not is_whole_row
            or not (sign.old or isinstance(part, Statement))
        ):
            unplaced.append(part)
            continue
        for found in changed:
            outcome = part.outcome if isinstance(part, Statement) else found.outcome.with_key(sign.new[0])
            statements[target.statements.index(found)] = replace(
                found, outcome=outcome, sources=(*part.sources, *found.sources), proof=()
            )
    first = next(iter(target.statements), None)
    timing = {"temporary": first.temporary, "until": first.until} if first else {}
    start = reference.start or target.identity.effective
    later = replace(
        later,
        identity=replace(later.identity, effective=start),
        statements=tuple(replace(part, **timing) for part in unplaced if isinstance(part, Statement)),  # type: ignore[arg-type]
        signs=tuple(replace(part, **timing) for part in unplaced if isinstance(part, Sign)),  # type: ignore[arg-type]
        settled=True,
    )
    return replace(target, statements=tuple(statements)), later


def _without_undated(edition: Edition) -> Edition:
    """What is postponed with no date does not take effect."""
    if not edition.settled:
        return edition
    identity = replace(edition.identity, effective=None) if edition.identity.effective == _NO_DAY else edition.identity
    statements = tuple(statement for statement in edition.statements if statement.effective != _NO_DAY)
    return replace(
        edition,
        identity=identity,
        statements=statements,
        signs=tuple(sign for sign in edition.signs if sign.effective != _NO_DAY),
    )
