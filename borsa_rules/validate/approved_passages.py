"""Finds the passages of a whole Guide that were approved in another edition, and brings their values over."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from borsa_rules.model.changeset import Changeset, Objection
from borsa_rules.model.document import Place
from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import UNKNOWN, UNRESOLVED
from borsa_rules.model.passage_digest import PassageDigest, PassageIndex
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement, by_topic
from borsa_rules.validate.doubt_findings import settled
from borsa_rules.validate.held import HeldDocument
from borsa_rules.validate.withholding import withholding_for

REMEMBERED = "Settled by an approval of the same passage."
_ON_THE_DATE = (Code.UNCERTAIN_DATE, Code.UNDATED_DOCUMENT)
# A duration may be printed in minutes or in milliseconds.
_SECONDS_IN = (Decimal(1), Decimal(60), Decimal("0.001"))


def with_remembered(
    document: HeldDocument, approvals: Sequence[Changeset], held: Mapping[str, HeldDocument]
) -> HeldDocument:
    """Return a whole Guide with the approved values that come again, and with the doubts on their passages settled.

    Of the editions in which a passage was approved, the nearest in date decides.
    """
    parser, day = document.parser, document.identity.effective
    if not (parser and day and document.passages) or document.is_decided_by_others:
        return document
    if any(objection.finding.code in _ON_THE_DATE for objection in parser.open_objections):
        return document
    usable = [(one, held[one.document]) for one in approvals if _is_usable(one, held[one.document], document)]
    if not usable:
        return document
    usable.sort(key=lambda pair: (abs((pair[1].identity.effective or date.min) - day), pair[0].document))
    known = {passage.digest for one, _ in usable for passage in one.passages}
    decided = {one.digest for one in document.passages if any(own.approves(one.section) for own in document.others)}
    reach = _Reach(document, known | decided)
    carried: list[Statement] = []
    remembered: set[str] = set()
    is_copy = False
    for approval, edition in usable:
        comparison = _PassageComparison(approval, edition, reach, decided)
        carried[:0] = comparison.carried()
        remembered |= comparison.remembered
        decided = decided | comparison.repeated
        is_copy |= (approval.document, approval.effective) == (document.identity.id, day) and comparison.is_complete
    document = replace(
        document,
        carried=tuple(carried),
        remembered_passages=frozenset(remembered),
        remembered_from=tuple(one.document for one, _ in usable),
        is_approved_copy=is_copy,
    )
    objections = tuple(_outside_remembered(objection, document) for objection in parser.objections)
    return replace(document, parser=replace(parser, objections=objections))


def _outside_remembered(objection: Objection, document: HeldDocument) -> Objection:
    """Return an objection with its doubts on rewritten passages alone, or settled if it has none."""
    if objection.finding.code.is_about_the_page:
        return objection
    if document.remembers([doubt.source for doubt in objection.doubts] or objection.finding.sources):
        return settled(objection, REMEMBERED)
    return replace(objection, doubts=tuple(one for one in objection.doubts if not document.remembers([one.source])))


def with_carried(document: HeldDocument, statements: Sequence[Statement]) -> list[Statement]:
    """Return what is said of a document's rewritten passages, and then the entries that it takes from approvals.

    Where only a passage's values have changed, each of its entries takes the value that is now read for its cases.
    """
    stated = by_topic(one for one in statements if not (one.blanket or one.temporary or one.struck))
    found = list(statements)
    for entry in document.carried:
        if not entry.confirmed and entry.sources[0].place != Place():
            wider = (one for one in reversed(stated.get(entry.topic, [])) if entry.scope.within(one.scope))
            new = min(wider, key=lambda one: one.precedence, default=None)
            if new and new.effective == entry.effective:
                entry = replace(new, scope=entry.scope, exact=entry.exact, residual=entry.residual)
        found.append(replace(entry, confirmed=False) if entry.outcome == UNRESOLVED else entry)
    return found


def _is_usable(approval: Changeset, edition: HeldDocument, document: HeldDocument) -> bool:
    """An approval is passed over if it is the document's own, or if a whole approval says something else."""
    is_contested = any(other.statements != approval.statements for other in edition.approved)
    return bool(approval.passages) and not is_contested and all(approval is not own for own in document.others)


class _Reach:
    """The values that a new edition calls into question from outside their own passages.

    A section with new wording may qualify any other, and a page that is not wholly read may say anything.
    """

    def __init__(self, document: HeldDocument, known: set[str]) -> None:
        def is_new(source: Source) -> bool:
            return any(passage.digest not in known for passage in document.passages_at(source.place))

        assert document.parser
        self.document = document
        doubts = [one for one in document.parser.doubts if one.code.is_about_the_page or is_new(one.source)]
        self._withholding = withholding_for(document, doubts)
        self._stated = by_topic(one for one in document.statements if any(map(is_new, one.sources)))

    def restates(self, statement: Statement) -> bool:
        return any(other.scope.overlaps(statement.scope) for other in self._stated.get(statement.topic, []))

    def covers(self, statement: Statement) -> bool:
        return self.restates(statement) or self._withholding.covers(statement)


