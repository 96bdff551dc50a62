"""One person's version of a document's changeset, from the authors' drafts to its approval."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from borsa_rules.extract.source_file import SourceFile
from borsa_rules.history.timeline import Timeline, order_of
from borsa_rules.model.changeset import PARSER, Objection
from borsa_rules.model.document import Text
from borsa_rules.model.errors import InputError
from borsa_rules.model.outcome import UNKNOWN
from borsa_rules.model.statement import Statement, Topic
from borsa_rules.normalize import interpret
from borsa_rules.pipeline.draft import Draft
from borsa_rules.pipeline.entries import guesses_of
from borsa_rules.pipeline.settings import Settings
from borsa_rules.review import files
from borsa_rules.review.document.entries import PlacedEntry, placed_entries
from borsa_rules.review.document.figures import FigureKind, Figures, Mark
from borsa_rules.review.document.sections import ReviewSection, Sections
from borsa_rules.review.document.versions import AuthorDifference, Version, differences
from borsa_rules.validate.approved_passages import with_carried
from borsa_rules.validate.stage import validate

Entries = tuple[PlacedEntry, ...]
# The entries of each section, by its number.
BySection = Mapping[int, Entries]


@dataclass(frozen=True)
class Progress:
    """`approved` has each section's entries as they were when it was approved. `edits` made the saved file so."""

    entries: BySection
    approved: BySection
    is_whole: bool = False
    edits: tuple[files.FileEdit, ...] = ()
    name: str = field(init=False, default_factory=lambda: secrets.token_hex(8))


