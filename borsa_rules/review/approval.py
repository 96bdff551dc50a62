"""Saves a changeset as approved, for the `approve` command: the parser's, or another author's."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from datetime import date
from difflib import get_close_matches
from pathlib import Path

from borsa_rules.extract.source_file import SourceFile
from borsa_rules.history.pack_rules import Json
from borsa_rules.model.changeset import PARSER, AcceptanceEffect, Objection
from borsa_rules.model.changeset_file import Change, ChangesetFile
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Code, Finding, Withheld
from borsa_rules.model.jsonfile import dump
from borsa_rules.model.outcome import UNKNOWN
from borsa_rules.model.record import Record
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement
from borsa_rules.pipeline.draft import Draft, draft
from borsa_rules.pipeline.entries import about_of, entry_for, guesses_of, place_of, with_passages
from borsa_rules.pipeline.input_paths import CHANGESETS, default_paths
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.pipeline.reading import Observer
from borsa_rules.pipeline.settings import Settings
from borsa_rules.review import files
from borsa_rules.review.questions import Answers, objection_questions, omission_question
from borsa_rules.validate.approved_passages import with_carried
from borsa_rules.validate.held import HeldDocument


@dataclass(frozen=True)
class Approval:
    """An approved changeset that has been saved. `draft` is what a build would now publish."""

    path: Path
    file: ChangesetFile
    draft: Draft


class Approver:
    """Approves a changeset for one document, which is named by its id or by its file."""

    def __init__(self, id_or_file: str, options: BuildOptions, observer: Observer) -> None:
        self._paths = [Path(id_or_file)] if Path(id_or_file).is_file() else []
        self._options = options
        settings = Settings.load(self._paths)
        self._draft = draft([*default_paths(), *self._paths], options, settings, observer)
        self._records = self._draft.assembly.records
        self.document = self._find_document(id_or_file)
        self._id = self.document.identity.id
        self._changesets = [file for file in settings.changesets if file.document == self._id]

    def approve_parser(self, by: str, answers: Answers) -> Approval:
        """Save the parser's changeset, with each guess that the approver takes. Every open finding needs an answer."""
        parser, path = self.document.parser, CHANGESETS / f"{self._id}.{PARSER}.json"
        self._require_no_approval()
        if self.document.approved:
            raise InputError(f"{self._id}: it ships with an approved changeset; to change a value, write a ruling")
        if parser is None:
            raise InputError(f"{self._id}: the parser has not read it; say whose changeset with --use")
        if path.exists():
            raise InputError(f"{path}: another changeset has that name; rename it, and approve again")
        taken_ids = answers.taken_ids(self._id, objection_questions(self.document))
        taken = [objection for objection in parser.open_objections if objection.finding.id in taken_ids]
        dismissed = [objection for objection in parser.open_objections if objection.finding.id not in taken_ids]
        statements = replace(parser, statements=_with_guesses(parser.statements, taken, dismissed)).dated
        if not all(statement.effective for statement in statements):
            advice = "give its date in a correction, or in the draft that the build saved"
            raise InputError(f"{self._id}: the day on which it takes effect is not read; {advice}")
        return self._save(self._parser_file(by, statements, taken, dismissed), path, answers)

    def approve_author(self, by: str, author: str, answers: Answers) -> Approval:
        """Approve an author's file in place. Each entry gains its place, so that the original is no longer needed."""
        by_author = {file.labelled_by.casefold(): file for file in self._changesets}
        if author.casefold() not in by_author:
            known = " and ".join(repr(file.labelled_by) for file in by_author.values())
            advice = f"there is one by {known}" if known else f"save one in {CHANGESETS} first"
            raise InputError(f"{self._id}: {author!r} has no changeset for it; {advice}")
        file = by_author[author.casefold()]
        self._require_no_approval(approving=file)
        content = about_of(self.document, self._records) | file.to_json()
        for number, (change, entry) in enumerate(zip(file.changes, content["changes"], strict=True), 1):
            source = self._draft.locator.source(file, change, number)
            if source.document == self._id:
                entry |= place_of(source)
        content = with_passages(content | {"approved_by": by, "approved_sections": []}, self._records)
        return self._save(ChangesetFile.checked(content, file.name), Path(file.name), answers)

    def _parser_file(
        self, by: str, statements: Sequence[Statement], taken: Sequence[Objection], dismissed: Sequence[Objection]
    ) -> ChangesetFile:
        statements = with_carried(self.document, self.document.rewritten(statements))
        replaced = [name for objection in taken if objection.replaces for name in objection.cited]
        content = {
            "document": self._id,
            "labelled_by": PARSER,
            "approved_by": by,
            "replaces": list(dict.fromkeys(replaced)),
            **about_of(self.document, self._records),
            "dismissed": [objection.finding.message for objection in dismissed],
            "changes": [entry_for(statement, self.document) for statement in statements],
        }
        file = ChangesetFile.checked(with_passages(content, self._records), f"the parser's draft of {self._id}")
        records = self._records_of(self._id, *file.replaces)
        return file.model_copy(update={"changes": [self._without_bad_quote(entry, records) for entry in file.changes]})

    def _records_of(self, *documents: str) -> list[Record]:
        return [record for name in documents for record in self._records if record.identity.id == name]

    def _find_document(self, name: str) -> HeldDocument:
        documents = self._draft.assembly.documents
        if self._paths:
            sha256 = SourceFile.open(self._paths[0]).sha256
            name = next(record.identity.id for record in self._draft.readings.records if record.sha256 == sha256)
        if name not in documents:
            suggestion = "".join(f"; did you mean {near}?" for near in get_close_matches(name, documents, 1))
            raise InputError(f"{name}: no such file, and no document with that id is held{suggestion}")
        return documents[name]

    def _require_no_approval(self, approving: ChangesetFile | None = None) -> None:
        """Raise InputError if another changeset is approved whole, or if the parser would get a second file."""
        for file in self._changesets:
            is_second_parser_file = approving is None and file.labelled_by.casefold() == PARSER
            approves_whole = file.approved_by and not file.approved_sections
            if file is not approving and (is_second_parser_file or approves_whole):
                advice = "edit that file, or remove it to approve anew"
                raise InputError(f"{file.name}: {file.approved_by} has approved a changeset for {self._id}; {advice}")

    def _without_bad_quote(self, change: Change, records: list[Record]) -> Change:
        """Return the entry without its quote, if a later build might not find that quote."""
        if change.quote and not self._draft.locator.find(change, records):
            return change.model_copy(update={"quote": None})
        return change

    def _save(self, file: ChangesetFile, path: Path, answers: Answers) -> Approval:
        """Ask about the rules that the changeset omits from a Guide, and then save it."""
        new_draft = self._draft_with(file, path)
        omissions = [
            finding
            for finding in new_draft.assembly.open_findings
            if finding.code == Code.RULE_VANISHED and finding.sources[0].document == self._id
        ]
        taken_ids = answers.taken_ids(self._id, list(map(omission_question, omissions)))
        answers.require_all_used(self._id)
        if taken_ids:
            file = file.model_copy(update={"changes": [*self._repeals(new_draft, omissions, taken_ids), *file.changes]})
            new_draft = self._draft_with(file, path)
        files.save_in_sources(path, dump(file.to_json()))
        return Approval(path, file, new_draft)

    def _repeals(self, new_draft: Draft, omissions: Sequence[Finding], taken_ids: Set[str]) -> list[Change]:
        """Return the repeals of the rules that the taken findings list, and that no dismissed one lists too."""
        taken = {answer for finding in omissions if finding.id in taken_ids for answer in finding.withheld}
        taken -= {answer for finding in omissions if finding.id not in taken_ids for answer in finding.withheld}
        has_lines = any(section.place.line for record in self._records_of(self._id) for section in record.sections)
        start = {"line": 1} if has_lines else {"page": 1}
        # A finding's `withheld` lacks `adjusts`, so use the unresolved rules that replaced the omitted ones.
        edition = next(
            step.edition for step in new_draft.assembly.timeline.steps if step.edition.identity.id == self._id
        )
        return [
            Change.model_validate(repeal_entry(rule) | start)
            for rule in edition.statements
            if rule.sources == (Source(self._id),)
            and Withheld(rule.parameter, rule.market, rule.scope, rule.effective or date.max) in taken
        ]

    def _draft_with(self, file: ChangesetFile, path: Path) -> Draft:
        settings = Settings.load(self._paths, unsaved={path: dump(file.to_json())})
        return draft([*default_paths(), *self._paths], self._options, settings, known=self._draft.readings.records)


def repeal_entry(rule: Statement) -> Json:
    """Return the entry that repeals a rule which a Guide omits. The caller must add a page or a line."""
    facts = {"market": rule.market, **rule.scope.to_json()}
    entry = {"parameter": rule.parameter, "facts": facts, "value": UNKNOWN.status, "from": str(rule.effective)}
    return entry | {"adjusts": rule.adjusts} if rule.adjusts else entry


def _with_guesses(
    statements: tuple[Statement, ...], taken: Sequence[Objection], dismissed: Sequence[Objection]
) -> tuple[Statement, ...]:
    """Return the parser's statements with the guess, or the Italian reading, of each objection that is taken."""
    # A value with two unknown phrases is in two findings, and is published only if both are taken.
    rejected = {guess for objection in dismissed for guess in guesses_of(objection)}
    for objection in taken:
        italian = objection.effects.get("it", AcceptanceEffect())
        guesses = [guess for guess in guesses_of(objection) if guess not in rejected]
        kept = [statement for statement in statements if statement not in italian.removed]
        statements = tuple(dict.fromkeys([*kept, *italian.added, *guesses]))
    return statements
