"""A document with no date could be in force from the day it was published, so what it changes is withheld from then."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from borsa_rules.model.edition import Edition
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.record import Identity
from borsa_rules.model.sign import Sign
from borsa_rules.model.versions import version_key


def withholding(edition: Edition, finding: Finding, others: Sequence[Identity]) -> Edition:
    """`finding` is the one that reports it. A ruling has a date of its own, and stands."""
    earliest = _earliest(edition.identity, others)
    dated = tuple(statement for statement in edition.statements if statement.effective)
    if earliest is None:
        return replace(edition, statements=dated, signs=())
    undated = [statement for statement in edition.statements if not statement.effective and not statement.affirms]
    signs = [
        replace(Sign.of(statement, Code.UNDATED_DOCUMENT, *finding.sources), reported=True) for statement in undated
    ]
    identity = replace(edition.identity, whole=False)
    return replace(
        edition,
        identity=identity,
        statements=dated,
        signs=tuple(replace(sign, effective=sign.effective or earliest) for sign in (*edition.signs, *signs)),
    )


def _earliest(identity: Identity, others: Sequence[Identity]) -> date | None:
    """A Guide follows the edition before it. If a later one is held, it has had its day."""
    if identity.published:
        return identity.published
    year = identity.id.rpartition("-")[2]
    if identity.kind == "notice" and len(year) == len("2021") and year.isdigit():
        return date(int(year), 1, 1)
    series = [other for other in others if other.series == identity.series and other.effective]
    if identity.version and any(
        version_key(other.version) > version_key(identity.version) for other in series if other.version
    ):
        return None
    last = max((other.effective for other in series if other.effective), default=None)
    return last + timedelta(days=1) if last else None
