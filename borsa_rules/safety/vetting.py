"""Holds each patch against what is in force, and reports what is withheld for one cause as one finding."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from borsa_rules.history.timeline import Patch
from borsa_rules.model.catalog import PARAMETERS
from borsa_rules.model.corrections import Acceptance, acceptance_of
from borsa_rules.model.describe import describe_market, describe_outcome, describe_problem, describe_scope
from borsa_rules.model.finding import Code, Finding, Proposal
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.scope import lacking
from borsa_rules.model.sign import Sign
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement, by_topic
from borsa_rules.safety.leaps import without_leaps
from borsa_rules.safety.proof import prove
from borsa_rules.safety.reach import Reach, Reached
from borsa_rules.safety.rulings import settled_by
from borsa_rules.safety.whole_guides import cut_short

_MOST_DESCRIBED = 3
_MOST_PROPOSED = 12


def vet(patch: Patch, accepted: Mapping[str, Acceptance]) -> tuple[list[Statement], list[Finding]]:
    """The statements to apply: those proved or understood, and `unresolved` for what the rest could touch."""
    statements: list[Statement] = []
    signs = list(patch.signs)
    mismatches: list[tuple[Statement, Statement]] = []
    for siblings in by_topic(patch.statements).values():
        for statement in siblings:
            proved = prove(statement, siblings, patch)
            statements += proved.statements
            signs += proved.signs
            if proved.mismatch and not _is_across_a_gap(proved.mismatch, patch):
                mismatches.append((statement, proved.mismatch))
    findings = _old_value_findings(mismatches)
    statements, leaps = without_leaps(statements, patch, accepted)
    findings += leaps
    rulings = [statement for statement in patch.edition.statements if statement.sources[0].ruling]
    settled = settled_by(rulings, signs)
    reach = Reach(patch, signs, by_topic(statements))
    causes: dict[tuple[object, ...], list[tuple[Sign, Reached]]] = {}
    for sign in signs:
        causes.setdefault((sign.sources[0].language, sign.block, sign.code, sign.reported), []).append(
            (sign, reach.of(sign))
        )
    withheld: list[Statement] = []
    for cause in causes.values():
        statements += [statement for _, reached in cause for statement in reached.proved]
        standing = [(sign, reached) for sign, reached in cause if not reached.cleared and sign not in settled]
        if not standing:
            continue
        finding = None if standing[0][0].reported else _finding(standing, [sign for sign, _ in cause], patch)
        findings += [finding] if finding else []
        if not (finding and acceptance_of(finding, accepted)):
            withheld += [statement for _, reached in standing for statement in reached.withheld]
    vanished, incomplete = cut_short(patch, statements, accepted)
    return _with_withheld(statements, withheld + vanished), findings + incomplete


def _with_withheld(statements: list[Statement], withheld: list[Statement]) -> list[Statement]:
    """What is withheld takes the place of a value for the same cases, unless that is a ruling's."""
    hidden: dict[tuple[object, ...], Statement] = {}
    for statement in withheld:
        key = (statement.topic, statement.scope, statement.blanket)
        cited = hidden[key].sources if key in hidden else ()
        hidden[key] = replace(statement, sources=tuple(dict.fromkeys(cited + statement.sources))[:_MOST_PROPOSED])
    rulings = by_topic(statement for statement in statements if statement.sources[0].ruling)
    hidden = {
        key: found
        for key, found in hidden.items()
        if not any(found.scope.within(ruling.scope) for ruling in rulings.get(found.topic, []))
    }
    return [found for found in statements if (found.topic, found.scope, False) not in hidden or found.struck] + list(
        hidden.values()
    )


def _is_across_a_gap(old: Statement, patch: Patch) -> bool:
    """A whole Guide's strikes are of the edition before it, which may not be held. An excerpt's are worth a warning."""
    rule = next(rule for rule in patch.held[old.topic] if rule.statement is old)
    carried = rule.carried_from is not None and rule.carried_from <= patch.day
    identity = patch.edition.identity
    return rule.stated == patch.day or not old.outcome.numbers or (carried and (identity.whole or bool(identity.moves)))


