"""What could a sign of change touch? Reach starts wide, and narrows on words understood and on the old value."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from borsa_rules.history.amendment import is_exception
from borsa_rules.history.timeline import Patch
from borsa_rules.model.catalog import FACTS, PARAMETERS
from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.possible import is_possible
from borsa_rules.model.scope import Scope, names
from borsa_rules.model.sign import Sign
from borsa_rules.model.statement import Proof, Statement, Topic

# Limits of the trading platform, which a Notice gives once for all the markets that have them.
_SHARED_FAMILIES = ("throughput", "auction")
_FEW_PARAMETERS = 4


@dataclass(frozen=True)
class Reached:
    """`likely` are the rules that the sign's old value or its neighbours point to."""

    withheld: Sequence[Statement] = ()
    proved: Sequence[Statement] = ()
    likely: Sequence[Statement] = ()
    # It changes nothing, so nobody need look at it.
    cleared: bool = False


class Reach:
    """For one patch. `read` is what the patch is understood to say."""

    def __init__(self, patch: Patch, signs: Sequence[Sign], read: dict[Topic, list[Statement]]) -> None:
        self._patch, self._read = patch, read
        self._whole = patch.edition.identity.whole
        self._rows: dict[tuple[object, ...], list[Sign]] = {}
        for sign in signs:
            self._rows.setdefault(_row_of(sign), []).append(sign)
        edition = patch.edition
        self._replaced = {rule.statement for rule in patch.replaced}
        marked = [statement for statement in edition.statements if statement.old or statement.struck]
        self._marked_blocks = {found.block for found in marked} | {sign.block for sign in edition.signs if sign.marked}

    def of(self, sign: Sign) -> Reached:
        if any("isin" in scope for scope in sign.cases):
            return Reached(self._blankets(sign))
        if sign.excepts:
            return Reached(self._among_the_changes(sign))
        framed = self._held(sign, sign.frame)
        if sign.relabelled and not sign.is_struck_alone:
            return Reached([*self._in_place_of_held(sign, sign.frame), *self._blankets(sign)])
        if sign.old and (
            matches := self._with_row(sign, [old for old in framed if old.outcome.key in sign.old], False)
        ):
            if found := self._by_old_value(sign, matches):
                return replace(found, withheld=[*found.withheld, *self._in_other_families(sign)])
        elif sign.is_struck_alone:
            strays = self._with_old_value_elsewhere(sign)
            return Reached(strays, cleared=not strays)
        elif sign.new and not sign.old and (found := self._as_context(sign, framed)):
            return found
        # What is left of a broken label may name nothing that is held, and is then no evidence.
        cases = _widened(sign)
        if sign.words and not self._whole and (sign.old or not self._held(sign, cases)):
            cases = list(sign.frame)
        withheld = [*self._hiding(sign), *self._in_place_of_held(sign, cases), *self._blankets(sign)]
        withheld += [*self._in_other_families(sign), *self._with_old_value_elsewhere(sign)]
        return Reached(withheld, cleared=not withheld and not (sign.new and self._is_reported(sign)))

    def _among_the_changes(self, sign: Sign) -> list[Statement]:
        changes = (
            new for found in self._read.values() for new in found if new.market in sign.markets and not new.struck
        )
        scopes = _widened(sign)
        return [
            replace(_withheld(sign, new, new.scope.intersection(scope)), temporary=new.temporary, until=new.until)
            for new in changes
            for scope in scopes
            if new.scope.overlaps(scope)
        ]

    def _in_other_families(self, sign: Sign) -> list[Statement]:
        """An unknown word may be the "negotiated transactions" that share a column with orders."""
        if not (sign.old and sign.words) or sign.provable or self._whole:
            return []
        measures = {name.partition(".")[2] for name in sign.parameters}
        kin = tuple(name for name in PARAMETERS if name.partition(".")[2] in measures and name not in sign.parameters)
        held = self._held(replace(sign, parameters=kin), sign.frame)
        return [
            _withheld(sign, old, old.scope)
            for old in held
            if old.outcome.key in sign.old and not self._is_restated(old)
        ]

    def _with_old_value_elsewhere(self, sign: Sign) -> list[Statement]:
        """No rule in its reach has the struck value, so the words that narrowed its reach were misread."""
        if not (sign.old and sign.words and sign.placed) or self._whole or len(sign.parameters) > _FEW_PARAMETERS:
            return []
        held = self._held(sign, [Scope(scope.bands) for scope in sign.frame])
        return [
            _withheld(sign, old, old.scope)
            for old in held
            if old.outcome.key in sign.old and not self._is_restated(old)
        ]

    def _is_reported(self, sign: Sign) -> bool:
        """A figure that touches nothing held is still worth a look, unless only its date is in doubt."""
        return sign.code in (Code.LEFTOVER_FIGURE, Code.UNKNOWN_LABEL) and not sign.adjusts

    def _topics(self, sign: Sign) -> list[Topic]:
        return [(parameter, market, sign.adjusts) for market in sign.markets for parameter in sign.parameters]

    def _held(self, sign: Sign, cases: Iterable[Scope]) -> list[Statement]:
        held = (old for topic in self._topics(sign) for old in self._patch.in_force(topic))
        return [old for old in held if any(old.scope.overlaps(scope) for scope in _possible(cases, old.market))]

    def _is_restated(self, old: Statement) -> bool:
        alike = (new.scope for new in self._read.get(old.topic, []) if new.scope.subject == old.scope.subject)
        return not old.scope.minus_all(alike)

    def _with_row(self, sign: Sign, candidates: list[Statement], strict: bool) -> list[Statement]:
        """Of rules with the right figure, those whose cases also have the row's other figures."""
        others = [other for other in self._rows[_row_of(sign)] if other.spot != sign.spot and (other.old or other.new)]
        if not sign.row or not others:
            return candidates

        def has(old: Statement, other: Sign) -> bool:
            beside = [
                held for name in other.parameters for held in self._patch.in_force((name, old.market, old.adjusts))
            ]
            return any(
                held.outcome.key in (other.old or other.new) and held.scope.overlaps(old.scope) and _in_line(held, old)
                for held in beside
            )

        fitting = [old for old in candidates if all(has(old, other) for other in others)]
        return fitting if fitting or strict else candidates

    def _by_old_value(self, sign: Sign, matches: list[Statement]) -> Reached | None:
        open_rules = [old for old in matches if not self._is_restated(old)]
        if sign.new and open_rules and sign.provable and self._is_unambiguous(sign, matches):
            return Reached(proved=[_changed(sign, old, (Proof.OLD_VALUE,)) for old in open_rules], cleared=True)
        if not open_rules:
            # All its rows are restated, so it is an exception to one of them.
            return Reached(cleared=True) if sign.is_struck_alone else None
        frames = {
            old: [scope for scope in _possible(sign.frame, old.market) if scope.overlaps(old.scope)]
            for old in open_rules
        }
        # A Notice's own words may change a part of a rule. A strike in the Guide's text ends all of it.
        withheld = [
            _withheld(sign, old, old.scope.intersection(scope) if sign.own_words else old.scope)
            for old in open_rules
            for scope in frames[old]
        ]
        # A row that is new, or that takes more cases in, reaches beyond the rule whose value it struck.
        return Reached([*withheld, *(self._hiding(sign) if self._whole else ())], likely=open_rules)

    def _is_unambiguous(self, sign: Sign, matches: Sequence[Statement]) -> bool:
        """The old value leaves one parameter and one row, so no unknown word can have picked among several."""
        if len({old.parameter for old in matches}) > 1 or not all(old.outcome.numbers for old in matches):
            return False
        if (
            not sign.placed
            and len({old.market for old in matches}) > 1
            and PARAMETERS[matches[0].parameter].family not in _SHARED_FAMILIES
        ):
            return False
        whole_rows = all(any(old.scope.subject.within(scope.subject) for scope in sign.cases) for old in matches)
        same_bands = all(old.scope.bands == scope.bands for old in matches for scope in sign.cases if scope.bands)
        return (
            len({old.scope for old in matches}) == 1
            and same_bands
            and (whole_rows or not sign.words)
            and len(sign.new) == 1
        )

    def _as_context(self, sign: Sign, framed: list[Statement]) -> Reached | None:
        """A figure that the history has already changes nothing."""
        held = self._held(sign, _widened(sign))
        same = [old for old in held if old.outcome.key in sign.new]
        if held and len(same) == len(held):
            if not self._whole:
                return Reached(cleared=True)
            if sign.provable and sign.named:
                return Reached(proved=[_changed(sign, old, ()) for old in held], cleared=True)
        equal = [old for old in framed if old.outcome.key in sign.new]
        rows = self._with_row(sign, [old for old in equal if not self._is_restated(old) or not sign.words], True)
        has_neighbours = sign.row and len(self._rows[_row_of(sign)]) > 1
        is_unmarked = self._marked_blocks and not (sign.marked or sign.own_words or self._whole)
        if (
            rows
            and is_unmarked
            and (has_neighbours or sign.block in self._marked_blocks or sign.provable or not sign.words)
        ):
            return Reached(cleared=True)
        return None

    def _in_place_of_held(self, sign: Sign, cases: Sequence[Scope]) -> Iterable[Statement]:
        for old in self._held(sign, cases):
            read = [new for new in self._read.get(old.topic, []) if not new.struck]
            if self._is_restated(old) or (sign.code == Code.UNDATED_DOCUMENT and old.outcome.key in sign.new):
                continue
            # A whole Guide replaces the old rules, and only an exception that it does not repeat is left to hide.
            if old in self._replaced and not (
                sign.named and read and all(is_exception(old, new, read) for new in read)
            ):
                continue
            for scope in _possible(cases, old.market):
                shared = old.scope.intersection(self._in_segments(sign, scope, old.topic))
                if (
                    old.scope.overlaps(scope)
                    and all(shared.values())
                    and (shared == old.scope or shared.minus_all(new.scope for new in read))
                ):
                    yield _withheld(sign, old, shared)

    def _blankets(self, sign: Sign) -> list[Statement]:
        """For the cases that no rule covers: what a document speaks of is never `unknown`."""
        if not sign.placed or sign.is_struck_alone or sign.adjusts:
            return []
        in_use = [topic for topic in self._topics(sign) if self._patch.held.get(topic) or self._read.get(topic)]
        topics = self._topics(sign) if sign.named or (sign.new and len(sign.parameters) <= _FEW_PARAMETERS) else in_use
        return [
            replace(_withheld(sign, Statement(*topic[:2], scope, UNRESOLVED, ()), scope), blanket=True)
            for topic in topics
            for scope in _possible(sign.cases, topic[1])
            if not any(scope.within(new.scope) for new in self._read.get(topic, []) if not new.struck)
        ]

    def _hiding(self, sign: Sign) -> Iterable[Statement]:
        """An exception that is not understood hides the rule beneath it, though the document states that."""
        for topic in self._topics(sign) if sign.named and sign.placed and sign.words else ():
            for new in self._read.get(topic, []):
                for scope in sign.cases if not new.struck and new.outcome.key not in sign.new else ():
                    if not new.scope.overlaps(scope):
                        continue
                    shared = new.scope.intersection(self._in_segments(sign, scope, topic))
                    if new.residual and sign.block == new.block:
                        hidden = self._rows_gone(shared, topic) if self._whole and sign.row else [shared]
                    else:
                        hidden = [shared] if scope.within(new.scope) else []
                    yield from (_withheld(sign, new, part) for part in hidden if all(part.values()))

    def _rows_gone(self, rest: Scope, topic: Topic) -> list[Scope]:
        """An unknown row of a whole Guide takes cases from "the others" if it is an old row in new words."""
        held = [old for old in self._patch.in_force(topic) if old.scope.overlaps(rest)]
        stated = [new.scope for new in self._read.get(topic, []) if not new.residual]
        gone = [old.scope for old in held if not old.residual and old.scope.minus_all(stated)]
        return [rest.intersection(scope) for scope in gone] if held else [rest]

    def _in_segments(self, sign: Sign, scope: Scope, topic: Topic) -> Scope:
        """An unknown segment could be a new name for any that has a rule, and that the document does not name."""
        if not sign.of_segment or "segment" in scope:
            return scope
        held, stated = (
            {name for rule in rules if "segment" in rule.scope.subject for name in rule.scope["segment"].values}
            for rules in (self._patch.in_force(topic), self._read.get(topic, []))
        )
        return scope.replacing(
            {"segment": names(*((held if self._whole else set(FACTS["segment"]["values"])) - stated))}
        )


