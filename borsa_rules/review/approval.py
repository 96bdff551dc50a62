"""Saves a changeset as approved: the parser's, or another author's."""

from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path

from borsa_rules.extract.source_file import SourceFile
from borsa_rules.model.changeset import PARSER, Swap
from borsa_rules.model.changeset_file import Change, ChangesetFile
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.jsonfile import dump
from borsa_rules.model.outcome import UNKNOWN
from borsa_rules.model.record import Record
from borsa_rules.pipeline.draft import Draft, draft
from borsa_rules.pipeline.entries import Json, described, entry_for, guesses_of, place_of, with_passages
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.pipeline.places import CHANGESETS, default_paths
from borsa_rules.pipeline.reading import Observer
from borsa_rules.pipeline.settings import Settings
from borsa_rules.review import files
from borsa_rules.review.questions import Answers, on_objections, on_omission
from borsa_rules.validate.approved_passages import with_carried
from borsa_rules.validate.held import HeldDocument


@dataclass(frozen=True)
class Approval:
    """`drafted` is what a build would publish with the file saved."""

    path: Path
    file: ChangesetFile
    drafted: Draft


class Approver:
    """Approves a changeset for one document, which is named by its id or by its file."""

    def __init__(self, name: str, options: BuildOptions, observer: Observer) -> None:
        self._paths = [Path(name)] if Path(name).is_file() else []
        self._options = options
        self._settings = Settings.load(self._paths)
        self._drafted = draft([*default_paths(), *self._paths], options, self._settings, observer)
        self.document = self._find(name)
        self._name = self.document.identity.id

    def approve_parser(self, by: str, answers: Answers) -> Approval:
        """Save the parser's list, with each guess that the approver takes. Every open finding must be answered."""
        parser, path = self.document.parser, CHANGESETS / f"{self._name}.{PARSER}.json"
        self._require_no_approval()
        if self.document.approved:
            raise InputError(f"{self._name}: it ships with an approved changeset; to change a value, write a ruling")
        if parser is None:
            raise InputError(f"{self._name}: the parser has not read it; say whose changeset with --use")
        if path.exists():
            raise InputError(f"{path}: another changeset has that name; rename it, and approve again")
        objections = parser.open_objections
        is_taken = answers.to(self._name, on_objections(self.document))
        taken = [objection for objection in objections if is_taken[objection.finding.id]]
        # A value with two unknown phrases is in two findings, and is published only if both are taken.
        dismissed = {guess for one in objections if not is_taken[one.finding.id] for guess in guesses_of(one)}
        for objection in taken:
            swap = objection.swaps.get("it", Swap())
            guesses = [guess for guess in guesses_of(objection) if guess not in dismissed]
            kept = [statement for statement in parser.statements if statement not in swap.removed]
            parser = replace(parser, statements=tuple(dict.fromkeys([*kept, *swap.added, *guesses])))
        if not all(statement.effective for statement in parser.dated):
            advice = "give its date in a correction, or in the draft that the build saved"
            raise InputError(f"{self._name}: the day on which it takes effect is not read; {advice}")
        statements = with_carried(self.document, self.document.rewritten(parser.dated))
        content = {
            "document": self._name,
            "labelled_by": PARSER,
            "approved_by": by,
            "replaces": list(dict.fromkeys(name for one in taken if one.replaces for name in one.cited)),
            **described(self.document, self._drafted.assembly.records),
            "dismissed": [one.finding.message for one in objections if not is_taken[one.finding.id]],
            "changes": [entry_for(statement, self.document) for statement in statements],
        }
        content = with_passages(content, self._drafted.assembly.records)
        file = ChangesetFile.checked(content, f"the parser's draft of {self._name}")
        records = self._records(self._name, *file.replaces)
        changes = [self._with_a_sure_quote(change, records) for change in file.changes]
        return self._save(file.model_copy(update={"changes": changes}), path, answers)

    def approve_author(self, by: str, author: str, answers: Answers) -> Approval:
        """Approve an author's file where it is, adding what lets it outlast the document."""
        own = {one.labelled_by.casefold(): one for one in self._own_files}
        if author.casefold() not in own:
            known = " and ".join(repr(one.labelled_by) for one in own.values())
            advice = f"there is one by {known}" if known else f"save one in {CHANGESETS} first"
            raise InputError(f"{self._name}: {author!r} has no changeset for it; {advice}")
        file = own[author.casefold()]
        self._require_no_approval(but=file)
        content = described(self.document, self._drafted.assembly.records) | file.to_json()
        for number, (change, entry) in enumerate(zip(file.changes, content["changes"], strict=True), 1):
            source = self._drafted.placer.source(file, change, number)
            entry |= place_of(source) if source.document == self._name else {}
        content = with_passages(content | {"approved_by": by, "approved_sections": []}, self._drafted.assembly.records)
        approved = ChangesetFile.checked(content, file.name)
        return self._save(approved, Path(file.name), answers)

    @property
    def _own_files(self) -> list[ChangesetFile]:
        return [file for file in self._settings.changesets if file.document == self._name]

    def _records(self, *names: str) -> list[Record]:
        return [record for name in names for record in self._drafted.assembly.records if record.identity.id == name]

    def _find(self, name: str) -> HeldDocument:
        documents = self._drafted.assembly.documents
        if self._paths:
            sha256 = SourceFile.open(self._paths[0]).sha256
            name = next(record.identity.id for record in self._drafted.readings.records if record.sha256 == sha256)
        if name not in documents:
            like = "".join(f"; did you mean {near}?" for near in get_close_matches(name, documents, 1))
            raise InputError(f"{name}: no such file, and no document with that id is held{like}")
        return documents[name]

    def _require_no_approval(self, but: ChangesetFile | None = None) -> None:
        for file in self._own_files:
            is_in_the_way = but is None and file.labelled_by.casefold() == PARSER
            if file is not but and (is_in_the_way or (file.approved_by and not file.approved_sections)):
                advice = "edit that file, or remove it to approve anew"
                raise InputError(
                    f"{file.name}: {file.approved_by} has approved a changeset for {file.document}; {advice}"
                )

    def _with_a_sure_quote(self, change: Change, records: list[Record]) -> Change:
        """Keep an entry's quote only if a later build is sure to find it."""
        if change.quote and not self._drafted.placer.find(change, records):
            return change.model_copy(update={"quote": None})
        return change

    def _save(self, file: ChangesetFile, path: Path, answers: Answers) -> Approval:
        drafted = self._with(file, path)
        omitted = [
            finding
            for finding in drafted.assembly.open_findings
            if finding.code == Code.RULE_VANISHED and finding.sources[0].document == self._name
        ]
        is_taken = answers.to(self._name, list(map(on_omission, omitted)))
        answers.require_all_used(self._name)
        if repeals := [entry for finding in omitted if is_taken[finding.id] for entry in self._repeals(finding)]:
            file = file.model_copy(update={"changes": [*map(Change.model_validate, repeals), *file.changes]})
            drafted = self._with(file, path)
        files.require_within_sources(path)
        files.apply([files.FileEdit.to(path, dump(file.to_json()))])
        return Approval(path, file, drafted)

    def _repeals(self, finding: Finding) -> list[Json]:
        """No words of a Guide say what it omits, so these entries cite its start."""
        has_lines = any(section.place.line for record in self._records(self._name) for section in record.sections)
        return [
            {
                "parameter": one.parameter,
                "facts": {"market": one.market, **one.scope.to_json()},
                "value": UNKNOWN.status,
                "from": one.since,
                "line" if has_lines else "page": 1,
            }
            for one in finding.withheld
        ]

    def _with(self, file: ChangesetFile, path: Path) -> Draft:
        settings = Settings.load(self._paths, unsaved={path: dump(file.to_json())})
        return draft([*default_paths(), *self._paths], self._options, settings, known=self._drafted.readings.records)