def _old_value_findings(mismatches: Sequence[tuple[Statement, Statement]]) -> list[Finding]:
    groups: dict[tuple[str, str], list[tuple[Statement, Statement]]] = {}
    for statement, old in mismatches:
        groups.setdefault((statement.market, PARAMETERS[statement.parameter].family), []).append((statement, old))
    findings = []
    for (market, family), group in groups.items():
        details = sorted(
            {
                f"{new.parameter} ({describe_scope(new.scope)}) "
                f"has {describe_outcome((new.old or (new.outcome,))[0])} struck, "
                f"but was {describe_outcome(old.outcome)}"
                for new, old in group
            }
        )
        more = f"; and {len(details) - _MOST_DESCRIBED} more" if len(details) > _MOST_DESCRIBED else ""
        opening = f"{describe_market(market)} {family}: the struck value is not the one that the history held"
        sources = tuple(dict.fromkeys(source for new, old in group for source in new.sources + old.sources))
        struck = sorted({old.key for new, _ in group for old in new.old})
        message = f"{opening}: {'; '.join(details[:_MOST_DESCRIBED])}{more}."
        findings.append(Finding(Code.OLD_VALUE_MISMATCH, message, sources, about=(market, family, *struck)))
    return findings


def _finding(standing: Sequence[tuple[Sign, Reached]], all_signs: Sequence[Sign], patch: Patch) -> Finding:
    signs = [sign for sign, _ in standing]
    code = signs[0].code
    sources = tuple(dict.fromkeys(sign.sources[0] for sign in signs))
    words = tuple(dict.fromkeys(word for sign in signs for word in sign.words))
    proposals = [proposal for sign, reached in standing for proposal in _proposals(sign, reached.likely, patch)]
    return Finding(
        code,
        _message(signs),
        sources,
        about=(*sorted({market for sign in signs if sign.placed for market in sign.markets}), *sorted(words)),
        words=words,
        proposals=tuple({repr(proposal.entry): proposal for proposal in proposals}.values())[:_MOST_PROPOSED],
        parts=(Finding(code, _message(all_signs), sources),),
    )


def _message(signs: Sequence[Sign]) -> str:
    subjects = []
    for sign in signs:
        markets = ", ".join(sorted(map(describe_market, sign.markets))) if sign.placed else ""
        named = sign.code != Code.LEFTOVER_FIGURE and len(sign.parameters) <= _MOST_DESCRIBED
        subjects.append(" ".join([markets, *(sorted(sign.parameters) if named else ())]).strip())
    sources: tuple[Source, ...] = tuple(dict.fromkeys(sign.sources[0] for sign in signs))
    words = [word for sign in signs if sign.code != Code.LEFTOVER_FIGURE for word in sign.words]
    return describe_problem(signs[0].code, subjects, sources, words)


def _proposals(sign: Sign, likely: Sequence[Statement], patch: Patch) -> list[Proposal]:
    """Where just one row has the old value, that is the row."""
    if len({(old.parameter, old.scope) for old in likely}) != 1:
        return []
    old, found = likely[0], []
    facts = lacking(old.scope, sign.frame[0])
    if sign.label and facts:
        found.append(Proposal("term", {sign.sources[0].language or "en": sign.label, "facts": facts}, "old value"))
    if len(sign.new) == 1 and old.outcome.numbers and old.outcome.factor is None and sign.new[0][0].isdigit():
        markets = sorted({held.market for held in likely})
        entry = {"document": sign.sources[0].document, "parameter": old.parameter}
        cases = {"market": markets[0] if len(markets) == 1 else markets, **old.scope.to_json()}
        value = {"facts": cases, "value": old.outcome.with_key(sign.new[0]).typed, "from": patch.day.isoformat()}
        found.append(
            Proposal("ruling", entry | value | ({"to": sign.until.isoformat()} if sign.until else {}), "old value")
        )
    return found if old.outcome != UNRESOLVED else []