def _row_of(sign: Sign) -> tuple[object, ...]:
    return sign.sources[0].language, sign.block, sign.row


def _in_line(held: Statement, old: Statement) -> bool:
    """The same row, though a column may add a fact of its own."""
    shared = held.scope.keys() & old.scope.keys()
    return all(held.scope[fact] == old.scope[fact] for fact in shared) and (bool(shared) or held.scope == old.scope)


def _possible(cases: Iterable[Scope], market: str) -> list[Scope]:
    """ "Warrants" on SeDeX, with an unknown word before it, names no warrant."""
    return [scope if is_possible(scope, market) else scope.without("instrument", "etf_class") for scope in cases]


def _widened(sign: Sign) -> list[Scope]:
    """An unknown word may make "FTSE MIB futures" another future, or "bonds" convertible ones."""
    if sign.provable or not sign.words:
        return list(sign.cases)
    found = []
    for scope in (scope.without(*(fact for fact in scope if FACTS[fact]["type"] == "boolean")) for scope in sign.cases):
        kinds = (
            {name.rpartition("_")[2] for name in scope["instrument"].values if "_" in name}
            if "instrument" in scope
            else set()
        )
        kin = [name for name in FACTS["instrument"]["values"] if name.rpartition("_")[2] in kinds - {"share", "right"}]
        found.append(scope.replacing({"instrument": scope["instrument"] | names(*kin)}) if kin else scope)
    return found


def _withheld(sign: Sign, old: Statement, scope: Scope) -> Statement:
    return Statement(
        *old.topic[:2],
        scope,
        UNRESOLVED,
        sign.sources,
        old.adjusts,
        residual=old.residual,
        blanket=old.blanket,
        temporary=sign.temporary,
        until=sign.until,
    )


def _changed(sign: Sign, old: Statement, proof: tuple[Proof, ...]) -> Statement:
    scope = next(
        old.scope.intersection(scope) for scope in _possible(sign.cases, old.market) if scope.overlaps(old.scope)
    )
    outcome = old.outcome if old.outcome.key in sign.new else old.outcome.with_key(sign.new[0])
    return replace(_withheld(sign, old, scope), outcome=outcome, proof=proof, old=(old.outcome,) if proof else ())
