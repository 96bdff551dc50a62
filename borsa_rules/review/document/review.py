"""Tracks a person's edits to a document's changeset, from the authors' drafts until it is approved."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from borsa_rules.history.timeline import Timeline, order_of
from borsa_rules.model.changeset import PARSER, Objection
from borsa_rules.model.document import Text
from borsa_rules.model.errors import InputError
from borsa_rules.model.outcome import UNKNOWN
from borsa_rules.model.statement import Statement
from borsa_rules.normalize import interpret
from borsa_rules.pipeline.draft import Draft
from borsa_rules.pipeline.entries import guesses_of
from borsa_rules.pipeline.settings import Settings
from borsa_rules.review import files
from borsa_rules.review.document.entries import PlacedEntry, placed_entries, statements_of
from borsa_rules.review.document.figures import FigureKind, Figures, Mark
from borsa_rules.review.document.sections import ReviewSection, Sections
from borsa_rules.review.document.versions import AuthorDifference, Version, differences, version_of
from borsa_rules.review.originals import Originals
from borsa_rules.validate.approved_passages import with_carried
from borsa_rules.validate.stage import validate

Entries = tuple[PlacedEntry, ...]
# The entries of each section, by the section's number.
BySection = Mapping[int, Entries]


@dataclass(frozen=True)
class ReviewStep:
    """The state of a review after one action.

    `approved` has each approved section's entries as they were at its approval. `edits` is what the action saved.
    The browser sends `id` back, so that an action from a page that is out of date can be refused.
    """

    entries: BySection
    approved: BySection
    is_whole_approved: bool = False
    edits: tuple[files.FileEdit, ...] = ()
    id: str = field(init=False, default_factory=lambda: secrets.token_hex(8))

    def state_of(self, section: ReviewSection) -> tuple[Entries, Entries | None]:
        return self.entries[section.number], self.approved.get(section.number)


class DocumentReview:
    """The review of one document, as a list of steps that can be undone.

    `history` is the timeline of the documents before this one. `authors` has each author's entries, the parser's last.
    """

    def __init__(self, name: str, draft: Draft, settings: Settings, originals: Originals) -> None:
        if name not in draft.assembly.documents:
            raise InputError(f"{name}: no document with that id is held")
        self.name, self.document = name, draft.assembly.documents[name]
        self.records = [record for record in draft.assembly.records if record.identity.id == name]
        self.changesets = [file for file in settings.changesets if file.document == name]
        self.sections, self._figures = self._read_originals(originals, settings)
        self.identity = replace(self.document.identity, effective=self.document.first_day)
        self.history = self._history_before(draft)
        self._guesses = self._dated_guesses()
        drafts = self._unapproved_drafts()
        self.authors = {author: self._by_section(statements) for author, statements in drafts.items()}
        self._author_versions = [self._version(entries) for entries in self.authors.values()]
        self._doubts = self._doubts_by_section()
        self._differences: dict[int, list[AuthorDifference]] = {}
        self._steps = [self._first_step(next(iter(drafts.values())))]

    @property
    def step(self) -> ReviewStep:
        return self._steps[-1]

    @property
    def can_undo(self) -> bool:
        return len(self._steps) > 1

    def section(self, number: int) -> ReviewSection:
        if not 1 <= number <= len(self.sections.all):
            raise InputError(f"{self.name} has no section no. {number}")
        return self.sections.all[number - 1]

    def entries(self, section: ReviewSection) -> Entries:
        return self.step.entries[section.number]

    def is_approved(self, section: ReviewSection) -> bool:
        return self.step.approved.get(section.number) == self.entries(section)

    def doubts(self, section: ReviewSection) -> list[Objection]:
        """Return what stopped the parser in a section."""
        return list(self._doubts.get(section, {}).values())

    def marks(self, section: ReviewSection) -> Mapping[Text, list[Mark]]:
        """Return a mark for each figure in a section: a value, a condition, set aside or not accounted for."""
        translations = [other for other in self.sections.all if other.language != section.language]
        translated_entries = [entry for other in translations for entry in self.entries(other)]
        return self._figures.marks(section.texts, self.entries(section), translated_entries)

    def unaccounted(self, section: ReviewSection) -> list[Mark]:
        return self._marks_of_kind(section, FigureKind.UNACCOUNTED)

    def ignored_figures(self, section: ReviewSection) -> dict[str, list[str]]:
        """Return the figures that are neither a value nor a condition, grouped by the reason."""
        by_reason: dict[str, list[str]] = {}
        for mark in self._marks_of_kind(section, FigureKind.IGNORED):
            by_reason.setdefault(mark.reason, []).append(mark.printed)
        return {reason: list(dict.fromkeys(figures)) for reason, figures in by_reason.items()}

    def needs_checking(self, section: ReviewSection) -> bool:
        """Return whether any author has a value in a section, or it has a doubt or a figure that is left over."""
        has_entries = any(entries[section.number] for entries in (self.step.entries, *self.authors.values()))
        return bool(has_entries or self.doubts(section) or self.unaccounted(section))

    def sections_to_check(self) -> list[ReviewSection]:
        return [section for section in self.sections.all if self.needs_checking(section)]

    def sections_waiting(self) -> list[ReviewSection]:
        """Return the sections that need checking and are not yet approved."""
        unapproved = [section for section in self.sections.all if not self.is_approved(section)]
        return [section for section in unapproved if self.needs_checking(section)]

    def differences(self, section: ReviewSection) -> list[AuthorDifference]:
        """Return where the person's version of a section differs from any author's."""
        if section.number not in self._differences:
            stated = [statements_of(entries[section.number]) for entries in (self.step.entries, *self.authors.values())]
            versions = [self._version(self.step.entries), *self._author_versions]
            self._differences[section.number] = [
                difference for difference in differences(stated, versions) if self._should_show(difference, section)
            ]
        return self._differences[section.number]

    def set_entries(self, entries: BySection) -> None:
        """Replace the entries of some sections. Nothing is saved until they are approved."""
        self.add_step(replace(self.step, entries={**self.step.entries, **entries}, edits=()))

    def take(self, section: ReviewSection, author: str, parameter: str | None = None) -> None:
        """Replace a section's entries with an author's, for all parameters or for just one."""
        if author not in self.authors:
            raise InputError(f"{author} has no changeset for {self.name}")
        kept = [entry for entry in self.entries(section) if parameter not in (None, entry.parameter)]
        taken = [entry for entry in self.authors[author][section.number] if parameter in (None, entry.parameter)]
        self.set_entries({section.number: (*kept, *taken)})

    def add_step(self, step: ReviewStep) -> None:
        """Save the step's edits, and make it the current one."""
        files.apply(step.edits)
        self._drop_stale_differences(self.step, step)
        self._steps.append(step)

    def undo(self) -> ReviewSection | None:
        """Undo the last step, and return the first section that it changed, if any."""
        if not self.can_undo:
            raise InputError("Nothing that was done here is left to undo.")
        files.apply([edit.reverse for edit in self.step.edits])
        undone = self._steps.pop()
        self._drop_stale_differences(undone, self.step)
        changed = (section for section in self.sections.all if undone.state_of(section) != self.step.state_of(section))
        return next(changed, None)

    def keep_edits_of(self, earlier: "DocumentReview") -> None:
        """Take over the unsaved edits of an earlier review of the document, if its sections are still the same."""
        if earlier.sections.sizes != self.sections.sizes:
            return
        same_text = dict(zip(earlier.sections.text_numbers, self.sections.text_numbers, strict=True))
        unedited = earlier._steps[0].entries
        edited = {
            number: tuple(replace(entry, text=entry.text and same_text[entry.text]) for entry in entries)
            for number, entries in earlier.step.entries.items()
            if entries != unedited[number] and not self.is_approved(self.section(number))
        }
        if edited:
            self.set_entries(edited)

    def _marks_of_kind(self, section: ReviewSection, kind: FigureKind) -> list[Mark]:
        return [mark for marks in self.marks(section).values() for mark in marks if mark.kind == kind]

    def _drop_stale_differences(self, before: ReviewStep, after: ReviewStep) -> None:
        """Drop the cached differences of each section that has a parameter which the step changed."""
        changed_parameters = set()
        for number, entries in after.entries.items():
            changed_parameters |= {entry.parameter for entry in set(entries) ^ set(before.entries[number])}
        versions = (before.entries, after.entries, *self.authors.values())
        for number in list(self._differences):
            if any(entry.parameter in changed_parameters for version in versions for entry in version[number]):
                del self._differences[number]

    def _should_show(self, difference: AuthorDifference, section: ReviewSection) -> bool:
        """Return whether to show a difference.

        A difference from the parser alone is hidden if the section has a doubt, or if the parser missed a value that
        another author read in a whole Guide.
        """
        *other_answers, parser_answer = difference.answers
        if len(set(other_answers)) > 1:
            return True
        parser_missed_it = self.identity.whole and parser_answer == UNKNOWN and len(other_answers) > 1
        return not (parser_missed_it or self.doubts(section))

    def _version(self, entries: BySection) -> Version:
        return version_of(statements_of(in_order(entries)), Timeline() if self.identity.whole else self.history)

    def _read_originals(self, originals: Originals, settings: Settings) -> tuple[Sections, Figures]:
        documents, interpretations = [], []
        for record in self.records:
            if path := originals.files.paths.get(record.sha256):
                document, corrections = originals.document(record.sha256), settings.corrections.of_file(record.sha256)
                documents.append((str(path), document))
                interpretations.append(interpret(document, str(path), record.sha256, settings.lexicon, corrections))
        if not documents:
            raise InputError(f"{self.name}: its file is not at hand; put it in sources/, or name it to `review`")
        return Sections(documents, settings.lexicon), Figures(interpretations)

    def _history_before(self, draft: Draft) -> Timeline:
        others = validate(draft.assembly.inputs.without(self.name))
        order = order_of(self.identity)
        editions = [edition for edition in others.editions.values() if order_of(edition.identity) < order]
        return Timeline(editions, others.timeline.gaps).play(self.identity.effective or date.max)

    def _doubts_by_section(self) -> dict[ReviewSection, dict[str, Objection]]:
        doubts: dict[ReviewSection, dict[str, Objection]] = {}
        for objection in self.document.open_objections:
            for source in objection.finding.sources:
                if not self.document.is_remembered(source.place):
                    section = self.sections.section_of(next(iter(self.sections.texts_at(source)), None))
                    doubts.setdefault(section, {}).setdefault(objection.finding.id, objection)
        return doubts

    def _dated_guesses(self) -> list[Statement]:
        guesses = (guess for objection in self.document.open_objections for guess in guesses_of(objection))
        dated = (replace(guess, effective=guess.effective or self.identity.effective) for guess in guesses)
        return list(dict.fromkeys(dated))

    def _unapproved_drafts(self) -> dict[str, Sequence[Statement]]:
        drafts = {other.author: other.statements for other in self.document.changesets if not other.approved_by}
        parsed = self.document.parser.dated if self.document.parser else []
        return drafts | {PARSER: (*parsed, *self._guesses)}

    def _by_section(self, statements: Sequence[Statement]) -> BySection:
        entries: dict[int, Entries] = {section.number: () for section in self.sections.all}
        for entry in placed_entries(statements, self.document, self.sections, set(self._guesses)):
            entries[self.sections.section_of(entry.text).number] += (entry,)
        return entries

    def _was_approved_in_earlier_edition(self, section: ReviewSection) -> bool:
        return all(self.document.is_remembered(text.place) for text in section.texts if text.live)

    def _first_step(self, first_draft: Sequence[Statement]) -> ReviewStep:
        """Return the initial state: entries approved here or in an earlier edition, and otherwise the first draft's."""
        entries = self._by_section(with_carried(self.document, self.document.rewritten(first_draft)))
        unchanged = filter(self._was_approved_in_earlier_edition, self.sections.all)
        approved = {section.number: entries[section.number] for section in unchanged}
        for changeset in self.document.changesets:
            if changeset.approved_by:
                saved = self._by_section(changeset.statements)
                numbers = [section.number for section in self.sections.all if changeset.approves(section.label)]
                approved |= {number: saved[number] for number in numbers}
        return ReviewStep({**entries, **approved}, approved, is_whole_approved=bool(self.document.approved))


def in_order(by_section: BySection) -> list[PlacedEntry]:
    """Return the entries of all sections, in the order that their author gave them."""
    return sorted((entry for entries in by_section.values() for entry in entries), key=lambda entry: entry.rank)