class DocumentReview:
    """`history` holds the documents before this one. `authors` has the models and people first, and the parser last."""

    def __init__(self, name: str, drafted: Draft, settings: Settings) -> None:
        if name not in drafted.assembly.documents:
            raise InputError(f"{name}: no document with that id is held")
        self.name, self.drafted, self.document = name, drafted, drafted.assembly.documents[name]
        self.records = [record for record in drafted.assembly.records if record.identity.id == name]
        self.files = [file for file in settings.changesets if file.document == name]
        self.sections, self._figures = self._read(settings)
        self.identity = replace(self.document.identity, effective=self.document.first_day)
        self.history = self._history_before()
        self._guesses = self._parsers_guesses()
        self._drafts = self._unapproved_drafts()
        self.authors = {author: self._by_section(draft) for author, draft in self._drafts.items()}
        self._versions = [self._version(entries) for entries in self.authors.values()]
        self._doubts = self._doubts_by_section()
        self._differences: dict[int, list[AuthorDifference]] = {}
        self._steps = [self._start()]

    @property
    def progress(self) -> Progress:
        return self._steps[-1]

    @property
    def can_undo(self) -> bool:
        return len(self._steps) > 1

    @property
    def step(self) -> str:
        """A name for the state of the review, by which a page that is out of date can be told."""
        return self.progress.name

    def section(self, number: int) -> ReviewSection:
        if not 1 <= number <= len(self.sections.all):
            raise InputError(f"{self.name} has no section no. {number}")
        return self.sections.all[number - 1]

    def entries(self, section: ReviewSection) -> Entries:
        return self.progress.entries[section.number]

    def is_approved(self, section: ReviewSection) -> bool:
        return self.progress.approved.get(section.number) == self.entries(section)

    def doubts(self, section: ReviewSection) -> list[Objection]:
        """Return what stopped the parser in a section."""
        return list(self._doubts.get(section, {}).values())

    def marks(self, section: ReviewSection) -> Mapping[Text, list[Mark]]:
        others = (self.entries(other) for other in self.sections.all if other.language != section.language)
        values = {(one.parameter, one.outcome) for entries in others for entry in entries for one in entry.statements}
        return self._figures.marks(section.texts, self.entries(section), values)

    def unaccounted(self, section: ReviewSection) -> list[Mark]:
        return [mark for marks in self.marks(section).values() for mark in marks if mark.kind == FigureKind.UNACCOUNTED]

    def set_aside(self, section: ReviewSection) -> dict[str, list[str]]:
        """Return the figures that are no parameter and no condition, by their reasons."""
        found: dict[str, list[str]] = {}
        for mark in (mark for marks in self.marks(section).values() for mark in marks if mark.kind == FigureKind.ASIDE):
            found.setdefault(mark.reason, []).append(mark.printed)
        return {reason: list(dict.fromkeys(figures)) for reason, figures in found.items()}

    def numbers_to_check(self) -> set[int]:
        return {section.number for section in self.sections.all if self.needs_a_look(section)}

    def needs_a_look(self, section: ReviewSection) -> bool:
        """Return false for a section in which nobody has found a value, and no figure is left over."""
        has_entries = any(entries[section.number] for entries in (self.progress.entries, *self.authors.values()))
        return bool(has_entries or self.doubts(section) or self.unaccounted(section))

    def differences(self, section: ReviewSection) -> list[AuthorDifference]:
        """Return where the person's version of a section differs from any author's."""
        if section.number not in self._differences:
            lists = [self.progress.entries, *self.authors.values()]
            stated = [statements_of(entries[section.number]) for entries in lists]
            found = differences(stated, [self._version(self.progress.entries), *self._versions])
            self._differences[section.number] = [one for one in found if self._matters(one, section)]
        return self._differences[section.number]

    def change(self, changed: BySection) -> None:
        """Give some sections other entries. Nothing is saved until they are approved."""
        self.advance(replace(self.progress, entries={**self.progress.entries, **changed}, edits=()))

    def take(self, section: ReviewSection, author: str, parameter: str | None = None) -> None:
        """Take an author's entries for a section, or only those for one parameter."""
        if author not in self.authors:
            raise InputError(f"{author} has no changeset for {self.name}")
        kept = [entry for entry in self.entries(section) if parameter not in (None, entry.parameter)]
        taken = [entry for entry in self.authors[author][section.number] if parameter in (None, entry.parameter)]
        self.change({section.number: (*kept, *taken)})

    def advance(self, progress: Progress) -> None:
        files.apply(progress.edits)
        self._steps.append(progress)
        self._forget(self._steps[-2], progress)

    def undo(self) -> ReviewSection | None:
        """Take back the last step, and return the section that it was about, if it was about one."""
        if not self.can_undo:
            raise InputError("Nothing that was done here is left to undo.")
        files.apply([edit.reverse for edit in self.progress.edits])
        last = self._steps.pop()
        self._forget(last, self.progress)
        touched = (one for one in self.sections.all if _state(last, one) != _state(self.progress, one))
        return next(touched, None)

    def resume(self, earlier: "DocumentReview") -> None:
        """Keep what a person has edited, after the authors' lists have been read again."""
        if [len(one.texts) for one in earlier.sections.all] != [len(one.texts) for one in self.sections.all]:
            return
        same = dict(zip(earlier.sections.numbers, self.sections.numbers, strict=True))
        start = earlier._steps[0].entries
        edited = {
            number: tuple(replace(entry, text=entry.text and same[entry.text]) for entry in entries)
            for number, entries in earlier.progress.entries.items()
            if entries != start[number] and not self.is_approved(self.section(number))
        }
        if edited:
            self.change(edited)

    def _forget(self, before: Progress, after: Progress) -> None:
        """Drop the comparisons that a step has outdated: those of the sections with the parameters that it changed."""
        changed = {
            entry.parameter
            for number, entries in after.entries.items()
            for entry in set(entries) ^ set(before.entries[number])
        }
        for number in list(self._differences):
            lists = (before.entries, after.entries, *self.authors.values())
            if any(entry.parameter in changed for entries in lists for entry in entries[number]):
                del self._differences[number]

    def _matters(self, difference: AuthorDifference, section: ReviewSection) -> bool:
        """The parser has no vote where it is in doubt, nor beside another author on what it omits from a Guide."""
        *others, parsers = difference.answers
        is_silent = self.identity.whole and parsers == UNKNOWN and len(others) > 1
        return len(set(others)) > 1 or not (is_silent or self.doubts(section))

    def _version(self, entries: BySection) -> Version:
        return Version(statements_of(in_order(entries)), self._held)

    def _held(self, topic: Topic) -> Sequence[Statement]:
        return [] if self.identity.whole else self.history.in_force(topic)

    def _read(self, settings: Settings) -> tuple[Sections, Figures]:
        paths = self.drafted.readings.paths
        at_hand = [SourceFile.open(paths[record.sha256]) for record in self.records if record.sha256 in paths]
        if not at_hand:
            raise InputError(f"{self.name}: its file is not at hand; put it in sources/, or name it to `review`")
        read = [(file, file.read()) for file in at_hand]
        interpreted = [
            interpret(
                document, str(file.path), file.sha256, settings.lexicon, settings.corrections.of_file(file.sha256)
            )
            for file, document in read
        ]
        return Sections([(str(file.path), document) for file, document in read], settings.lexicon), Figures(interpreted)

    def _history_before(self) -> Timeline:
        others = validate(self.drafted.assembly.inputs.without(self.name))
        editions = [one for one in others.editions.values() if order_of(one.identity) < order_of(self.identity)]
        return Timeline(editions, others.timeline.gaps).play(self.identity.effective or date.max)

    def _doubts_by_section(self) -> dict[ReviewSection, dict[str, Objection]]:
        """An objection with no place stands in the first section."""
        found: dict[ReviewSection, dict[str, Objection]] = {}
        for objection in self.document.parser.open_objections if self.document.parser else ():
            sources = [source for source in objection.finding.sources if not self.document.is_remembered(source.place)]
            for source in sources:
                section = self.sections.section_of(next(iter(self.sections.texts_at(source)), None))
                found.setdefault(section, {}).setdefault(objection.finding.id, objection)
        return found

    def _parsers_guesses(self) -> list[Statement]:
        objections = self.document.parser.open_objections if self.document.parser else []
        guesses = (guess for objection in objections for guess in guesses_of(objection))
        dated = (replace(guess, effective=guess.effective or self.identity.effective) for guess in guesses)
        return list(dict.fromkeys(dated))

    def _unapproved_drafts(self) -> dict[str, Sequence[Statement]]:
        found = {one.author: one.statements for one in self.document.others if not one.approved_by}
        read = self.document.parser.dated if self.document.parser else []
        return found | {PARSER: (*read, *self._guesses)}

    def _by_section(self, statements: Sequence[Statement]) -> BySection:
        entries = placed_entries(statements, self.document, self.sections, set(self._guesses))
        return {
            section.number: tuple(entry for entry in entries if self.sections.section_of(entry.text) is section)
            for section in self.sections.all
        }

    def _is_remembered(self, section: ReviewSection) -> bool:
        return all(self.document.is_remembered(text.place) for text in section.texts if text.live)

    def _start(self) -> Progress:
        """Start from what is approved already, here or in an earlier edition, and else from the first author."""
        first = next(iter(self._drafts.values()))
        entries = dict(self._by_section(with_carried(self.document, self.document.rewritten(first))))
        approved = {one.number: entries[one.number] for one in self.sections.all if self._is_remembered(one)}
        for changeset in (one for one in self.document.others if one.approved_by):
            own = self._by_section(changeset.statements)
            approved |= {one.number: own[one.number] for one in self.sections.all if changeset.approves(one.label)}
        return Progress(entries | approved, approved, is_whole=bool(self.document.approved))


def in_order(entries: BySection) -> list[PlacedEntry]:
    return sorted((entry for own in entries.values() for entry in own), key=lambda entry: entry.rank)


def statements_of(entries: Sequence[PlacedEntry]) -> list[Statement]:
    return [statement for entry in entries for statement in entry.statements]


def _state(progress: Progress, section: ReviewSection) -> tuple[Entries, Entries | None]:
    return progress.entries[section.number], progress.approved.get(section.number)
