"""Compares the passages of an approved Guide with those of a new edition, to see which approved entries still apply."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from itertools import accumulate

from borsa_rules.model.changeset import Changeset
from borsa_rules.model.document import Place
from borsa_rules.model.outcome import UNKNOWN, UNRESOLVED
from borsa_rules.model.passage_digest import PassageDigest, PassageIndex, PassagePart
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement, by_topic
from borsa_rules.validate.held import HeldDocument
from borsa_rules.validate.withholding import withholding_for

# A duration may be printed in seconds, minutes or milliseconds.
_SECONDS_IN = (Decimal(1), Decimal(60), Decimal("0.001"))


class NewWording:
    """Tells which approved statements may be affected by the unapproved passages of a new edition.

    A section with new wording may qualify any other, and a page that is not wholly read may say anything.
    """

    def __init__(self, document: HeldDocument, approved: set[str]) -> None:
        def is_new(source: Source) -> bool:
            return any(passage.digest not in approved for passage in document.passages_at(source.place))

        doubts = [doubt for doubt in document.doubts if doubt.code.is_about_the_page or is_new(doubt.source)]
        self._withholding = withholding_for(document, doubts)
        self._stated = by_topic(new for new in document.statements if any(map(is_new, new.sources)))

    def restates(self, statement: Statement) -> bool:
        return any(new.scope.overlaps(statement.scope) for new in self._stated.get(statement.topic, []))

    def covers(self, statement: Statement) -> bool:
        return self.restates(statement) or self._withholding.covers(statement)


@dataclass(frozen=True, eq=False)
class _ApprovedEntry:
    """An approved statement, with the passages that it cites."""

    statement: Statement
    passages: tuple[PassageDigest, ...]

    @property
    def digests(self) -> set[str]:
        return {passage.digest for passage in self.passages}


class PassageComparison:
    """Compares one `edition`'s approval with a new `document`. An approved entry that cannot be reused is "lost".

    `repeated` has the digests of the new passages whose words and figures are unchanged. `remembered` has those of
    them that need no review. It leaves out `decided`: the passages that an approval nearer in date already covers.
    """

    def __init__(
        self,
        approval: Changeset,
        edition: HeldDocument,
        document: HeldDocument,
        new_wording: NewWording,
        decided: set[str],
    ) -> None:
        self._document, self._new_wording = document, new_wording
        self._stated = by_topic(document.statements)
        self._old = {passage.digest: passage for passage in _of_one_copy(approval.passages, document)}
        self._entries = _entries(_without_spent_repeals(approval, document), self._old.values())
        self._successors = self._with_the_same_words()
        self.repeated = {digest for digest, new in self._successors.items() if new.figures == self._old[digest].figures}
        self.remembered = self.repeated - decided
        self._lost: set[_ApprovedEntry] = set()
        self._lose([entry for entry in self._entries if not self._may_repeat(entry.statement, approval, edition)])
        if self._has_other_text():
            self._lose(self._from_other_markets())
        while entries := self._newly_lost():
            self._lose(entries)

    @property
    def is_complete(self) -> bool:
        """Whether the approval covers every passage of the new document, with no entry lost."""
        return not self._lost and len(self.remembered) == len(self._document.passages)

    def carried(self) -> list[Statement]:
        """Return the approved values that still apply, in the order in which they were approved.

        A lost entry that overlaps them is included as unresolved, so that a wider rule does not answer for its cases.
        """
        competing = self._competing()
        # An entry that takes a new value must not hide the lost ones that came after it.
        topics = {entry.statement.topic for entry in competing if self._is_in_place(entry)}
        day, carried = self._document.identity.effective, []
        for entry in self._entries:
            old = entry.statement
            if entry not in self._lost:
                carried.append(replace(old, sources=self._sources(entry), effective=day, old=(), confirmed=True))
            elif entry in competing or old.topic in topics:
                new = Statement(
                    old.parameter, old.market, old.scope, UNRESOLVED, self._sources(entry), old.adjusts, day
                )
                carried.append(replace(new, exact=old.exact, residual=old.residual))
        return carried

    def _with_the_same_words(self) -> dict[str, PassageDigest]:
        """Return, by digest, the new passages whose sections differ from the approved ones at most in values."""
        pairs = [(self._old[new.digest], new) for new in self._document.passages if new.digest in self._old]
        reworded = {old.wording for old, new in pairs if not self._differ_at_most_in_values(old, new)}
        return {new.digest: new for _, new in pairs if new.wording not in reworded}

    def _differ_at_most_in_values(self, old: PassageDigest, new: PassageDigest) -> bool:
        """Return whether only approved values changed. Any other figure could be a condition on the section."""
        if old.figures == new.figures:
            return True
        if len(old.figures) != len(new.figures):
            return False
        section = [entry for entry in self._entries if any(cited.wording == old.wording for cited in entry.passages)]
        edges = _band_edges(entry.statement for entry in section if old.digest not in entry.digests)
        for figure, (place, figures) in _changed_figures(old, new):
            may_be_an_edge = figures.count(figure) > 1 and not edges.isdisjoint(_as_numbers(figure))
            values = (entry.statement for entry in section if entry.statement.sources[0].place.touches(place))
            if may_be_an_edge or not any(_gives(figure, statement) for statement in values):
                return False
        return True

    def _may_repeat(self, statement: Statement, approval: Changeset, edition: HeldDocument) -> bool:
        """Return False for an entry that is unapproved, has its own dates, or that a ruling or new text affects."""
        day = edition.identity.effective if edition.approved else approval.effective or edition.identity.effective
        if statement.effective != day or statement.temporary or not approval.approves(statement.sources[0].section):
            return False
        rulings = edition.rulings if edition.identity.id != self._document.identity.id else ()
        on_its_parameter = (ruling for ruling in rulings if ruling.topic[:2] == statement.topic[:2])
        is_ruled_on = any(ruling.scope.overlaps(statement.scope) for ruling in on_its_parameter)
        return not (is_ruled_on or self._new_wording.covers(statement))

    def _has_other_text(self) -> bool:
        """Return whether the new edition rewords, adds or deletes any section."""
        surviving = {self._old[new.digest].section for new in self._document.passages if new.digest in self._old}
        has_deleted = any(old.section not in surviving for old in self._old.values())
        return has_deleted or len(self._successors) < len(self._document.passages)

    def _from_other_markets(self) -> Iterator[_ApprovedEntry]:
        """Yield the entries that cite another market's section. They rely on a cross-reference that may be gone."""
        markets: dict[str | None, set[str]] = {}
        for section, market, _ in self._document.mentions:
            if section and market:
                markets.setdefault(section, set()).add(market)
        for entry in filter(self._is_in_place, self._entries):
            named = markets.get(self._successors[entry.passages[0].digest].section)
            if named and entry.statement.market not in named:
                yield entry

    def _newly_lost(self) -> list[_ApprovedEntry]:
        """Return the further entries to lose: those whose passage changed, or that may derive from a lost value."""
        values = {(entry.statement.parameter, entry.statement.outcome) for entry in self._lost}
        units = {(entry.statement.market, entry.statement.outcome.unit) for entry in self._lost}

        def is_lost(entry: _ApprovedEntry) -> bool:
            old = entry.statement
            if not entry.passages or not entry.digests <= self.remembered:
                return True
            may_be_derived = (old.parameter, old.outcome) in values or (old.market, old.outcome.unit) in units
            return may_be_derived and not _is_printed(entry)

        return [entry for entry in self._entries if entry not in self._lost and is_lost(entry)]

    def _lose(self, entries: Iterable[_ApprovedEntry]) -> None:
        for entry in entries:
            self._lost.add(entry)
            self.remembered -= entry.digests

    def _competing(self) -> set[_ApprovedEntry]:
        """Return the lost entries that share some cases with an entry that still applies."""
        kept = by_topic(entry.statement for entry in self._entries if entry not in self._lost)

        def competes(lost: Statement) -> bool:
            # Without its adjustment, a rule would answer for stressed markets too.
            others = (*kept.get(lost.topic, []), *kept.get((lost.parameter, lost.market, ""), []))
            return any(other.scope.overlaps(lost.scope) for other in others)

        return {entry for entry in self._lost if competes(entry.statement)}

    def _is_in_place(self, entry: _ApprovedEntry) -> bool:
        """Return whether an entry's passage still has the same words, and no new passage restates its cases."""
        is_there = bool(entry.passages) and entry.digests <= self._successors.keys()
        return is_there and not (entry in self._lost and self._new_wording.restates(entry.statement))

    def _sources(self, entry: _ApprovedEntry) -> tuple[Source, ...]:
        """Return an entry's place in the new edition; or the whole document, if its passage is reworded."""
        name, source = self._document.identity.id, entry.statement.sources[0]
        if not self._is_in_place(entry):
            return (Source(name),)
        old = entry.passages[0]
        new = self._successors[old.digest]
        places = list(dict.fromkeys(_places_in(new, old, entry.statement)))
        if len(places) > 1:
            # A row may print one figure twice, and the parser may know which column is meant.
            read = [statement.sources[0].place for statement in self._stated.get(entry.statement.topic, [])]
            places = [place for place in places if any(map(place.touches, read))] or places
        printed = None if entry in self._lost else source.printed
        return (Source(name, source.language, new.section, places[0], printed),)