@dataclass(frozen=True, eq=False)
class _RememberedEntry:
    """An approved statement, with the passages that it cites."""

    statement: Statement
    passages: tuple[PassageDigest, ...]

    @property
    def digests(self) -> set[str]:
        return {passage.digest for passage in self.passages}


class _PassageComparison:
    """One approval against a new edition. `decided` are the new passages that a nearer approval has spoken for."""

    def __init__(self, approval: Changeset, edition: HeldDocument, reach: _Reach, decided: set[str]) -> None:
        self._reach = reach
        self._document = document = reach.document
        self._stated = by_topic(document.statements)
        old = {passage.digest: passage for passage in _of_one_copy(approval.passages, document)}
        index = PassageIndex(old.values())
        self._entries = [
            _RememberedEntry(one, tuple(passage for source in one.sources for passage in index.at(source.place)))
            for one in _to_repeat(approval, document)
        ]
        pairs = [(old[new.digest], new) for new in document.passages if new.digest in old]
        changed = [(was, new) for was, new in pairs if was.figures != new.figures]
        reworded = {was.wording for was, new in changed if not self._differ_only_in_values(was, new)}
        # The new passage for each old one that has the same words, and at most other values.
        self._successors = {was.digest: new for was, new in pairs if was.wording not in reworded}
        same = [(was, new) for was, new in pairs if was.wording not in reworded and was.figures == new.figures]
        self.repeated = {new.digest for _, new in same}
        self._kept = {was.digest for was, new in same if new.digest not in decided}
        self._lost: set[_RememberedEntry] = set()
        self._forget([one for one in self._entries if not _may_repeat(one.statement, approval, edition, reach)])
        deleted_sections = {one.section for one in old.values()} - {was.section for was, _ in pairs}
        if deleted_sections or len(self._successors) < len(document.passages):
            self._forget(self._borrowed())
        while lost := self._newly_lost():
            self._forget(lost)
        self.remembered = {new.digest for was, new in same if was.digest in self._kept}
        self.is_complete = not self._lost and len(self.remembered) == len(document.passages)

    def carried(self) -> list[Statement]:
        """Return the values that come again, in the order in which they were approved.

        A lost entry that competes with them keeps its turn, as unresolved, lest a wider rule answer for its cases.
        """
        kept = by_topic(entry.statement for entry in self._entries if entry not in self._lost)

        def competes(lost: Statement) -> bool:
            # Without its adjustment, a rule would answer for stressed markets too.
            others = (*kept.get(lost.topic, []), *kept.get((*lost.topic[:2], ""), []))
            return any(other.scope.overlaps(lost.scope) for other in others)

        competing = {entry for entry in self._lost if competes(entry.statement)}
        # An entry that takes a new value must not hide the lost ones that came after it.
        topics = {entry.statement.topic for entry in competing if self._is_placed(entry)}
        day, found = self._document.identity.effective, []
        for entry in self._entries:
            one = entry.statement
            if entry not in self._lost:
                found.append(replace(one, sources=self._sources(entry), effective=day, old=(), confirmed=True))
            elif entry in competing or one.topic in topics:
                unresolved = Statement(*one.topic[:2], one.scope, UNRESOLVED, self._sources(entry), one.adjusts, day)
                found.append(replace(unresolved, exact=one.exact, residual=one.residual))
        return found

    def _is_placed(self, entry: _RememberedEntry) -> bool:
        """Return whether an entry's passage is there with the same words, and no new words bear on its cases."""
        is_there = bool(entry.passages) and entry.digests <= self._successors.keys()
        return is_there and not (entry in self._lost and self._reach.restates(entry.statement))

    def _forget(self, entries: Sequence[_RememberedEntry]) -> None:
        self._lost.update(entries)
        self._kept.difference_update(*(entry.digests for entry in entries))

    def _borrowed(self) -> list[_RememberedEntry]:
        """Return the entries that cite another market's section, as some passage elsewhere must have told them to."""
        mentioned = {(one.section, one.market) for one in self._document.mentions if one.section and one.market}
        sections = {section for section, _ in mentioned}
        cited = [
            (one, self._successors[one.passages[0].digest].section) for one in filter(self._is_placed, self._entries)
        ]
        return [
            one for one, section in cited if section in sections and (section, one.statement.market) not in mentioned
        ]

    def _newly_lost(self) -> list[_RememberedEntry]:
        """Return the entries whose own passage is lost, or one that they may have been worked out from."""
        lost = [entry.statement for entry in self._lost]
        inputs = {(one.parameter, one.outcome) for one in lost} | {(one.market, one.outcome.unit) for one in lost}

        def is_lost(entry: _RememberedEntry) -> bool:
            one = entry.statement
            could_be_copied = (one.parameter, one.outcome) in inputs or (one.market, one.outcome.unit) in inputs
            return not entry.passages or not entry.digests <= self._kept or (could_be_copied and not _is_printed(entry))

        return [entry for entry in self._entries if entry not in self._lost and is_lost(entry)]

    def _differ_only_in_values(self, old: PassageDigest, new: PassageDigest) -> bool:
        """Return whether each changed figure was a value of that passage. Any other may qualify its whole section."""
        if len(old.figures) != len(new.figures):
            return False
        section = [entry for entry in self._entries if any(one.wording == old.wording for one in entry.passages)]
        edges = {edge for entry in section if old.digest not in entry.digests for edge in _edges(entry.statement)}
        now = iter(new.figures)
        for place, figures in old.parts:
            here = [entry.statement for entry in section if entry.statement.sources[0].place.touches(place)]
            for figure in [figure for figure in figures if figure != next(now)]:
                is_also_an_edge = Counter(figures)[figure] > 1 and not edges.isdisjoint(_readings(figure))
                if is_also_an_edge or not any(_gives(figure, statement) for statement in here):
                    return False
        return True

    def _sources(self, entry: _RememberedEntry) -> tuple[Source, ...]:
        """Return where an entry stands in the new edition; or the whole document, if its passage is reworded."""
        name, source = self._document.identity.id, entry.statement.sources[0]
        if not self._is_placed(entry):
            return (Source(name),)
        old = entry.passages[0]
        new = self._successors[old.digest]
        places = list(_places_in(new, old, entry.statement))
        # A row may print one figure twice, and the parser may know which column is meant.
        read = [one.sources[0].place for one in self._stated.get(entry.statement.topic, []) if len(places) > 1]
        place = next((place for place in places if any(map(place.touches, read))), places[0])
        printed = None if entry in self._lost else source.printed
        return (Source(name, source.language, new.section, place, printed),)