def _entries(statements: Iterable[Statement], passages: Iterable[PassageDigest]) -> list[_ApprovedEntry]:
    passages_at = cache(PassageIndex(passages).at)
    return [
        _ApprovedEntry(old, tuple(passage for source in old.sources for passage in passages_at(source.place)))
        for old in statements
    ]


def _of_one_copy(passages: Sequence[PassageDigest], document: HeldDocument) -> Iterator[PassageDigest]:
    """Yield an approval's passages. If a transcript and a PDF gave two for a place, prefer the one in `document`."""
    digests = {passage.digest for passage in document.passages}
    taken = {part.place for passage in passages if passage.digest in digests for part in passage.parts}
    for passage in passages:
        if passage.digest in digests or taken.isdisjoint(part.place for part in passage.parts):
            yield passage


def _without_spent_repeals(approval: Changeset, document: HeldDocument) -> Iterator[Statement]:
    """Yield an approval's statements, less the repeals that only ended the rules of the edition before it."""
    values: dict[tuple[str, str], list[Statement]] = {}
    for statement in approval.statements:
        earlier = values.setdefault((statement.parameter, statement.market), [])
        if not (statement.struck or statement.outcome == UNKNOWN):
            earlier.append(statement)
            yield statement
        elif approval.document == document.identity.id or any(old.scope.overlaps(statement.scope) for old in earlier):
            yield statement


def _changed_figures(old: PassageDigest, new: PassageDigest) -> list[tuple[str, PassagePart]]:
    """Return the old figures that differ from the new ones in their positions, each with the part that prints it."""
    printed = [(figure, part) for part in old.parts for figure in part.figures]
    return [(was, part) for (was, part), now in zip(printed, new.figures, strict=True) if was != now]


def _places_in(new: PassageDigest, old: PassageDigest, statement: Statement) -> Iterator[Place]:
    """Yield the places in a passage that may match a statement's place in the old one, counting by figures."""
    cited = statement.sources[0].place
    places = [part.place for part in new.parts for _ in part.figures]
    starts = [0, *accumulate(len(part.figures) for part in old.parts)]
    touched = [number for number, part in enumerate(old.parts) if part.place.touches(cited)]
    for number in touched:
        figures = enumerate(old.parts[number].figures, starts[number])
        yield from (places[position] for position, figure in figures if _gives(figure, statement))
    if len(new.parts) == len(old.parts):
        yield from (new.parts[number].place for number in touched)
    first = starts[touched[0]] if touched else 0
    yield places[min(first, len(places) - 1)] if places else new.parts[0].place


def _is_printed(entry: _ApprovedEntry) -> bool:
    """Return whether a value can be read in its own passage. A formula or a status needs no figure."""
    outcome = entry.statement.outcome
    if not outcome.numbers or outcome.factor is not None:
        return True
    return any(_gives(figure, entry.statement) for passage in entry.passages for figure in passage.figures)


def _gives(figure: str, statement: Statement) -> bool:
    """Return whether a printed figure can be read as a statement's value."""
    scales = _SECONDS_IN if statement.outcome.unit == "seconds" else _SECONDS_IN[:1]
    numbers = statement.outcome.numbers
    return any(number * scale in numbers for number in _as_numbers(figure) for scale in scales)


@cache
def _as_numbers(figure: str) -> tuple[Decimal, ...]:
    """Return the numbers that a figure could be, read with a decimal point and with a decimal comma."""
    written = (figure.replace(",", ""), figure.replace(".", "").replace(",", "."))
    return tuple(Decimal(digits) for digits in written if digits.count(".") < 2)


def _band_edges(statements: Iterable[Statement]) -> set[Decimal]:
    bands = [band for statement in statements for band in statement.scope.bands.values()]
    return {abs(edge) for band in bands for span in band.spans for edge, _ in span}