def _of_one_copy(passages: Sequence[PassageDigest], document: HeldDocument) -> list[PassageDigest]:
    """An approval may list one place twice, as a transcript and as a PDF word it. Keep the one that comes again."""
    digests = {passage.digest for passage in document.passages}
    taken = {part.place for passage in passages if passage.digest in digests for part in passage.parts}
    return [one for one in passages if one.digest in digests or taken.isdisjoint(part.place for part in one.parts)]


def _to_repeat(approval: Changeset, document: HeldDocument) -> Iterator[Statement]:
    """Yield an approval's statements, less the repeals that only ended the rules of the edition before it."""
    earlier: dict[tuple[str, str], list[Statement]] = {}
    for statement in approval.statements:
        values = earlier.setdefault(statement.topic[:2], [])
        is_repeal = statement.struck or statement.outcome == UNKNOWN
        if not is_repeal:
            values.append(statement)
        is_exception = is_repeal and any(other.scope.overlaps(statement.scope) for other in values)
        if not is_repeal or is_exception or approval.document == document.identity.id:
            yield statement


def _may_repeat(statement: Statement, approval: Changeset, edition: HeldDocument, reach: _Reach) -> bool:
    """An entry with dates of its own holds for those alone, and one that a ruling overrides was found wrong."""
    day = edition.identity.effective if edition.approved else approval.effective or edition.identity.effective
    if statement.effective != day or statement.temporary or not approval.approves(statement.sources[0].section):
        return False
    rulings = edition.rulings if edition.identity.id != reach.document.identity.id else ()
    is_ruled_on = any(one.topic[:2] == statement.topic[:2] and one.scope.overlaps(statement.scope) for one in rulings)
    return not (is_ruled_on or reach.covers(statement))


def _places_in(new: PassageDigest, old: PassageDigest, statement: Statement) -> Iterator[Place]:
    """Yield the places in a passage that may match a statement's place in the old one, counting by figures."""
    places = [part.place for part in new.parts for _ in part.figures]
    count, start = 0, None
    for place, figures in old.parts:
        if place.touches(statement.sources[0].place):
            yield from (places[at] for at, figure in enumerate(figures, count) if _gives(figure, statement))
            start = count if start is None else start
        count += len(figures)
    if len(new.parts) == len(old.parts):
        pairs = zip(old.parts, new.parts, strict=True)
        yield from (part.place for was, part in pairs if was.place.touches(statement.sources[0].place))
    yield places[min(start or 0, len(places) - 1)] if places else new.parts[0].place


def _is_printed(entry: _RememberedEntry) -> bool:
    """Return whether a value can be read in its own passage. A formula or a status needs no figure."""
    outcome = entry.statement.outcome
    figures = (figure for passage in entry.passages for figure in passage.figures)
    return not outcome.numbers or outcome.factor is not None or any(_gives(one, entry.statement) for one in figures)


def _gives(figure: str, statement: Statement) -> bool:
    scales = _SECONDS_IN if statement.outcome.unit == "seconds" else _SECONDS_IN[:1]
    return any(number * scale in statement.outcome.numbers for number in _readings(figure) for scale in scales)


def _readings(figure: str) -> list[Decimal]:
    """Return the numbers that a figure is with a decimal point, and with a decimal comma."""
    written = (figure.replace(",", ""), figure.replace(".", "").replace(",", "."))
    return [Decimal(digits) for digits in written if digits.count(".") < 2]


def _edges(statement: Statement) -> set[Decimal]:
    return {abs(cut[0]) for ranges in statement.scope.bands.values() for span in ranges.spans for cut in span}
